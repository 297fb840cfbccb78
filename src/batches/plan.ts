import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import * as z from 'zod';
import { deedSchema } from '../platform/http/auth.ts';
import { chunksOf } from '../platform/scheduling/chunks.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { ifConflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { ascending, keyOf } from '../platform/storage/keys.ts';
import { removePointers } from '../platform/storage/pointers.ts';
import { type Basis, type Stored, save } from '../platform/storage/table.ts';
import { type Batch, batchSchema, groupBy } from '../rules/index.ts';
import { shelfOf } from './claims.ts';
import type { CheckedRow } from './read-upload.ts';

// An upload is worked out once, when it is accepted. Its batches are kept in portions in the order of sending, and
// its rows in portions in the order of the file.

export const PORTION: number = 1000;

const faultsSchema = z.array(z.object({ column: z.string(), message: z.string(), isUnread: z.boolean().optional() }));
const plannedRowSchema = z.object({
  number: z.int(),
  cells: z.record(z.string(), z.unknown()),
  faults: faultsSchema,
  /** Where its batch stands in the order of sending; null if it has faults. */
  place: z.int().nullable(),
  /** Whether an earlier row is the very same. */
  isRepeat: z.boolean(),
});
const resultSchema = z.object({
  outcome: z.enum(['created', 'alreadyPresent', 'rejected']),
  faults: faultsSchema.optional(),
});
const plannedBatchSchema = z.object({ batch: batchSchema, repeats: z.int() });

export type PlannedRow = z.output<typeof plannedRowSchema>;
export type PlannedBatch = z.output<typeof plannedBatchSchema>;
/** The hub's identifier is kept apart, since it must outlast the upload. */
export type Result = z.output<typeof resultSchema> & { correlationIdentifier?: string | undefined };
/** For each batch of a portion; null until it is settled. */
export type Results = (Result | null)[];

const rowsFormat: RecordFormat<PlannedRow[]> = {
  name: 'rows of an upload',
  version: 1,
  schema: plannedRowSchema.array(),
};
const batchesFormat: RecordFormat<PlannedBatch[]> = {
  name: 'batches of an upload',
  version: 1,
  schema: plannedBatchSchema.array(),
};
const resultsFormat: RecordFormat<Results> = {
  name: 'results of an upload',
  version: 1,
  schema: resultSchema.nullable().array(),
};

export const cancellationSchema = deedSchema.extend({ comment: z.string() });
export type Cancellation = z.output<typeof cancellationSchema>;
const cancellationFormat: RecordFormat<Cancellation> = {
  name: 'cancellation of an upload',
  version: 1,
  schema: cancellationSchema,
};
const CANCELLED = { table: 'batchCancellations', row: keyOf('cancelled') };

/** Travels with the upload's message, as text. */
export const outlineSchema = z.object({
  plan: z.string(),
  rows: z.coerce.number(),
  faultyRows: z.coerce.number(),
  batches: z.coerce.number(),
  autoActivate: z.stringbool(),
  verify: z.stringbool(),
  lookFirst: z.stringbool(),
});
export type Outline = z.output<typeof outlineSchema>;

export class Plan {
  constructor(
    private readonly storage: StorageAccount,
    readonly id: string = randomUUID(),
  ) {}

  async store(rows: readonly CheckedRow[]): Promise<Pick<Outline, 'plan' | 'rows' | 'faultyRows' | 'batches'>> {
    const repeats = new Map<Batch, number>();
    for (const { batch } of rows) if (batch) repeats.set(batch, (repeats.get(batch) ?? -1) + 1);
    // By shelf, so that a portion's claims take few transactions.
    const toSend = [...groupBy(repeats.keys(), shelfOf).values()].flat();
    const places = new Map<Batch, number>();
    for (const batch of toSend) places.set(batch, places.size);

    const blobs = this.storage.blobs('batches');
    const seen = new Set<Batch>();
    for (const [index, portion] of chunksOf(rows, PORTION).entries()) {
      const planned = portion.map(({ number, cells, faults, batch }) => {
        const isRepeat = batch !== undefined && seen.has(batch);
        if (batch && repeats.get(batch)) seen.add(batch);
        return { number, cells, faults, place: (batch && places.get(batch)) ?? null, isRepeat };
      });
      await blobs.put(rowsFormat, `${this.id}/rows-${index}`, planned);
    }
    for (const [index, portion] of chunksOf(toSend, PORTION).entries()) {
      const planned = portion.map((batch) => ({ batch, repeats: repeats.get(batch) ?? 0 }));
      await blobs.put(batchesFormat, `${this.id}/batches-${index}`, planned);
    }
    return {
      plan: this.id,
      rows: rows.length,
      faultyRows: rows.filter(({ batch }) => !batch).length,
      batches: toSend.length,
    };
  }

  rows(portion: number): Promise<PlannedRow[]> {
    return this.storage.blobs('batches').get(rowsFormat, `${this.id}/rows-${portion}`);
  }

  batches(portion: number): Promise<PlannedBatch[]> {
    return this.storage.blobs('batches').get(batchesFormat, `${this.id}/batches-${portion}`);
  }

  /** By portion. */
  async results(): Promise<Map<number, Stored<Results>>> {
    const stored = await this.storage.table('batchResults').list(resultsFormat, keyOf(this.id));
    return new Map(stored.map((each) => [Number(each.row), each]));
  }

  saveResults(portion: number, results: Results, earlier: Basis | undefined): Promise<string> {
    return this.storage
      .table('batchResults')
      .commit(keyOf(this.id), [save(resultsFormat, ascending(portion), results, earlier)]);
  }

  async cancellation(): Promise<Cancellation | undefined> {
    return (await this.storage.table(CANCELLED.table).get(cancellationFormat, keyOf(this.id), CANCELLED.row))?.value;
  }

  /** The first one stands. */
  async cancel(cancellation: Cancellation): Promise<void> {
    await this.storage
      .table(CANCELLED.table)
      .commit(keyOf(this.id), [save(cancellationFormat, CANCELLED.row, cancellation)])
      .catch(ifConflict(undefined));
  }

  async remove({ rows, batches }: Outline): Promise<void> {
    const names = (kind: string, count: number): string[] =>
      Array.from({ length: Math.ceil(count / PORTION) }, (_, portion) => `${this.id}/${kind}-${portion}`);
    await pMap(
      [...names('rows', rows), ...names('batches', batches)],
      (name) => this.storage.blobs('batches').remove(name),
      { concurrency: 8 },
    );
    const results = [...(await this.results()).values()].map(({ row }) => ({ partition: keyOf(this.id), row }));
    await removePointers(this.storage.table('batchResults'), results);
    await removePointers(this.storage.table(CANCELLED.table), [{ partition: keyOf(this.id), row: CANCELLED.row }]);
  }
}
