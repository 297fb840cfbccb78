import type { Command } from 'commander';
import type { Client } from '../../client/index.ts';
import { type Report, runs } from '../command.ts';
import { table } from '../output.ts';
import { attempted } from '../waiting.ts';
import { describeMessage } from './message-lines.ts';

export function addDeliveries(qts: Command): void {
  const deliveries = qts.command('deliveries').description('keep the warehouses in step with SAP');
  const resend = deliveries
    .command('resend <number>')
    .description("send a delivery's present state to its warehouse again");
  runs(resend, 'deliveries resend 80000001', async (api, [number = '']) =>
    outcomeOf(api, await api.call('POST /api/deliveries/{number}/resend', { params: { number } })),
  );

  const reconcile = deliveries
    .command('reconcile')
    .description("compare SAP's open deliveries with what the warehouses hold, and send what differs")
    .option('--from <date>', 'only deliveries that were created on that day or later')
    .option('--dry-run', 'show what would be sent, and send nothing');
  runs<{ from?: string; dryRun?: boolean }>(
    reconcile,
    'deliveries reconcile --dry-run',
    async (api, _, { from, dryRun }) => {
      const answer = await api.call('POST /api/deliveries/reconciliations', { query: { from, dryRun } });
      if ('id' in answer) return outcomeOf(api, answer);
      const rows = answer.items.map(({ delivery, warehouse, event, reason }) => ({
        delivery,
        warehouse,
        event,
        reason,
      }));
      return {
        data: answer,
        lines: [...table(rows), `Compared ${answer.compared} of ${answer.deliveries} deliveries. Nothing was sent.`],
      };
    },
  );
}

async function outcomeOf(api: Client, params: { id: string }): Promise<Report> {
  const message = await attempted(() => api.call('GET /api/ops/messages/{id}', { params }));
  return { data: message, ok: message.status === 'done', lines: [describeMessage(message)] };
}
