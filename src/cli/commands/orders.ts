import type { Command } from 'commander';
import type { Answer, Client, Having, Schemas } from '../../client/index.ts';
import { type Report, readGivenFile, runs } from '../command.ts';
import { table } from '../output.ts';
import { attempted } from '../waiting.ts';

export function addOrders(qts: Command): void {
  const orders = qts.command('orders').description('turn EDI orders into sales orders');
  const send = orders
    .command('send <file>')
    .description('send an OrderCreate or OrderChange, and tell which sales order it became')
    .option('--dry-run', 'show what SAP would get and every look-up that fails, and send nothing')
    .option('--no-wait', 'return once the app has taken it');
  runs<{ dryRun?: boolean; wait: boolean }>(
    send,
    'orders send samples/orders/order.xml',
    async (api, [file], options) => {
      const call = { body: await readGivenFile(file), headers: { 'Content-Type': 'application/xml' } };
      const receipt = await api.call('POST /api/orders', { ...call, query: { dryRun: options.dryRun } });
      if ('findings' in receipt) return previewed(receipt);
      return options.wait ? outcomeOf(api, receipt) : { data: receipt, lines: [`Accepted as ${receipt.id}.`] };
    },
  );

  const apply = orders
    .command('apply <id>')
    .description("apply a buyer's change that waits for review")
    .option('--comment <text>', 'why')
    .option('--dry-run', 'show what it would change in SAP, and change nothing');
  runs<{ comment?: string; dryRun?: boolean }>(
    apply,
    'orders apply order-1a2b',
    async (api, [id = ''], { comment, dryRun }) => {
      if (dryRun) {
        const order = await api.call('GET /api/orders/{id}', { params: { id } });
        const summary = order.changeOf ? `Nothing was changed. ${order.error?.message ?? ''}` : 'This is not a change.';
        return { data: order, ok: order.changeOf !== null, lines: [...table(order.changes), summary.trim()] };
      }
      await api.call('POST /api/orders/{id}/apply', { params: { id }, query: { comment } });
      return outcomeOf(api, { id, duplicate: false });
    },
  );

  const find = orders.command('find <purchase-order>').description("the orders for a buyer's purchase order number");
  runs(find, 'orders find 0045001207', async (api, [purchaseOrder]) => {
    const { items, unreadable } = await api.list('GET /api/orders', { query: { purchaseOrder } });
    const rows = items.map(({ id, status, salesOrder, header, error }) => ({
      ...{ id, buyer: header.buyer.name, release: header.releaseNumber, revision: header.revisionNumber, status },
      ...{ 'sales order': salesOrder, code: error?.code },
    }));
    return {
      data: { items },
      unreadable,
      ok: items.length > 0,
      lines: items.length > 0 ? table(rows) : ['No order has that number.'],
    };
  });
}

function pricesIn(checks: readonly Schemas['PriceCheck'][]): string[] {
  const compared = checks.filter(({ ordered, quote }) => ordered ?? quote);
  return table(
    compared.map(({ line, outcome, ordered, quoted, quote }) => ({ line, price: outcome, ordered, quoted, quote })),
  );
}

function previewed(preview: Having<Answer<'POST /api/orders'>, 'findings'>): Report {
  const { salesOrder, findings, warnings, priceChecks, changes } = preview;
  return {
    data: preview,
    ok: findings.length === 0,
    lines: [
      ...(changes ? table(changes) : JSON.stringify(salesOrder, null, 2).split('\n')),
      ...pricesIn(priceChecks),
      ...warnings.map((warning) => `Note: ${warning}`),
      ...findings.map(({ code, message }) => `${code}: ${message}`),
      `Nothing was sent. ${findings.length === 0 ? 'Every look-up succeeds.' : 'As it is, it would be a dead letter.'}`,
    ],
  };
}

async function outcomeOf(api: Client, { id, duplicate }: { id: string; duplicate: boolean }): Promise<Report> {
  const order = await attempted(() => api.call('GET /api/orders/{id}', { params: { id } }));
  const { status, salesOrder, header, error, warnings, priceChecks, changeOf, changes } = order;
  const outcome = salesOrder
    ? `${changeOf ? 'applied to ' : ''}the sales order ${salesOrder}`
    : `${status}${error ? `, ${error.code}` : ''}`;
  return {
    data: { ...order, duplicate },
    ok: status === 'done',
    lines: [
      ...(duplicate ? ['This document has been sent before.'] : []),
      `${id} (${header.purchaseOrderNumber}) is ${outcome}. ${error?.message ?? ''}`.trim(),
      ...table(changes),
      ...(error?.code === 'CHANGE_NEEDS_REVIEW' ? [`To apply it: qts orders apply ${id}`] : []),
      ...pricesIn(priceChecks),
      ...warnings.map((warning) => `Note: ${warning}`),
    ],
  };
}
