import * as z from 'zod';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf, partsOf } from '../platform/storage/keys.ts';
import { removePointers } from '../platform/storage/pointers.ts';
import { ensure, type Table } from '../platform/storage/table.ts';

const PARTITIONS = Array.from({ length: 10 }, (_, digit) => keyOf(String(digit)));
/** The day on which a warehouse got it. */
const format: RecordFormat<string> = { name: 'held delivery', version: 1, schema: z.iso.date() };
const partitionOf = (docId: string): string => keyOf(/\d$/.exec(docId)?.[0] ?? '0');

/** The deliveries that a warehouse may hold, so that a reconciliation finds those that SAP no longer lists. */
export class HeldDeliveries {
  private readonly table: Table;

  constructor(storage: StorageAccount) {
    this.table = storage.table('heldDeliveries');
  }

  async add(docId: string, today: string): Promise<void> {
    await this.table.commit(partitionOf(docId), [ensure(format, keyOf(docId), today)]);
  }

  remove(docId: string): Promise<void> {
    return removePointers(this.table, [{ partition: partitionOf(docId), row: keyOf(docId) }]);
  }

  async since(day = ''): Promise<string[]> {
    const docIds: string[] = [];
    for (const partition of PARTITIONS) {
      for await (const { row, value = day } of this.table.survey(format, partition))
        if (value >= day) docIds.push(...partsOf(row));
    }
    return docIds;
  }
}
