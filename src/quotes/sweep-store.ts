import * as z from 'zod';
import { actorSchema } from '../platform/http/auth.ts';
import { mapPage, type Page, type PageQuery, takePage } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { IndexedRecords } from '../platform/storage/indexed-records.ts';
import { descending, keyOf } from '../platform/storage/keys.ts';

export const failureSchema = z.object({ quote: z.string(), message: z.string() });

export const sweepSchema = actorSchema
  .extend({
    id: z.string(),
    status: z.enum(['running', 'done']),
    businessDate: z.string(),
    startedAt: z.iso.datetime(),
    finishedAt: z.iso.datetime().nullable(),
    quotesExpired: z.int(),
    linesDeactivated: z.int(),
    activationsSettled: z.int(),
    failureCount: z.int(),
    failures: z.array(failureSchema).describe('The first 100.'),
  })
  .meta({ id: 'Sweep' });

const sweepRecordSchema = sweepSchema.extend({
  /** Null between two passes over what is due. */
  position: z.object({ list: z.enum(['activations', 'expiring']), after: z.string() }).nullable(),
  passes: z.int(),
  storageFailed: z.boolean(),
  /** Until then another invocation leaves it alone. */
  heldUntil: z.iso.datetime().nullable(),
});

export type Sweep = z.output<typeof sweepSchema>;
export type SweepRecord = z.output<typeof sweepRecordSchema>;
export type SweepStore = IndexedRecords<SweepRecord>;

const ALL_SWEEPS = keyOf('all');
export const RUNNING_SWEEPS: string = keyOf('running');

export function sweepStore(storage: StorageAccount): SweepStore {
  return new IndexedRecords(storage, 'sweeps', { name: 'sweep', version: 1, schema: sweepRecordSchema }, (sweep) => [
    { list: ALL_SWEEPS, order: keyOf(descending(Date.parse(sweep.startedAt))) },
    ...(sweep.status === 'running' ? [{ list: RUNNING_SWEEPS }] : []),
  ]);
}

export async function readSweep(sweeps: SweepStore, id: string): Promise<Sweep> {
  const held = await sweeps.get(id);
  if (!held) throw new Problem(404, 'SWEEP_NOT_FOUND', `There is no sweep ${id}. GET /api/ops/sweeps lists them.`);
  return sweepSchema.parse(held.value);
}

/** Newest first. */
export async function listSweeps(sweeps: SweepStore, { cursor, limit }: PageQuery): Promise<Page<Sweep>> {
  return mapPage(await takePage(sweeps.find(ALL_SWEEPS, { after: cursor, expected: limit + 1 }), limit), (record) =>
    sweepSchema.parse(record),
  );
}
