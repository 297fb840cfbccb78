import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import type { ImportOutcome } from '../answers.ts';
import { readGivenFile, runs, segment } from '../command.ts';
import { type FileOptions, fileQuery, formatOf, withFileOptions } from '../file-options.ts';
import { table } from '../output.ts';

type Row = Record<string, string | boolean | null>;

export function addConfig(qts: Command): void {
  const config = qts.command('config').description('maintain the configuration tables');

  runs(
    config.command('list [table]').description('list the tables, or the rows of one'),
    'config list warehouses',
    async (api, [name]) => {
      if (name) {
        const items = await api.list<Row>('GET', `config/${segment(name)}`);
        return { data: { items }, lines: items.length > 0 ? table(items) : [`${name} is empty.`] };
      }
      const tables = await api.json<{ items: { name: string; key: string[]; description: string }[] }>('GET', 'config');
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
    async (api, [name, file], { replace, dryRun, ...options }) => {
      const call = { body: await readGivenFile(file), query: { replace, dryRun, ...fileQuery(options) } };
      const outcome = await api.json<ImportOutcome>('POST', `config/${segment(name)}`, call);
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
  runs(exporting, 'config export products products.csv', async (api, [name, file], { json }) => {
    const path = `config/${segment(name)}`;
    const content = json
      ? `${JSON.stringify(await api.list('GET', path), null, 2)}\n`
      : await api.bytes('GET', path, { query: { format: formatOf(file) } });
    if (file) await writeFile(file, content);
    else process.stdout.write(content);
    return undefined;
  });
}

function describeChange({ action, key, before, after }: ImportOutcome['changes'][number]): Record<string, string> {
  const columns = before && after ? Object.keys(after).filter((column) => before[column] !== after[column]) : [];
  const difference = columns
    .map((column) => `${column}: ${before?.[column] ?? '-'} -> ${after?.[column] ?? '-'}`)
    .join('; ');
  return { action, key: Object.values(key).join(', '), difference };
}
