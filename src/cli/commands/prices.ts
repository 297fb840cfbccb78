import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import type { Client, Schemas } from '../../client/index.ts';
import { type Report, runs } from '../command.ts';
import { formatOf } from '../file-options.ts';
import { table } from '../output.ts';
import { poll, SECONDS_FOR_AN_ATTEMPT } from '../waiting.ts';

export function addPrices(qts: Command): void {
  const prices = qts
    .command('prices')
    .description('the prices in force; alone, it is "prices list", which takes --account, --product, --date and --out');
  prices.addHelpText('after', '\nExample:\n  qts prices --account A1 --date 2027-12-15');
  addList(prices);
  addSend(prices);
  addCheck(prices);
}

function addSend(prices: Command): void {
  const send = prices
    .command('send <quote>')
    .description("make SAP's condition records equal the prices in force of a quote's combinations")
    .option('--dry-run', 'list what would be created, shortened and withdrawn, and send nothing')
    .option('--no-wait', 'return once the app has taken it');
  runs<{ dryRun?: boolean; wait: boolean }>(
    send,
    'prices send Q1 --dry-run',
    async (api, [id = ''], { dryRun, wait }) => {
      const answer = await api.call('POST /api/quotes/{id}/send-to-sap', { params: { id }, query: { dryRun } });
      if ('dryRun' in answer) return previewed(answer);
      if (!wait) return { data: answer, lines: [`Accepted as ${answer.id}.`] };
      const { status, records, error } = await sentToSap(api, id);
      const words =
        status === 'sent'
          ? `is in SAP, as the ${records.length === 1 ? 'record' : 'records'} ${records.join(', ') || '(none)'}.`
          : `is ${status}, as ${answer.id}. ${error?.message ?? ''}`;
      return { data: { ...answer, status, records, error }, ok: status === 'sent', lines: [`${id} ${words}`] };
    },
  );
}

/** How the quote stands in SAP, once an attempt at sending it has ended. */
export function sentToSap(api: Client, id: string): Promise<Schemas['QuoteSummary']['sap']> {
  const read = async (): Promise<Schemas['QuoteSummary']['sap']> =>
    (await api.call('GET /api/quotes/{id}', { params: { id } })).sap;
  return poll(read, ({ status, error }) => status !== 'sending' || error !== null, SECONDS_FOR_AN_ATTEMPT);
}

function previewed(preview: Schemas['SendingPreview']): Report {
  const { created, shortened, withdrawn, conflicts } = preview;
  const rows = [
    ...shortened.map((each) => ({ ...each, action: `shorten to ${each.newUntil}` })),
    ...withdrawn.map((each) => ({ ...each, action: 'withdraw' })),
    ...created.map((each) => ({ ...each, action: 'create', record: null })),
    ...conflicts.map((each) => ({ ...each, action: 'CONFLICT' })),
  ].map(({ action, record, key, from, until, rate }) => ({
    action,
    record,
    material: key.material,
    consignee: key.consignee?.customer,
    from,
    until,
    price: `${rate.amount} ${rate.currency} per ${rate.per} ${rate.unit}`,
    scales: rate.scales.length || null,
  }));
  return {
    data: preview,
    ok: conflicts.length === 0,
    lines: [...table(rows), rows.length > 0 ? 'Nothing was sent.' : 'SAP holds these prices already.'],
  };
}

function addCheck(prices: Command): void {
  const check = prices
    .command('check')
    .description('list where SAP no longer holds what we sent; fails if there is any')
    .option('--account <id>', 'only this account');
  runs<{ account?: string }>(check, 'prices check', async (api, _, { account }) => {
    const { items, unreadable } = await api.list('GET /api/prices/differences', { query: { account } });
    const lines = items.flatMap((each) => [
      `${each.account}, ${each.product}${each.finalConsignee ? ` for ${each.finalConsignee}` : ''} (${each.quotes.join(', ')})`,
      `  sent:   ${each.sent.join('; ')}`,
      `  in SAP: ${each.inSap.join('; ') || 'nothing'}`,
    ]);
    return {
      data: { items },
      unreadable,
      ok: items.length === 0,
      lines: items.length > 0 ? [...lines, 'Send the quote again to put it right.'] : ['SAP holds what we sent.'],
    };
  });
}

function addList(prices: Command): void {
  const list = prices
    .command('list', { isDefault: true })
    .description('list the prices in force on a day')
    .option('--account <id>', 'only this account')
    .option('--product <id>', 'only this product')
    .option('--date <date>', 'the day; today by default')
    .option('--out <file>', 'write them as xlsx or CSV, by the name of the file');
  runs<{ account?: string; product?: string; date?: string; out?: string }>(
    list,
    'prices list --account A1 --date 2027-12-15',
    async (api, _, { account, product, date, out }) => {
      const query = { account, product, date };
      if (out) {
        await writeFile(
          out,
          (await api.download('GET /api/prices', { query: { ...query, format: formatOf(out) } })).bytes,
        );
        return { data: { file: out }, lines: [`Wrote ${out}.`] };
      }
      const { items, unreadable } = await api.list('GET /api/prices', { query });
      const rows = items.map((each) => ({
        account: each.account,
        product: each.product,
        region: each.region,
        consignee: each.finalConsignee,
        price: `${each.price} ${each.currency}${each.unit ? `/${each.unit}` : ''}`,
        'order volumes': each.orderVolumes.length || null,
        quote: each.quote,
        from: each.from,
        until: each.until,
      }));
      return {
        data: { items },
        unreadable,
        lines: items.length > 0 ? table(rows) : ['No price is in force on that day.'],
      };
    },
  );
}
