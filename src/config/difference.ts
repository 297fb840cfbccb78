import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import { replaceable, type Surveyed } from '../platform/storage/table.ts';
import { keyColumnsOf, type Row } from './definition.ts';
import type { Change } from './history.ts';
import type { RowRecord, StoredTable } from './stored-table.ts';

/** What each row should become, by row key, given what it is. Null stands for no row. */
export type Wanted = ReadonlyMap<string, (before: Row | null) => Row | null>;

export interface PlannedChange {
  rowKey: string;
  current: Surveyed<RowRecord<Row>> | undefined;
  change: Change;
}

/** Up to here, reading rows one by one is cheaper than reading the range that holds them. */
const MOST_READ_BY_KEY = 200;

/** The changes that make the table as wanted. With `replace`, rows that are not named go too. */
export async function differenceTo(store: StoredTable, wanted: Wanted, replace: boolean): Promise<PlannedChange[]> {
  const stored = await storedRows(store, replace ? undefined : [...wanted.keys()]);
  const rowKeys = new Set(replace ? [...wanted.keys(), ...stored.keys()] : wanted.keys());
  return [...rowKeys].flatMap((rowKey): PlannedChange[] => {
    const current = replaceable(stored.get(rowKey));
    const before = current?.value?.row ?? null;
    const after = wanted.get(rowKey)?.(before) ?? null;
    const either = after ?? before;
    if (!current?.fault && isDeepStrictEqual(before, after)) return [];
    const action = !current ? 'added' : after ? 'changed' : 'removed';
    const key = either ? keyColumnsOf(store.definition, either) : store.keyColumnsAt(rowKey);
    return [{ rowKey, current, change: { action, key, before, after } }];
  });
}

async function storedRows(store: StoredTable, rowKeys?: string[]): Promise<Map<string, Surveyed<RowRecord<Row>>>> {
  const rows =
    rowKeys && rowKeys.length <= MOST_READ_BY_KEY
      ? await pMap(rowKeys, (rowKey) => store.inspect(rowKey), { concurrency: 16 })
      : store.survey(rowKeys && { after: rowKeys.sort()[0]?.slice(0, -1), before: `${rowKeys.at(-1)}!` });
  const byKey = new Map<string, Surveyed<RowRecord<Row>>>();
  for await (const stored of rows) if (stored) byKey.set(stored.row, stored);
  return byKey;
}
