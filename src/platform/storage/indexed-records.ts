import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import * as z from 'zod';
import type { Positioned } from '../http/paging.ts';
import { Problem } from '../http/problem.ts';
import { inChunks } from '../scheduling/chunks.ts';
import type { StorageAccount } from './account.ts';
import { Conflict } from './faults.ts';
import { ifUnreadable, type RecordFormat } from './formats.ts';
import { keyOf, partsOf } from './keys.ts';
import { addPointers, type Pointer, removePointers } from './pointers.ts';
import { type Basis, type RowRange, remove, save, type Table, type Write } from './table.ts';

/** A list that a record is on, and where it sorts there. Both are made by keyOf, `order` from at most two long parts. */
export interface Place {
  list: string;
  order?: string;
  /** Lets a reader of the list choose without reading the record. It must not change while the record is there. */
  label?: Label;
}

type Label = Record<string, string>;

/** A record as it was read. Saving it again is a Conflict if it has changed since. */
export interface Held<Value> extends Basis {
  value: Value;
  pointers: Pointer[];
  writeId: string;
}

/** A record that a list names, not read yet. `read` answers undefined if it has left the list. */
export interface Candidate<Value> {
  row: string;
  id: string;
  label: Label;
  read(): Promise<Held<Value> | undefined>;
}

const RECORD_ROW = keyOf('record');
/** No write is under way for this long, so a pointer of this age that its record does not own is a leftover. */
const LEFTOVER_AFTER_MS = 60 * 60_000;
const pointerFormat: RecordFormat<{ id: string; label: Label }> = {
  name: 'pointer',
  version: 1,
  schema: z.object({ id: z.string(), label: z.record(z.string(), z.string()) }),
};

/** Records that each have a partition of their own, and are found through lists. */
export class IndexedRecords<Value extends { id: string }> {
  readonly table: Table;
  private readonly index: Table;
  private readonly format: RecordFormat<Omit<Held<Value>, keyof Basis>>;

  constructor(
    storage: Pick<StorageAccount, 'table'>,
    private readonly name: string,
    format: RecordFormat<Value>,
    private readonly placesOf: (value: Value) => Place[],
    /** For what an upgrade step cannot know, because it stands in other rows or blobs. */
    private readonly completed?: (value: Value) => Promise<Value>,
  ) {
    this.table = storage.table(name);
    this.index = storage.table(`${name}Index`);
    const pointers = z.array(z.object({ partition: z.string(), row: z.string() }));
    this.format = {
      ...format,
      schema: z.object({ value: format.schema, pointers, writeId: z.string() }),
      upgrades: format.upgrades?.map((step) => (older: { value: never }) => ({ ...older, value: step(older.value) })),
    };
  }

  /** Where the rows that `save` writes alongside a record go. */
  placeOf(id: string): { table: string; partition: string } {
    return { table: this.name, partition: keyOf(id) };
  }

  async get(id: string): Promise<Held<Value> | undefined> {
    const stored = await this.table.get(this.format, keyOf(id), RECORD_ROW);
    if (!stored) return undefined;
    const value = (await this.completed?.(stored.value.value)) ?? stored.value.value;
    return { ...stored.value, value, etag: stored.etag, original: stored.original };
  }

  /** Writes the record and, in the same transaction, other rows of its partition. */
  async save(previous: Held<Value> | undefined, value: Value, alongside: readonly Write[] = []): Promise<Held<Value>> {
    const had = previous?.pointers ?? [];
    const writeId = randomUUID();
    const placed = this.placesOf(value).map(({ list, order = '', label = {} }) => {
      const start = order + keyOf(value.id);
      const kept = had.find(({ partition, row }) => partition === list && row.startsWith(start));
      return { pointer: kept ?? { partition: list, row: start + keyOf(writeId) }, isNew: !kept, label };
    });
    const added = placed
      .filter(({ isNew }) => isNew)
      .map(({ pointer, label }) => ({ ...pointer, value: { id: value.id, label } }));
    await addPointers(this.index, pointerFormat, added);

    const record = { value, pointers: placed.map(({ pointer }) => pointer), writeId };
    const writes = [save(this.format, RECORD_ROW, record, previous), ...alongside];
    const etag = await this.table.commit(keyOf(value.id), writes).catch(async (error: unknown) => {
      // When an answer is lost the SDK sends the write again, and it then conflicts with itself.
      const stored = error instanceof Conflict ? await this.get(value.id) : undefined;
      if (stored?.writeId === writeId) return stored.etag;
      // Had our write landed and been followed by another, that one might have kept some of our pointers.
      const isOwned = ({ row }: Pointer): boolean => stored?.pointers.some((pointer) => pointer.row === row) ?? false;
      if (error instanceof Conflict) await this.tidy(added.filter((pointer) => !isOwned(pointer)));
      throw error;
    });
    await this.tidy(had.filter((pointer) => !record.pointers.includes(pointer)));
    return { ...record, etag, original: previous?.original };
  }

