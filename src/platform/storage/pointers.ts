import pMap from 'p-map';
import { groupBy } from '../../rules/index.ts';
import { chunksOf } from '../scheduling/chunks.ts';
import { Conflict } from './faults.ts';
import type { RecordFormat } from './formats.ts';
import { ensure, MOST_WRITES, remove, type Table, type Write } from './table.ts';

/**
 * A row of a second index, which storage cannot write in one transaction with its record. So a pointer is added before
 * its record is written, removed after, and checked against the record when read: a crash leaves at worst a spare one.
 * Its row key ends in a part that is unique to the write, so that a slow removal cannot hit a newer pointer.
 */
export interface Pointer {
  partition: string;
  row: string;
}

export async function addPointers<Value>(
  table: Table,
  format: RecordFormat<Value>,
  pointers: readonly (Pointer & { value: Value })[],
): Promise<void> {
  await inTransactions(pointers, (partition, batch) =>
    table.commit(
      partition,
      batch.map(({ row, value }) => ensure(format, row, value)),
    ),
  );
}

export async function removePointers(table: Table, pointers: readonly Pointer[]): Promise<void> {
  const removeAll = async (partition: string, removals: readonly Write[]): Promise<void> => {
    try {
      await table.commit(partition, removals);
    } catch (error) {
      if (!(error instanceof Conflict)) throw error;
      // One that is gone already fails the whole transaction.
      if (removals.length > 1) for (const removal of removals) await removeAll(partition, [removal]);
    }
  };
  await inTransactions(pointers, (partition, batch) =>
    removeAll(
      partition,
      batch.map(({ row }) => remove(row)),
    ),
  );
}

async function inTransactions<Item extends Pointer>(
  pointers: readonly Item[],
  write: (partition: string, batch: Item[]) => Promise<unknown>,
): Promise<void> {
  const transactions = [...groupBy(pointers, (pointer) => pointer.partition)].flatMap(([partition, group]) =>
    chunksOf(group, MOST_WRITES).map((batch) => ({ partition, batch })),
  );
  await pMap(transactions, ({ partition, batch }) => write(partition, batch), { concurrency: 8 });
}
