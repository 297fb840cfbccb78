import * as z from 'zod';
import type { ExpectedColumn } from '../sheets/header.ts';
import type { SheetRow } from '../sheets/sheet.ts';

export type Row = Record<string, string | boolean | null>;

/** Cached reads of the configuration. Take a new one for each request or message. */
export interface ConfigReader {
  row<R extends Row>(table: ConfigTable<R>, ...key: string[]): Promise<R | undefined>;
  /** The rows whose key starts with these values. With none, the whole table: for small tables only. */
  rows<R extends Row>(table: ConfigTable<R>, ...keyStart: string[]): Promise<readonly R[]>;
  /** With `exactStart`, the rest of the term is matched without case and spacing. */
  rowsWithTerm<R extends Row>(table: ConfigTable<R>, term: string, exactStart?: string): Promise<readonly R[]>;
}

/** All that storage, the API, import and export know of a configuration table. */
export interface ConfigTable<R extends Row = Row> {
  name: string;
  description: string;
  /** At most four columns; with `terms`, three. */
  key: readonly string[];
  row: z.ZodType<R> & { shape: Record<string, z.ZodType> };
  /** One step for each earlier version of the stored row. A new column that is optional needs none. */
  upgrades?: readonly ((older: Row) => Row)[];
  /** Other titles that a file may have for a column, such as SAP's. */
  aliases?: Readonly<Record<string, string>>;
  /** The descriptive titles that SAP's table browser writes for a column. */
  labels?: Readonly<Record<string, readonly string[]>>;
  /** Columns that keep their stored value when a file lacks them, even without `merge`. */
  kept?: readonly string[];
  /** The column that holds money, and how a row's currency is found. */
  amount?: { column: string; currencyOf(row: R, config: ConfigReader): Promise<string | undefined> };
  /** Turns the rows of one of SAP's own exports into ours. */
  translate?(rows: readonly SheetRow[]): { rows: SheetRow[]; warnings: string[] };
  /** What is odd about the rows that an import changes. `replaces` says that the table will have no others than `all`. */
  warn?(
    changed: readonly R[],
    context: { all: readonly R[]; replaces: boolean; config: ConfigReader },
  ): Promise<string[]> | string[];
  /** Columns into which someone may paste a secret by mistake. An error never repeats their value. */
  discreet?: readonly string[];
  /** What a row can be found by, besides its key. A term that a release adds needs `completeTerm`. */
  terms?(row: R): string[];
  /** The rows of other tables that each row needs. Diagnostics name those that are missing. */
  references?(): Reference<R>[];
}

export interface TableGroup {
  title: string;
  purpose: string;
  tables: readonly ConfigTable[];
}

export interface Reference<R extends Row> {
  to: ConfigTable;
  /** The start of the key that a row points at; undefined if this row points at nothing in that table. */
  keyOf(row: R): string[] | undefined;
}

export function defineTable<R extends Row>(
  table: ConfigTable<R> & { key: readonly (keyof NoInfer<R> & string)[] },
): ConfigTable<R> {
  return table;
}

export function columnsOf(table: ConfigTable): ExpectedColumn[] {
  return Object.entries(table.row.shape).map(([name, schema]) => ({
    name,
    required: !schema.safeParse(undefined).success,
    kind: kindOf(schema),
    alias: table.aliases?.[name],
    labels: table.labels?.[name],
    isAmount: table.amount?.column === name || undefined,
  }));
}

export function keyValuesOf(table: ConfigTable, row: Row): string[] {
  return table.key.map((column) => String(row[column]));
}

export function keyColumnsOf(table: ConfigTable, row: Row): Row {
  return Object.fromEntries(table.key.map((column) => [column, row[column] ?? null]));
}

function kindOf(schema: z.ZodType): ExpectedColumn['kind'] {
  const { format } = z.toJSONSchema(schema, { io: 'input' });
  return format === 'decimal' || format === 'date' ? format : 'text';
}
