import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import type { Actor } from '../platform/http/auth.ts';
import { messageOf, Problem } from '../platform/http/problem.ts';
import { inChunks } from '../platform/scheduling/chunks.ts';
import { Conflict, retryOnConflict } from '../platform/storage/faults.ts';
import { ifUnreadable } from '../platform/storage/formats.ts';
import type { Candidate, Held } from '../platform/storage/indexed-records.ts';
import type { Log } from '../platform/telemetry/log.ts';
import { settleAttempt } from './booking.ts';
import { dueOn, expireIfDue } from './expiry.ts';
import { UNFINISHED_ACTIVATIONS } from './lists.ts';
import type { QuoteRecord } from './records.ts';
import { remindPeople } from './reminders.ts';
import type { QuoteServices } from './services.ts';
import { RUNNING_SWEEPS, readSweep, type Sweep, type SweepRecord, type SweepStore } from './sweep-store.ts';

export interface SweepServices extends QuoteServices {
  sweeps: SweepStore;
}

const QUOTES_A_CHECKPOINT = 50;
const HOLD_MS = 2 * 60_000;
const MOST_FAILURES_LISTED = 100;
/** A pass in which storage failed for some quote is followed by another, which reads only what is still due. */
const MOST_PASSES = 5;

/** Starts a sweep and works on it for the time allowed, and then sends the day's reminders. Sweeps that overlap do no harm. */
export async function startSweep(services: SweepServices, actor: Actor, log: Log): Promise<Sweep> {
  const { sweeps, clock } = services;
  const id = randomUUID();
  await work(services, log, undefined, {
    id,
    ...actor,
    status: 'running',
    businessDate: clock.today(),
    startedAt: clock.now().toISOString(),
    finishedAt: null,
    quotesExpired: 0,
    linesDeactivated: 0,
    activationsSettled: 0,
    failureCount: 0,
    failures: [],
    position: null,
    passes: 0,
    storageFailed: false,
    heldUntil: null,
  });
  await remindPeople(services, log);
  return readSweep(sweeps, id);
}

/** Goes on with a sweep that ran out of time, or whose invocation died. */
export async function continueSweeps(services: SweepServices, log: Log): Promise<void> {
  for await (const { read } of services.sweeps.candidates(RUNNING_SWEEPS)) {
    const held = await read().catch(ifUnreadable);
    const isFree = held && 'value' in held && (held.value.heldUntil ?? '') <= services.clock.now().toISOString();
    if (isFree) return work(services, log, held, held.value);
  }
}

async function work(
  services: SweepServices,
  log: Log,
  read: Held<SweepRecord> | undefined,
  from: SweepRecord,
): Promise<void> {
  const { sweeps, clock, settings } = services;
  const deadline = performance.now() + settings.SWEEP_SECONDS * 1000;
  const newPass = { passes: from.passes + 1, failures: [], failureCount: 0, storageFailed: false };
  const sweep = structuredClone(from.position ? from : { ...from, ...newPass });
  let held = read;
  const checkpoint = async (isHolding: boolean): Promise<void> => {
    const heldUntil = isHolding ? new Date(clock.now().getTime() + HOLD_MS).toISOString() : null;
    held = await sweeps.save(held, { ...sweep, heldUntil });
  };
  try {
    await checkpoint(true);
    for await (const position of pass(services, sweep, log)) {
      sweep.position = position;
      const hasTime = performance.now() < deadline;
      await checkpoint(hasTime);
      if (!hasTime) return;
    }
    sweep.position = null;
    if (!sweep.storageFailed || sweep.passes === MOST_PASSES) {
      sweep.status = 'done';
      sweep.finishedAt = clock.now().toISOString();
    }
    await checkpoint(false);
    const { id, status, businessDate, quotesExpired, linesDeactivated, failureCount } = sweep;
    log.info('sweep', { id, status, businessDate, quotesExpired, linesDeactivated, failureCount });
  } catch (error) {
    // Another invocation has taken the sweep over.
    if (!(error instanceof Conflict)) throw error;
  }
}

/** Works through both lists from the sweep's position, counting in the sweep. Yields the position after each batch. */
async function* pass(services: SweepServices, sweep: SweepRecord, log: Log): AsyncIterable<SweepRecord['position']> {
  const { list, after } = sweep.position ?? { list: 'activations', after: '' };
  const each = (
    batch: Candidate<QuoteRecord>[],
    act: (quote: Candidate<QuoteRecord>) => Promise<void>,
  ): Promise<unknown> =>
    pMap(batch, (quote) => act(quote).catch((error: unknown) => noteFailure(sweep, quote.id, error, log)), {
      concurrency: 8,
    });

  if (list === 'activations') {
    const unfinished = services.quotes.records.candidates(UNFINISHED_ACTIVATIONS, { after });
    for await (const batch of inChunks(unfinished, QUOTES_A_CHECKPOINT)) {
      await each(batch, ({ read }) =>
        retryOnConflict(async () => {
          const held = await read();
          if (!held) return;
          await settleAttempt(services, held, await services.priceBooks.read(held.value));
          sweep.activationsSettled += 1;
        }),
      );
      yield { list, after: batch.at(-1)?.row ?? after };
    }
  }
  const due = dueOn(services, sweep.businessDate, list === 'expiring' ? after : undefined);
  for await (const batch of inChunks(due, QUOTES_A_CHECKPOINT)) {
    await each(batch, async (quote) => {
      const lines = await expireIfDue(services, quote, sweep);
      if (lines === undefined) return;
      sweep.quotesExpired += 1;
      sweep.linesDeactivated += lines;
    });
    yield { list: 'expiring', after: batch.at(-1)?.row ?? after };
  }
}

function noteFailure(sweep: SweepRecord, quote: string, error: unknown, log: Log): void {
  log.error('sweep failed for a quote', { sweep: sweep.id, quote, error });
  sweep.failureCount += 1;
  sweep.storageFailed ||= error instanceof Problem && error.status === 503;
  if (sweep.failures.length < MOST_FAILURES_LISTED)
    sweep.failures.push({ quote, message: messageOf(error).slice(0, 500) });
}
