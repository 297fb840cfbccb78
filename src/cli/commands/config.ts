import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import type { Answer } from '../../client/index.ts';
import { readGivenFile, runs } from '../command.ts';
import { type FileOptions, fileQuery, formatOf, withFileOptions } from '../file-options.ts';
import { table } from '../output.ts';

type Change = Answer<'POST /api/config/{table}'>['changes'][number];

export function addConfig(qts: Command): void {
  const config = qts.command('config').description('maintain the configuration tables');

  runs(
    config.command('list [table]').description('list the tables, or the rows of one'),
    'config list warehouses',
    async (api, [name]) => {
      if (name) {
        const { items, unreadable } = await api.list('GET /api/config/{table}', { params: { table: name } });
        return { data: { items }, unreadable, lines: items.length > 0 ? table(items) : [`${name} is empty.`] };
      }
      const tables = await api.call('GET /api/config');
      return {
        data: tables,
        lines: table(tables.items.map(({ name, key, description }) => ({ name, key: key.join(', '), description }))),
      };
    },
  );

  const importing = config
    .command('import <table> <file>')
    .description('add and change rows from a spreadsheet or JSON file; one bad row refuses them all')
    .option('--replace', 'also remove the rows that the file does not have')
    .option('--dry-run', 'show the difference and change nothing');
  runs<FileOptions & { replace?: boolean; dryRun?: boolean }>(
    withFileOptions(importing),
    'config import products samples/config/products.csv --dry-run',
    async (api, [name = '', file], { replace, dryRun, ...options }) => {
      const call = { body: await readGivenFile(file), query: { replace, dryRun, ...fileQuery(options) } };
      const outcome = await api.call('POST /api/config/{table}', { ...call, params: { table: name } });
      const { added, changed, removed, unchanged, ignoredColumns, changes } = outcome;
      return {
        data: outcome,
        lines: [
          ...table(dryRun ? changes.map(describeChange) : []),
          ...(ignoredColumns.length > 0 ? [`Ignored columns: ${ignoredColumns.join(', ')}.`] : []),
          `${dryRun ? 'Dry run of ' : ''}${name}: ${added} added, ${changed} changed, ${removed} removed, ${unchanged} unchanged.`,
        ],
      };
    },
  );

  const exporting = config
    .command('export <table> [file]')
    .description('write a table as xlsx or CSV, by the name of the file; with --json, as a JSON array');
  runs(exporting, 'config export products products.csv', async (api, [name = '', file], { json }) => {
    const [route, params] = ['GET /api/config/{table}', { table: name }] as const;
    const write = async (content: string | Uint8Array): Promise<unknown> =>
      file ? writeFile(file, content) : process.stdout.write(content);
    if (json) {
      const { items, unreadable } = await api.list(route, { params });
      await write(`${JSON.stringify(items, null, 2)}\n`);
      return { data: undefined, lines: [], unreadable };
    }
    const { bytes, leftOut } = await api.download(route, { params, query: { format: formatOf(file) } });
    await write(bytes);
    if (leftOut) throw new Error(`The export lacks rows that could not be read: ${leftOut}.`);
    return undefined;
  });
}

function describeChange({ action, key, before, after }: Change): Record<string, string> {
  const columns = before && after ? Object.keys(after).filter((column) => before[column] !== after[column]) : [];
  const difference = columns
    .map((column) => `${column}: ${before?.[column] ?? '-'} -> ${after?.[column] ?? '-'}`)
    .join('; ');
  return { action, key: Object.values(key).join(', '), difference };
}
