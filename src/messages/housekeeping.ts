import pMap from 'p-map';
import { Failure } from '../platform/peers/failure.ts';
import { inChunks } from '../platform/scheduling/chunks.ts';
import { Conflict } from '../platform/storage/faults.ts';
import { descending, keyOf } from '../platform/storage/keys.ts';
import type { RowRange } from '../platform/storage/table.ts';
import type { Log } from '../platform/telemetry/log.ts';
import { after } from '../platform/time/instants.ts';
import { announce } from './announce.ts';
import type { Flow } from './flow.ts';
import { type HeldMessage, type LedgerServices, retainedSince } from './ledger.ts';
import { listOfStatus, TO_CHECK } from './lists.ts';
import { FINISHED } from './message.ts';
import { failed, GRACE_SECONDS } from './transitions.ts';

const TIME_ALLOWED_MS = 5 * 60_000;
const LONGEST_BETWEEN_CHECKS = 30 * 60;

/** Queues again what was accepted and is not moving: its queue message is lost, or its worker has died. */
export function recoverMessages(services: LedgerServices, log: Log): Promise<void> {
  const { ledger, clock, settings } = services;
  return visit(services, TO_CHECK, { before: keyOf(clock.now().toISOString()) }, log, async (held) => {
    const now = clock.now();
    const { leasedUntil, nextAttemptAt } = held.value;
    if (leasedUntil !== null) {
      if (leasedUntil > now.toISOString()) return;
      const lost = new Failure('WORKER_LOST', 'Its worker stopped before it had finished.', { isPassing: true });
      return announce(services, (await ledger.save(held, failed(held.value, lost, settings, now))).value, log);
    }
    // It may just be far back in a long queue, so the later it is, the less often it is queued again.
    const secondsLate = (now.getTime() - Date.parse(nextAttemptAt ?? '')) / 1000;
    const checkAt = after(now, Math.min(Math.max(secondsLate, GRACE_SECONDS), LONGEST_BETWEEN_CHECKS));
    await announce(services, (await ledger.save(held, { ...held.value, checkAt })).value, log);
  });
}

/** Removes the messages that finished longer ago than the retention period, with their payloads. */
export async function purgeMessages<Services extends LedgerServices>(
  services: Services,
  flows: readonly Flow<Services>[],
  log: Log,
): Promise<void> {
  const { ledger } = services;
  const cutOff = retainedSince(services);
  const purge = (status: (typeof FINISHED)[number]): Promise<void> => {
    return visit(services, listOfStatus(status), { after: descending(Date.parse(cutOff)) }, log, async (held) => {
      const { finishedAt, flow, payloads } = held.value;
      if (finishedAt === null || finishedAt >= cutOff) return;
      await ledger.remove(held);
      await flows.find(({ name }) => name === flow)?.forget?.(payloads[0].headers, services);
    });
  };
  await Promise.all([...FINISHED.map(purge), ledger.tally.forgetBefore(cutOff.slice(0, 10))]);
}

/** Moves the messages that release 0.1.0 stored into today's ledger. Until then they cost more to list. */
export async function moveFirstLedger({ ledger }: LedgerServices, log: Log): Promise<void> {
  await forEach(ledger.first.all(), log, async ({ read }) => {
    const held = await read();
    if (held) await ledger.move(held);
  });
  ledger.first.forget();
}

function visit(
  { ledger }: LedgerServices,
  list: string,
  range: RowRange,
  log: Log,
  act: (held: HeldMessage) => Promise<void>,
): Promise<void> {
  return forEach(ledger.entries(list, range), log, async (entry) => {
    const held = await ledger.onList(list, entry);
    if (held) await act(held);
  });
}

/** What it has no time for, or fails on, stays on its list for the next run. */
async function forEach<Entry extends { id: string }>(
  entries: AsyncIterable<Entry>,
  log: Log,
  act: (entry: Entry) => Promise<void>,
): Promise<void> {
  const deadline = performance.now() + TIME_ALLOWED_MS;
  const visitOne = (entry: Entry): Promise<void> =>
    act(entry).catch((error: unknown) => {
      // After a Conflict it is moving after all.
      if (!(error instanceof Conflict)) log.error('housekeeping failed for a message', { messageId: entry.id, error });
    });
  for await (const batch of inChunks(entries, 100)) {
    await pMap(batch, visitOne, { concurrency: 8 });
    if (performance.now() > deadline) return;
  }
}
