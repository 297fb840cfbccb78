import * as z from 'zod';
import type { Positioned } from '../platform/http/paging.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { type RecordFormat, Unreadable } from '../platform/storage/formats.ts';
import { keyOf, partsOf } from '../platform/storage/keys.ts';
import type { RowRange, Stored, Surveyed, Table, Write } from '../platform/storage/table.ts';
import { type ConfigTable, keyValuesOf, type Row } from './definition.ts';

export interface RowRecord<R extends Row> {
  row: R;
  /** The last part of the keys of this row's pointers. */
  indexedAs: string;
}

/** A configuration table in storage. Its rows and history share a partition, so one transaction writes both. */
export class StoredTable<R extends Row = Row> {
  readonly format: RecordFormat<RowRecord<R>>;
  readonly partition: string;
  readonly table: Table;
  readonly index: Table;

  constructor(
    storage: StorageAccount,
    readonly definition: ConfigTable<R>,
  ) {
    const schema = z.object({ row: definition.row, indexedAs: z.string() });
    const upgrades = (definition.upgrades ?? []).map((step) => (older: { row: Row }) => ({
      ...older,
      row: step(older.row),
    }));
    this.format = { name: `row of ${definition.name}`, version: upgrades.length + 1, schema, upgrades };
    this.partition = keyOf(definition.name);
    this.table = storage.table('config');
    this.index = storage.table('configIndex');
  }

  rowKeyOf(row: Row): string {
    return rowKey(...keyValuesOf(this.definition, row));
  }

  /** The key columns of a row, as far as its storage key tells them. */
  keyColumnsAt(row: string): Row {
    const values = partsOf(row).slice(1);
    return Object.fromEntries(this.definition.key.map((column, at) => [column, values[at] ?? null]));
  }

  nameAt(row: string): string {
    return Object.values(this.keyColumnsAt(row)).join('/');
  }

  inspect(row: string): Promise<Surveyed<RowRecord<R>> | undefined> {
    return this.table.inspect(this.format, this.partition, row);
  }

  /** In key order; the whole table unless the range narrows it. It goes on past a row that cannot be read. */
  survey(range: RowRange = {}): AsyncIterable<Surveyed<RowRecord<R>>> {
    return this.table.survey(this.format, this.partition, { prefix: rowKey(), ...range });
  }

  /** For `takePage`. */
  async *listed(range?: RowRange, keep: (row: R) => boolean = () => true): AsyncIterable<Positioned<R>> {
    for await (const { row, value, fault } of this.survey(range))
      yield {
        row,
        value: value && keep(value.row) ? value.row : undefined,
        ...(fault && { fault, id: this.nameAt(row) }),
      };
  }

  async get(row: string): Promise<Stored<RowRecord<R>> | undefined> {
    const found = await this.inspect(row);
    return found && this.readable(found);
  }

  /** For the rules, to which a row that is passed over could mean a wrong price. */
  async *scan(range?: RowRange): AsyncIterable<Stored<RowRecord<R>>> {
    for await (const found of this.survey(range)) yield this.readable(found);
  }

  async rows(range?: RowRange): Promise<R[]> {
    const rows: R[] = [];
    for await (const { value } of this.scan(range)) rows.push(value.row);
    return rows;
  }

  commit(writes: readonly Write[]): Promise<string> {
    return this.table.commit(this.partition, writes);
  }

  private readable(found: Surveyed<RowRecord<R>>): Stored<RowRecord<R>> {
    if (!found.fault) return found;
    if (!found.fault.isDamaged) throw found.fault;
    const detail = `The row ${this.nameAt(found.row)} of ${this.definition.name} is damaged. Import it again, or delete it.`;
    throw new Unreadable(found.fault.status, found.fault.code, detail);
  }
}

/** With only the first values of a key, the prefix of all rows that start so. */
export function rowKey(...key: readonly string[]): string {
  return keyOf('row', ...key);
}
