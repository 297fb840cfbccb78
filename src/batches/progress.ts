import type { StorageAccount } from '../platform/storage/account.ts';
import type { Basis } from '../platform/storage/table.ts';
import type { Batch } from '../rules/index.ts';
import { noteCreations } from './creations.ts';
import { type Outline, Plan, type PlannedBatch, type Result, type Results } from './plan.ts';

export type Counts = Record<'created' | 'alreadyPresent' | 'rejected', number>;

interface Portion {
  results: Results;
  basis: Basis;
  counts: Counts;
}

/** The results of an upload so far, which are stored as they come. */
export class Progress {
  private readonly portions = new Map<number, Portion>();

  private constructor(
    private readonly storage: StorageAccount,
    private readonly upload: string,
    readonly plan: Plan,
  ) {}

  static async of(
    storage: StorageAccount,
    upload: string,
    { plan, rows, faultyRows, batches }: Outline,
  ): Promise<Progress> {
    const progress = new Progress(storage, upload, new Plan(storage, plan));
    const hasRepeats = rows - faultyRows > batches;
    for (const [index, stored] of await progress.plan.results()) {
      const counts = countsOf(hasRepeats ? await progress.plan.batches(index) : [], stored.value);
      progress.portions.set(index, { results: stored.value, basis: stored, counts });
    }
    return progress;
  }

  get counts(): Counts {
    const sum = (name: keyof Counts): number =>
      [...this.portions.values()].reduce((all, { counts }) => all + counts[name], 0);
    return { created: sum('created'), alreadyPresent: sum('alreadyPresent'), rejected: sum('rejected') };
  }

  /** The portions that an attempt has set out to send. */
  get begun(): number[] {
    return [...this.portions.keys()];
  }

  isSettled(index: number): boolean {
    return this.portions.get(index)?.results.every(Boolean) ?? false;
  }

  openIn(index: number, planned: readonly PlannedBatch[]): Batch[] {
    return planned.filter((_, at) => !this.portions.get(index)?.results[at]).map(({ batch }) => batch);
  }

  /** Stores what is new among the results. The first call for a portion marks it as begun. */
  async store(index: number, planned: readonly PlannedBatch[], settled: ReadonlyMap<Batch, Result>): Promise<void> {
    const earlier = this.portions.get(index);
    const fresh = planned.map(({ batch }, at) => (earlier?.results[at] ? undefined : settled.get(batch)));
    if (earlier && !fresh.some(Boolean)) return;
    const created = planned.flatMap(({ batch }, at) =>
      fresh[at]?.outcome === 'created' ? { batch, correlationIdentifier: fresh[at].correlationIdentifier ?? null } : [],
    );
    await noteCreations(this.storage, this.upload, created);
    const results = fresh.map((result, at) =>
      result ? { outcome: result.outcome, faults: result.faults } : (earlier?.results[at] ?? null),
    );
    const etag = await this.plan.saveResults(index, results, earlier?.basis);
    this.portions.set(index, { results, basis: { ...earlier?.basis, etag }, counts: countsOf(planned, results) });
  }
}

/** A row that repeats another is present, or rejected, with it. */
function countsOf(planned: readonly PlannedBatch[], results: Results): Counts {
  const counts = { created: 0, alreadyPresent: 0, rejected: 0 };
  for (const [at, result] of results.entries()) {
    if (!result) continue;
    counts[result.outcome] += 1;
    counts[result.outcome === 'rejected' ? 'rejected' : 'alreadyPresent'] += planned[at]?.repeats ?? 0;
  }
  return counts;
}
