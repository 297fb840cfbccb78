import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Actor, Deed } from '../platform/http/auth.ts';
import { unavailable } from '../platform/http/problem.ts';
import { chunksOf } from '../platform/scheduling/chunks.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import { removePointers } from '../platform/storage/pointers.ts';
import { MOST_WRITES, remove, save } from '../platform/storage/table.ts';
import type { Clock } from '../platform/time/clock.ts';
import type { Config } from './config.ts';
import type { ConfigTable, Row } from './definition.ts';
import { differenceTo, type PlannedChange, type Wanted } from './difference.ts';
import { type Change, lastChangeSetNumber, noteImport, recordChangeSet } from './history.ts';
import type { RowRecord, StoredTable } from './stored-table.ts';
import { addToIndex, pointersOf, termsOf } from './term-index.ts';

export interface ConfigServices {
  config: Config;
  clock: Clock;
}

export interface Application {
  wanted: Wanted;
  replace: boolean;
  actor: Actor;
  /** By which it can be undone. */
  id: string;
  report?: ((done: number, total: number) => Promise<void>) | undefined;
}

/** Azure ends an HTTP request after 230 seconds. */
const TIME_ALLOWED_MS = 180_000;
const CHANGES_A_ROUND = 1980;
/** Keeps a change set within one row, even where it does not compress. */
const CHANGE_SET_BYTES = 800_000;

/** Makes the table as wanted and answers what that changed. Running it again finishes an attempt that was cut short. */
export async function applyChanges(
  { config, clock }: ConfigServices,
  table: ConfigTable,
  { wanted, replace, actor, id, report }: Application,
): Promise<Change[]> {
  const store = config.stored(table);
  const deadline = performance.now() + TIME_ALLOWED_MS;
  const applied: Change[] = [];
  await retryOnConflict(async () => {
    // Read first: if anyone writes after this, our next number is taken and we compare again.
    const progress = { applied, lastNumber: await lastChangeSetNumber(store) };
    const planned = await differenceTo(store, wanted, replace);
    if (planned.length === 0) return;
    await noteImport(store, id, progress.lastNumber);
    await config.change(table, async () => {
      for (const [at, round] of chunksOf(planned, CHANGES_A_ROUND).entries()) {
        await report?.(at * CHANGES_A_ROUND, planned.length);
        if (performance.now() > deadline) {
          const detail = `Time ran out after ${applied.length} changes. Send the same import again: it goes on from there.`;
          throw unavailable('IMPORT_INCOMPLETE', detail);
        }
        await writeRound(store, round, { ...actor, at: clock.now().toISOString(), import: id }, progress);
      }
      await report?.(planned.length, planned.length);
    });
  });
  return applied;
}

async function writeRound(
  store: StoredTable,
  planned: readonly PlannedChange[],
  deed: Deed & { import: string },
  progress: { applied: Change[]; lastNumber: number },
): Promise<void> {
  const roundId = randomUUID();
  const steps = planned.map((plan) => ({ ...plan, next: recordAfter(store, plan, roundId) }));
  const reindexed = steps.filter(({ current, next }) => current?.value?.indexedAs !== next?.indexedAs);

  await addToIndex(
    store,
    reindexed.flatMap(({ next }) => next ?? []),
  );
  const weight = {
    of: ({ change }: PlannedChange) => Buffer.byteLength(JSON.stringify(change)),
    most: CHANGE_SET_BYTES,
  };
  for (const batch of chunksOf(steps, MOST_WRITES - 1, weight)) {
    const changes = batch.map(({ change }) => change);
    await store.commit([
      recordChangeSet({ ...deed, number: progress.lastNumber + 1, changes }),
      ...batch.map(({ rowKey, current, next }) => (next ? save(store.format, rowKey, next, current) : remove(rowKey))),
    ]);
    progress.lastNumber += 1;
    progress.applied.push(...changes);
  }
  await removePointers(
    store.index,
    reindexed.flatMap(({ current }) => (current?.value ? pointersOf(store, current.value) : [])),
  );
}

/** A row whose terms stay the same keeps its pointers. */
function recordAfter(
  store: StoredTable,
  { current, change }: PlannedChange,
  roundId: string,
): RowRecord<Row> | undefined {
  if (!change.after) return undefined;
  const before = current?.value;
  const keepsTerms = before && isDeepStrictEqual(termsOf(store, before.row), termsOf(store, change.after));
  return { row: change.after, indexedAs: keepsTerms ? before.indexedAs : roundId };
}
