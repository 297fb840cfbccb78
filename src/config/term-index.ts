import pMap, { pMapIterable } from 'p-map';
import * as z from 'zod';
import type { Positioned } from '../platform/http/paging.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf, keyStartingWith, partsOf } from '../platform/storage/keys.ts';
import { addPointers, type Pointer } from '../platform/storage/pointers.ts';
import { folded } from '../rules/index.ts';
import type { Row } from './definition.ts';
import type { RowRecord, StoredTable } from './stored-table.ts';

const entrySchema = z.object({ target: z.string(), term: z.string(), terms: z.array(z.string()), id: z.string() });
type Entry = z.output<typeof entrySchema>;
const entryFormat: RecordFormat<Entry> = { name: 'configuration index entry', version: 1, schema: entrySchema };

export function termsOf<R extends Row>(store: StoredTable<R>, row: R): string[] {
  return store.definition.terms?.(row) ?? [];
}

export function pointersOf<R extends Row>(store: StoredTable<R>, record: RowRecord<R>): (Pointer & { value: Entry })[] {
  const target = store.rowKeyOf(record.row);
  const terms = termsOf(store, record.row);
  return terms.map((term) => ({
    partition: partitionOf(store, term),
    row: keyOf(term, target, record.indexedAs),
    value: { target, term, terms, id: record.indexedAs },
  }));
}

export function addToIndex(store: StoredTable, records: readonly RowRecord<Row>[]): Promise<void> {
  const pointers = records.flatMap((record) => pointersOf(store, record));
  return addPointers(store.index, entryFormat, pointers);
}

/** For a term that rows may have been stored without. It reads the whole table, so it is for a job and not a request. */
export async function completeTerm(store: StoredTable, term: string): Promise<void> {
  const pointers = [];
  for await (const { value } of store.scan())
    if (termsOf(store, value.row).includes(term)) pointers.push(...pointersOf(store, value));
  await addPointers(
    store.index,
    entryFormat,
    pointers.filter(({ value }) => value.term === term),
  );
}

export async function rowsWithTerm<R extends Row>(
  store: StoredTable<R>,
  term: string,
  exactStart?: string,
): Promise<R[]> {
  const matches = (each: string): boolean => (exactStart === undefined ? each === term : folded(each) === folded(term));
  const prefix = exactStart === undefined ? keyOf(term) : keyStartingWith(exactStart);
  const entries = await store.index.list(entryFormat, partitionOf(store, term), { prefix });
  const targets = new Set(entries.filter(({ value }) => matches(value.term)).map(({ value }) => value.target));
  const records = await pMap(targets, (target) => store.get(target), { concurrency: 16 });
  return records.flatMap((record) =>
    record && termsOf(store, record.value.row).some(matches) ? [record.value.row] : [],
  );
}

/** The rows that have, for each of the starts, a term that begins with it. */
export function rowsWithTermsStarting<R extends Row>(
  store: StoredTable<R>,
  starts: readonly [string, ...string[]],
  after: string | undefined,
): AsyncIterable<Positioned<R>> {
  const [leading] = starts;
  const matches = ({ term, terms }: Entry): boolean =>
    // Several terms of a row may begin alike. It counts at the first of them only.
    term === terms.find((each) => each.startsWith(leading)) &&
    starts.every((start) => terms.some((each) => each.startsWith(start)));
  const entries = store.index.survey(entryFormat, partitionOf(store, leading), {
    prefix: keyStartingWith(leading),
    after,
  });
  return pMapIterable(
    entries,
    async ({ row, value: entry, fault }): Promise<Positioned<R>> => {
      if (fault) return { row, value: undefined, fault, id: store.nameAt(partsOf(row)[1] ?? '') };
      const record = matches(entry) ? await store.inspect(entry.target) : undefined;
      if (record?.fault) return { row, value: undefined, fault: record.fault, id: store.nameAt(record.row) };
      return { row, value: record?.value.indexedAs === entry.id ? record.value.row : undefined };
    },
    { concurrency: 16 },
  );
}

/** Split by first letter, so that a large import is not held to the rate of one partition. */
function partitionOf(store: StoredTable, term: string): string {
  return keyOf(store.definition.name, term.charAt(0));
}
