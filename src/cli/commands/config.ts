import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { preferenceFor, type Query, resultOfJob, type Schemas } from '../../client/index.ts';
import { readGivenFile, runs } from '../command.ts';
import { type FileOptions, fileQuery, formatOf, withFileOptions } from '../file-options.ts';
import { progress, table } from '../output.ts';

type Change = Schemas['ConfigOutcome']['changes'][number];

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
    .option('--merge', 'change only the columns that the file has')
    .option('--columns <mapping>', 'the file\'s own titles, as in "id=Account ID,name=Account Name"')
    .option('--mapping <name>', 'a saved mapping')
    .option('--save-mapping <name>', 'save the mapping under this name')
    .option('--dry-run', 'show the difference and change nothing');
  runs<FileOptions & Query<'POST /api/config/{table}'>>(
    withFileOptions(importing),
    'config import products samples/config/products.csv --dry-run',
    async (api, [name = '', file], options) => {
      const { replace, merge, columns, mapping, saveMapping, dryRun } = options;
      const body = await readGivenFile(file);
      const query = { replace, merge, columns, mapping, saveMapping, dryRun, ...fileQuery(options) };
      const answer = await api.call('POST /api/config/{table}', {
        params: { table: name },
        query,
        body,
        headers: preferenceFor(body.length),
      });
      const outcome =
        'added' in answer
          ? answer
          : await resultOfJob(
              () => api.call('GET /api/config/{table}/imports/{id}', { params: { table: name, ...answer } }),
              (done, total) => progress('Importing', done, total),
            );
      return { data: outcome, lines: describeOutcome(outcome) };
    },
  );

  const undo = config
    .command('undo <table> <id>')
    .description('take an import back, except in the rows that have changed since')
    .option('--dry-run', 'show the difference and change nothing');
  runs<{ dryRun?: boolean }>(
    undo,
    'config undo products 1a2b --dry-run',
    async (api, [name = '', id = ''], { dryRun }) => {
      const outcome = await api.call('POST /api/config/{table}/imports/{id}/undo', {
        params: { table: name, id },
        query: { dryRun },
      });
      const left = outcome.changedSince.map(
        ({ key }) => `${Object.values(key).join(', ')} has changed since, and stays as it is.`,
      );
      return { data: outcome, ok: left.length === 0, lines: [...left, ...describeOutcome(outcome)] };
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

function describeOutcome(outcome: Schemas['ConfigOutcome']): string[] {
  const { id, table: name, dryRun, added, changed, removed, unchanged, ignoredColumns, warnings, changes } = outcome;
  const cleared = Object.entries(outcome.cleared).map(([column, count]) => `${column} (${count})`);
  return [
    ...table(dryRun ? changes.map(describeChange) : []),
    ...(ignoredColumns.length > 0 ? [`Ignored columns: ${ignoredColumns.join(', ')}.`] : []),
    ...(cleared.length > 0 ? [`Values that it clears: ${cleared.join(', ')}.`] : []),
    ...warnings.map((warning) => `Warning: ${warning}`),
    `${dryRun ? 'Dry run of ' : ''}${name}: ${added} added, ${changed} changed, ${removed} removed, ${unchanged} unchanged.`,
    ...(id && changes.length > 0 ? [`To take it back: qts config undo ${name} ${id}`] : []),
  ];
}

function describeChange({ action, key, before, after }: Change): Record<string, string> {
  const columns = before && after ? Object.keys(after).filter((column) => before[column] !== after[column]) : [];
  const difference = columns
    .map((column) => `${column}: ${before?.[column] ?? '-'} -> ${after?.[column] ?? '-'}`)
    .join('; ');
  return { action, key: Object.values(key).join(', '), difference };
}
