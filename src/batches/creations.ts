import { createHash } from 'node:crypto';
import pMap from 'p-map';
import * as z from 'zod';
import { chunksOf } from '../platform/scheduling/chunks.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { ensure, MOST_WRITES } from '../platform/storage/table.ts';
import { type BatchKey, compositeKey, groupBy } from '../rules/index.ts';
import { SHELVES, shelfOf } from './claims.ts';

// What our uploads have created, kept for good. People know a batch's id, material and plant, and from these rows we know the rest of its key.

const TABLE = 'batchCreations';
const creationSchema = z.object({
  material: z.string(),
  plant: z.string(),
  sourceModifiedAt: z.string(),
  upload: z.string(),
  correlationIdentifier: z.string().nullable(),
});
const format: RecordFormat<Creation> = { name: 'batch creation', version: 1, schema: creationSchema };

type Creation = z.output<typeof creationSchema>;
type Named = Omit<BatchKey, 'sourceModifiedAt'>;

function hashed(...parts: string[]): string {
  return keyOf(
    createHash('sha256')
      .update(compositeKey(...parts))
      .digest('hex'),
  );
}

function prefixOf({ ID, material_ID, plant_ID }: Pick<Named, 'ID'> & Partial<Named>): string {
  return hashed(ID) + (material_ID === undefined || plant_ID === undefined ? '' : hashed(material_ID, plant_ID));
}

/** They go by their claims' shelves, since an upload sends shelf by shelf and so needs few transactions. */
export async function noteCreations(
  storage: StorageAccount,
  upload: string,
  created: readonly { batch: BatchKey; correlationIdentifier: string | null }[],
): Promise<void> {
  for (const [shelf, own] of groupBy(created, ({ batch }) => shelfOf(batch))) {
    const writes = own.map(({ batch, correlationIdentifier }) =>
      ensure(format, prefixOf(batch) + keyOf(batch.sourceModifiedAt), {
        material: batch.material_ID,
        plant: batch.plant_ID,
        sourceModifiedAt: batch.sourceModifiedAt,
        upload,
        correlationIdentifier,
      }),
    );
    await pMap(chunksOf(writes, MOST_WRITES), (chunk) => storage.table(TABLE).commit(shelf, chunk), { concurrency: 4 });
  }
}

/** With the id alone, those of any material and plant. */
export async function creationsOf(storage: StorageAccount, batch: Parameters<typeof prefixOf>[0]): Promise<Creation[]> {
  const found = await pMap(SHELVES, (shelf) => storage.table(TABLE).list(format, shelf, { prefix: prefixOf(batch) }), {
    concurrency: 16,
  });
  return found.flat().map(({ value }) => value);
}