  /** A Conflict if the record has changed since it was read. */
  async remove({ value, etag, pointers }: Held<Value>): Promise<void> {
    await this.table.commit(keyOf(value.id), [remove(RECORD_ROW, etag)]);
    await this.tidy(pointers);
  }

  async *candidates(list: string, range?: RowRange): AsyncIterable<Candidate<Value>> {
    for await (const found of this.index.survey(pointerFormat, list, range)) {
      const { row } = found;
      const { id, label } = found.value ?? (await this.pointerFromKey(list, row));
      const read = async (): Promise<Held<Value> | undefined> => {
        const held = await this.get(id);
        if (held?.pointers.some((pointer) => pointer.partition === list && pointer.row === row)) return held;
        const isLeftover = !found.fault && Date.now() - found.writtenAt.getTime() > LEFTOVER_AFTER_MS;
        if (isLeftover) await this.tidy([{ partition: list, row }]);
        return undefined;
      };
      yield { row, id, label, read };
    }
  }

  /** The records on a list, for `takePage`. */
  async *find(
    list: string,
    range?: RowRange,
    keep: { label?(label: Label): boolean; record?(value: Value): boolean } = {},
  ): AsyncIterable<Positioned<Value>> {
    const positioned = async ({ row, id, label, read }: Candidate<Value>): Promise<Positioned<Value>> => {
      try {
        const held = keep.label?.(label) === false ? undefined : await read();
        return { row, value: held && keep.record?.(held.value) !== false ? held.value : undefined };
      } catch (error) {
        return { row, value: undefined, id, fault: ifUnreadable(error) };
      }
    };
    // In batches of what a page needs, so that nothing is read ahead and thrown away.
    for await (const batch of inChunks(this.candidates(list, range), range?.expected ?? 100)) {
      yield* await pMap(batch, positioned, { concurrency: 16 });
    }
  }

  /** Every record that can be read, in no order. It reads the whole table. */
  async *all(): AsyncIterable<Held<Value>> {
    for await (const { value, etag, original } of this.table.everywhere(this.format, RECORD_ROW))
      if (value) yield { ...value, etag, original };
  }

  /** Writes each record's pointers anew. Spare ones may stay, since readers check and remove them. */
  async reindex(): Promise<void> {
    for await (const records of inChunks(this.all(), 500)) {
      const pointers = records.flatMap(({ value, pointers: own }) => {
        const places = this.placesOf(value);
        return own.map((pointer) => {
          const label = places.find(({ list }) => list === pointer.partition)?.label ?? {};
          return { ...pointer, value: { id: value.id, label } };
        });
      });
      await addPointers(this.index, pointerFormat, pointers);
    }
  }

  /** A pointer that cannot be read still has its record's id in its key, and the record has all the rest. */
  private async pointerFromKey(list: string, row: string): Promise<{ id: string; label: Label }> {
    const id = partsOf(row).at(-2) ?? '';
    const record = (await this.table.inspect(this.format, keyOf(id), RECORD_ROW))?.value?.value;
    return { id, label: (record && this.placesOf(record).find((place) => place.list === list)?.label) ?? {} };
  }

  /** A spare pointer does no harm and a later reader removes it, so storage being down must not fail the caller. */
  private async tidy(pointers: readonly Pointer[]): Promise<void> {
    await removePointers(this.index, pointers).catch((error: unknown) => {
      if (!(error instanceof Problem)) throw error;
    });
  }
}
