import { setTimeout as sleep } from 'node:timers/promises';
import { type Attempt, MS_AN_INVOCATION, type Outcome } from '../messages/flow.ts';
import type { Batch } from '../rules/index.ts';
import { Claims } from './claims.ts';
import { BRH, Tenant } from './hub.ts';
import { type Cancellation, type Outline, PORTION, type Result } from './plan.ts';
import { Progress } from './progress.ts';
import { Sender } from './sender.ts';
import type { BatchServices } from './services.ts';

const STORE_EVERY_MS = 1000;
const LOOK_FOR_CANCELLATION_EVERY_MS = 500;

/** One attempt at an upload. */
export async function runUpload(attempt: Attempt, services: BatchServices, outline: Outline): Promise<Outcome> {
  const progress = await Progress.of(services.storage, attempt.messageId, outline);
  const run = new UploadRun(attempt, services, outline, progress);
  // One that was cancelled before it began ends even while the hub is down.
  if (progress.begun.length === 0 && (await run.cancellation())) return run.outcome(true);
  return attempt.using(BRH, async () => run.carryOut(await Tenant.of(services.brh, services.settings)));
}

class UploadRun {
  private readonly deadline = performance.now() + MS_AN_INVOCATION;
  private readonly claims: Claims;
  private looked: { at: number; found: Promise<Cancellation | undefined> } | undefined;

  constructor(
    private readonly attempt: Attempt,
    private readonly services: BatchServices,
    private readonly outline: Outline,
    private readonly progress: Progress,
  ) {
    this.claims = new Claims(services, attempt.messageId);
  }

  cancellation(): Promise<Cancellation | undefined> {
    if (!this.looked || performance.now() - this.looked.at > LOOK_FOR_CANCELLATION_EVERY_MS)
      this.looked = { at: performance.now(), found: this.progress.plan.cancellation() };
    return this.looked.found;
  }

  async carryOut(tenant: Tenant): Promise<Outcome> {
    const { progress } = this;
    const begunEarlier = progress.begun;
    const sender = this.senderFor(tenant, async () => !(await this.cancellation()));
    for (let index = 0; index * PORTION < this.outline.batches && !sender.isStopped; index++) {
      if (await this.cancellation()) break;
      await this.workOn(index, (open, results) => sender.send(open, results));
    }
    if (!(await this.cancellation())) {
      await this.noteCounts();
      if (sender.error) throw sender.error;
      return this.outcome(false);
    }

    // The counts must say what the hub has, so whatever was posted and not answered is looked up.
    const mayStillLand = await this.claims.hasUnanswered(
      this.attempt.messageId,
      this.services.clock.now().toISOString(),
    );
    const looker = this.senderFor(tenant, async () => true);
    for (const index of progress.begun) {
      const isInDoubt = (batch: Batch): boolean => begunEarlier.includes(index) || sender.hasPosted(batch);
      await this.workOn(index, (open, results) => looker.lookFor(open.filter(isInDoubt), results));
    }
    await this.noteCounts();
    if (looker.error) throw looker.error;
    return this.outcome(!looker.isStopped && !mayStillLand);
  }

  /** `isSettled` says of a cancelled upload that nothing is in doubt any more. */
  async outcome(isSettled: boolean): Promise<Outcome> {
    const { rows, faultyRows } = this.outline;
    const { created, alreadyPresent, rejected } = this.progress.counts;
    const detail = `${created} created, ${alreadyPresent} already present, ${rejected + faultyRows} rejected, of ${rows} rows.`;
    if (created + alreadyPresent + rejected + faultyRows === rows) return { status: 'done', detail };
    const cancellation = isSettled && (await this.progress.plan.cancellation());
    return cancellation
      ? { status: 'skipped', reason: 'CANCELLED', detail: `Cancelled by ${cancellation.by}. ${detail}` }
      : { status: 'waiting', detail };
  }

  private senderFor(tenant: Tenant, isWanted: () => Promise<boolean>): Sender {
    const { BRH_CONCURRENCY: concurrency, BRH_BATCH_SIZE: batchSize = 1 } = this.services.settings;
    const mayGoOn = async (): Promise<boolean> => {
      await this.attempt.keepAlive();
      return performance.now() < this.deadline && isWanted();
    };
    return new Sender(tenant, this.claims, { ...this.outline, concurrency, batchSize, mayGoOn });
  }

  /** Stores the results each second, and at the end even if the upload was discarded meanwhile. */
  private async workOn(
    index: number,
    work: (open: Batch[], results: Map<Batch, Result>) => Promise<void>,
  ): Promise<void> {
    const { progress } = this;
    if (progress.isSettled(index)) return;
    const planned = await progress.plan.batches(index);
    const results = new Map<Batch, Result>();
    await progress.store(index, planned, results);
    const working = work(progress.openIn(index, planned), results).then(() => true);
    try {
      while (!(await Promise.race([working, sleep(STORE_EVERY_MS, false, { ref: false })]))) {
        await progress.store(index, planned, results);
        await this.noteCounts();
      }
    } finally {
      await working;
      await progress.store(index, planned, results);
    }
    await this.noteCounts();
  }

  private noteCounts(): Promise<void> {
    return this.attempt.keepAlive(
      Object.fromEntries(Object.entries(this.progress.counts).map(([name, count]) => [name, String(count)])),
    );
  }
}
