import * as z from 'zod';
import { deedSchema } from '../platform/http/auth.ts';
import { type Page, type PageQuery, type Positioned, takePage } from '../platform/http/paging.ts';
import { ifConflict } from '../platform/storage/faults.ts';
import { asItIs, type RecordFormat } from '../platform/storage/formats.ts';
import { ascending, descending, keyOf, partsOf } from '../platform/storage/keys.ts';
import { save, type Write } from '../platform/storage/table.ts';
import type { StoredTable } from './stored-table.ts';

export const rowSchema = z.record(z.string(), z.union([z.string(), z.boolean(), z.null()])).meta({ id: 'ConfigRow' });

export const changeSchema = z.object({
  action: z.enum(['added', 'changed', 'removed']),
  key: rowSchema,
  before: rowSchema.nullable(),
  after: rowSchema.nullable(),
});

export const recordedChangeSchema = changeSchema.extend({
  ...deedSchema.shape,
  import: z.string().nullable().describe('The id of the import that made it.'),
});
const changeSetSchema = deedSchema.extend({
  number: z.int(),
  import: z.string().nullable().default(null),
  changes: z.array(changeSchema),
});

export type Change = z.output<typeof changeSchema>;
export type RecordedChange = z.output<typeof recordedChangeSchema>;
type ChangeSet = z.output<typeof changeSetSchema>;

const changeSetFormat: RecordFormat<ChangeSet> = {
  name: 'change set',
  version: 2,
  schema: changeSetSchema,
  upgrades: [asItIs],
};
const PREFIX = keyOf('history');

export async function lastChangeSetNumber({ table, partition }: StoredTable): Promise<number> {
  for await (const { row } of table.survey(changeSetFormat, partition, { prefix: PREFIX, expected: 1 })) {
    // From the key, so that a damaged change set does not stop all imports.
    return Number(descending(Number(partsOf(row).at(-1))));
  }
  return 0;
}

/** A number can be taken once only, so this row also makes the writers of a table take turns. */
export function recordChangeSet(changeSet: ChangeSet): Write {
  return save(changeSetFormat, PREFIX + keyOf(descending(changeSet.number)), changeSet);
}

/** The number of the last change set before an import's first. */
const startFormat: RecordFormat<number> = { name: 'start of an import', version: 1, schema: z.int() };

/** An import that goes on after a break keeps its first start. */
export async function noteImport(store: StoredTable, id: string, lastNumber: number): Promise<void> {
  await store.commit([save(startFormat, keyOf('import', id), lastNumber)]).catch(ifConflict(undefined));
}

/** Oldest first. Undefined if no such import has changed anything. */
export async function changesOfImport({ table, partition }: StoredTable, id: string): Promise<Change[] | undefined> {
  const start = await table.get(startFormat, partition, keyOf('import', id));
  if (!start) return undefined;
  const own: ChangeSet[] = [];
  for await (const { value } of table.survey(changeSetFormat, partition, {
    prefix: PREFIX,
    before: PREFIX + keyOf(descending(start.value)),
  }))
    if (value?.import === id) own.push(value);
  return own.reverse().flatMap(({ changes }) => changes);
}

/** Newest first. */
export function listHistory(store: StoredTable, { cursor, limit }: PageQuery): Promise<Page<RecordedChange>> {
  return takePage(changesAfter(store, cursor ?? ''), limit);
}

async function* changesAfter(store: StoredTable, cursor: string): AsyncIterable<Positioned<RecordedChange>> {
  // A cursor may stand inside a change set. Cut short, it sorts just before that set's row.
  const after = cursor.slice(0, cursor.lastIndexOf('!'));
  const changeSets = store.table.survey(changeSetFormat, store.partition, { prefix: PREFIX, after, expected: 16 });
  for await (const { row, value, fault } of changeSets) {
    if (fault) {
      if (row > cursor) yield { row, value: undefined, fault };
      continue;
    }
    const { at, by, via } = value;
    for (const [index, change] of value.changes.entries()) {
      const position = row + ascending(index);
      if (position > cursor) yield { row: position, value: { at, by, via, import: value.import, ...change } };
    }
  }
}
