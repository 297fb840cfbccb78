import * as z from 'zod';
import { type Page, type Positioned, pageQuery, takePage } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import { Reply } from '../platform/http/route.ts';
import { keyStartingWith } from '../platform/storage/keys.ts';
import { someOf } from '../platform/telemetry/diagnostics.ts';
import { text } from '../rules/index.ts';
import { downloadSheet, type SheetFormat } from '../sheets/write.ts';
import type { Config } from './config.ts';
import { type ConfigTable, columnsOf, type Row, type TableGroup } from './definition.ts';
import { rowKey } from './stored-table.ts';
import { rowsWithTermsStarting } from './term-index.ts';
import { wordsOf } from './words.ts';

export const tableDescriptionSchema = z.object({
  name: z.string(),
  description: z.string(),
  group: z.object({ title: z.string(), purpose: z.string() }).describe('The capability that it belongs to.'),
  key: z.array(z.string()),
  columns: z.array(
    z.object({ name: z.string(), required: z.boolean(), kind: z.string().optional(), alias: z.string().optional() }),
  ),
  rowSchema: z.record(z.string(), z.unknown()).describe('The JSON Schema of a row.'),
});

export type TableDescription = z.output<typeof tableDescriptionSchema>;

export function describeTables(groups: readonly TableGroup[]): Page<TableDescription> {
  const all = groups.flatMap(({ tables, ...group }) => tables.map((table) => ({ table, group })));
  const items = all.map(({ table, group }) => ({
    name: table.name,
    description: table.description,
    group,
    key: [...table.key],
    columns: columnsOf(table).map(({ name, required, kind, alias }) => ({ name, required, kind, alias })),
    rowSchema: z.toJSONSchema(table.row, { io: 'input' }),
  }));
  return { items, next: null };
}

export function tableNamed(tables: readonly ConfigTable[], name: string): ConfigTable {
  const table = tables.find((each) => each.name === name);
  if (table) return table;
  const names = tables.map((each) => each.name).join(', ');
  throw new Problem(404, 'TABLE_NOT_FOUND', `There is no table ${name}. The tables are ${names}.`);
}

export const rowsQuery = pageQuery.extend({
  q: text()
    .optional()
    .describe('Only rows that have this in some column, in any case. A page ends after 5,000 rows that do not.'),
  keyStart: text().optional().describe('Only rows whose first key column starts with this. It reads no others.'),
});

export function listRows(config: Config, table: ConfigTable, query: z.output<typeof rowsQuery>): Promise<Page<Row>> {
  const { q, keyStart = '', cursor, limit } = query;
  const matches = (row: Row): boolean =>
    !q ||
    Object.values(row).some((value) => typeof value === 'string' && value.toLowerCase().includes(q.toLowerCase()));
  const range = { prefix: rowKey() + keyStartingWith(keyStart), after: cursor, expected: q ? undefined : limit + 1 };
  return takePage(config.stored(table).listed(range, matches), limit);
}

/** The rows that have a word starting with each word of the query. */
export async function* rowsWithWords<R extends Row>(
  config: Config,
  table: ConfigTable<R>,
  q: string,
  after: string | undefined,
): AsyncIterable<Positioned<R>> {
  const [first, ...others] = wordsOf(q);
  if (first) yield* rowsWithTermsStarting(config.stored(table), [first, ...others], after);
}

/** A file has no place for a row that cannot be read, so a header names the first few. */
export async function exportTable(config: Config, table: ConfigTable, format: SheetFormat): Promise<Reply<never>> {
  const { items, unreadable } = await takePage(config.stored(table).listed(), Number.POSITIVE_INFINITY);
  const file = await downloadSheet(table.name, format, columnsOf(table), items);
  if (!unreadable) return file;
  const names = someOf(unreadable.map(({ id }) => encodeURIComponent(id)));
  return new Reply<never>({ ...file.init, headers: { ...file.init.headers, 'X-Unreadable-Rows': names } });
}
