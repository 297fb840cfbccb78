import * as z from 'zod';
import type { ExpectedColumn } from '../sheets/header.ts';

export type Row = Record<string, string | boolean | null>;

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
  /** Columns into which someone may paste a secret by mistake. An error never repeats their value. */
  discreet?: readonly string[];
  /** What a row can be found by, besides its key. A term that a release adds needs `completeTerm`. */
  terms?(row: R): string[];
  /** The rows of other tables that each row needs. Diagnostics name those that are missing. */
  references?(): Reference<R>[];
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
