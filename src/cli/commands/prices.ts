import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { runs } from '../command.ts';
import { formatOf } from '../file-options.ts';
import { table } from '../output.ts';

export function addPrices(qts: Command): void {
  const prices = qts
    .command('prices')
    .description('the prices in force; alone, it is "prices list", which takes --account, --product, --date and --out');
  const list = prices
    .command('list', { isDefault: true })
    .description('list the prices in force on a day')
    .option('--account <id>', 'only this account')
    .option('--product <id>', 'only this product')
    .option('--date <date>', 'the day; today by default')
    .option('--out <file>', 'write them as xlsx or CSV, by the name of the file');
  runs<{ account?: string; product?: string; date?: string; out?: string }>(
    list,
    'prices --account A1 --date 2027-12-15',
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
