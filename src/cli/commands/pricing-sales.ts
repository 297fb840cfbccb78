import { type Command, InvalidArgumentError } from 'commander';
import { readGivenFile, runs } from '../command.ts';
import { type FileOptions, fileQuery, withFileOptions } from '../file-options.ts';
import { table } from '../output.ts';

export type Pairs = Record<string, string>;

interface Options extends FileOptions {
  businessUnit: string;
  column?: Pairs;
  levers?: string;
  dryRun?: boolean;
}

export function pair(given: string, earlier: Pairs = {}): Pairs {
  const [, name, value] = /^(\w+)=(.+)$/.exec(given) ?? [];
  if (name && value) return { ...earlier, [name]: value };
  throw new InvalidArgumentError('Expected name=value.');
}

export function withColumnOptions(command: Command): Command {
  return withFileOptions(command)
    .option('--column <field=title>', "the file's title for a field, as in customer=Sold-to; repeatable", pair)
    .option('--levers <titles>', 'the columns that are price levers, with commas between');
}

export function columnQuery(options: FileOptions & { column?: Pairs }): ReturnType<typeof fileQuery> {
  const columns = Object.entries(options.column ?? {}).map(([field, title]) => [`${field}Column`, title]);
  return { ...Object.fromEntries(columns), ...fileQuery(options) };
}

export function addSales(pricing: Command): void {
  const sales = pricing
    .command('sales')
    .description("keep a business unit's sales in parts, for its runs")
    .addHelpText('after', '\nExample:\n  qts pricing sales list --business-unit coatings');
  const command = (usage: string, description: string): Command =>
    sales.command(usage).description(description).requiredOption('--business-unit <name>', 'whose sales they are');

  runs<Options>(
    withColumnOptions(
      command('put <part> <file>', 'store a file under a name, in place of any part of that name'),
    ).option('--dry-run', 'only read the file'),
    'pricing sales put 2026-11 samples/pricing/history.csv --business-unit coatings',
    async (api, [part = '', file], options) => {
      const { businessUnit, levers, dryRun } = options;
      const data = await api.call('PUT /api/pricing/sales/{businessUnit}/{part}', {
        params: { businessUnit, part },
        query: { ...columnQuery(options), levers, dryRun },
        body: await readGivenFile(file),
      });
      const deed = `${dryRun ? 'Would store' : 'Stored'} ${data.rows.kept} of ${data.rows.read} rows as ${part}`;
      return {
        data,
        lines: [
          `${deed}, from ${data.firstDate} to ${data.lastDate}${data.replaced ? ', in place of the part of that name' : ''}.`,
          ...data.leftOut.map(
            ({ code, rows, explanation, examples }) => `  ${code}: ${rows} left out. ${explanation} ${examples[0]}.`,
          ),
          ...(data.ignoredColumns.length > 0 ? [`These columns are not kept: ${data.ignoredColumns.join(', ')}.`] : []),
          ...data.warnings,
        ],
      };
    },
  );

  runs<Options>(
    command('list', 'the stored parts'),
    'pricing sales list --business-unit coatings',
    async (api, _, { businessUnit }) => {
      const { items, unreadable } = await api.list('GET /api/pricing/sales/{businessUnit}', {
        params: { businessUnit },
      });
      const lines = table(
        items.map(({ part, rows, firstDate, lastDate, storedBy }) => ({
          part,
          rows: rows.kept,
          from: firstDate,
          to: lastDate,
          by: storedBy,
        })),
      );
      return { data: items, unreadable, lines: items.length > 0 ? lines : [`${businessUnit} has no stored sales.`] };
    },
  );

  runs<Options>(
    command('delete <part>', 'remove a part').option('--dry-run', 'only check that it exists'),
    'pricing sales delete 2026-11 --business-unit coatings',
    async (api, [part = ''], { businessUnit, dryRun }) => ({
      data: await api.call('DELETE /api/pricing/sales/{businessUnit}/{part}', {
        params: { businessUnit, part },
        query: { dryRun },
      }),
      lines: [`${dryRun ? 'Would remove' : 'Removed'} ${part}.`],
    }),
  );
}
