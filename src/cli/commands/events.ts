import type { Command } from 'commander';
import { positiveNumber, runs } from '../command.ts';
import { table } from '../output.ts';

export function addEvents(qts: Command): void {
  const events = qts
    .command('events')
    .description('list business events, oldest first')
    .option('--type <list>', 'only these, such as "quote.*, order.created"')
    .option('--cursor <next>', 'go on from an earlier call')
    .option('--limit <count>', 'the most to list', positiveNumber, 100);
  runs<{ type?: string; cursor?: string; limit: number }>(
    events,
    "events --type 'quote.*'",
    async (api, _, { type, cursor, limit }) => {
      const page = await api.page('GET /api/events', { query: { type, cursor, limit } });
      const rows = page.items.map(({ time, type: name, subject }) => ({ time, type: name, subject }));
      return {
        data: page,
        unreadable: page.unreadable,
        lines: [
          ...table(rows),
          `${page.isCaughtUp ? 'That is all for now.' : 'There is more.'} Go on with --cursor ${page.next}`,
        ],
      };
    },
  );

  const test = qts
    .command('subscriptions')
    .description('who is told of events')
    .addHelpText('after', '\nExample:\n  qts subscriptions test operators')
    .command('test <id>')
    .description('send a trial to one subscriber');
  runs(test, 'subscriptions test operators', async (api, [id = '']) => {
    const trial = await api.call('POST /api/subscriptions/{id}/test', { params: { id } });
    return { data: trial, ok: trial.delivered, lines: [trial.code ? `${trial.detail} (${trial.code})` : trial.detail] };
  });
}
