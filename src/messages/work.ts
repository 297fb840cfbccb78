import { setTimeout as sleep } from 'node:timers/promises';
import { Problem } from '../platform/http/problem.ts';
import { Failure } from '../platform/peers/failure.ts';
import { Conflict, retryOnConflict } from '../platform/storage/faults.ts';
import type { Held } from '../platform/storage/indexed-records.ts';
import type { Log } from '../platform/telemetry/log.ts';
import { inTrace } from '../platform/telemetry/tracing.ts';
import type { Attempt, Flow } from './flow.ts';
import { forcedHolds } from './forcing.ts';
import type { LedgerServices } from './ledger.ts';
import { codeOf, type MessageRecord } from './message.ts';
import { advanced, concluded, failed, leased, secondsUntilDue } from './transitions.ts';

/** The broker's clock may run this far ahead of ours. */
const CLOCK_SKEW_SECONDS = 5;

class LeaseLost extends Error {}

/** Makes one attempt at a message, if it is due and nobody else has it. */
export async function workOn<Services extends LedgerServices>(
  services: Services,
  flow: Flow<Services>,
  id: string,
  logFor: (correlationId: string, traceparent: string | null) => Log,
): Promise<void> {
  const { ledger, clock, settings } = services;
  const lease = await takeLease(services, flow.name, id);
  if (!lease) return;
  const { correlationId, traceparent, progress, payloads, actions } = lease.message;
  const log = logFor(correlationId, traceparent);

  let change: (message: MessageRecord) => MessageRecord;
  try {
    const payload = await ledger.payloadOf(payloads.at(-1) ?? payloads[0]);
    const keepAlive: Attempt['keepAlive'] = async (noted) => {
      await lease.update((message) => advanced(leased(message, clock.now()), noted));
    };
    const asked = { isReplay: actions.length > 0, forced: forcedHolds(lease.message, flow) };
    const outcome = await inTrace(log.traceparent, () =>
      flow.work({ messageId: id, correlationId, ...asked, payload, progress, log, keepAlive }, services),
    );
    change = (message) => concluded(message, outcome, clock.now());
  } catch (error) {
    if (error instanceof LeaseLost) return log.warn('lease lost', { messageId: id });
    if (!(error instanceof Failure)) log.error('attempt failed', { messageId: id, error });
    change = (message) => failed(message, asFailure(error), settings, clock.now());
  }

  try {
    await announce(services, await lease.update(change), log);
  } catch (error) {
    if (!(error instanceof LeaseLost)) throw error;
    log.warn('lease lost', { messageId: id });
  }
}

/** Logs where a message now stands, and has a worker woken when its next attempt is due. */
export async function announce({ ledger, clock }: LedgerServices, message: MessageRecord, log: Log): Promise<void> {
  const { id: messageId, flow, key, status, correlationId } = message;
  log[status === 'dead' ? 'error' : 'info']('message', {
    correlationId,
    messageId,
    flow,
    key,
    status,
    code: codeOf(message),
  });
  const delay = secondsUntilDue(message, clock.now());
  if (delay !== undefined) await ledger.wake(message, delay, log);
}

interface Lease {
  message: MessageRecord;
  /** Throws LeaseLost if the message is no longer ours. */
  update(change: (message: MessageRecord) => MessageRecord): Promise<MessageRecord>;
}

function takeLease({ ledger, clock }: LedgerServices, flow: string, id: string): Promise<Lease | undefined> {
  return retryOnConflict(async () => {
    const found = await ledger.records.get(id);
    if (found?.value.flow !== flow) throw new Error(`The queue of the flow ${flow} names no message of the ledger`);
    const early = secondsUntilDue(found.value, clock.now());
    if (early === undefined || early > CLOCK_SKEW_SECONDS) return undefined;
    if (early > 0) await sleep(early * 1000);

    let held: Held<MessageRecord> = await ledger.save(found, leased(found.value, clock.now()));
    const update: Lease['update'] = async (change) => {
      // Nobody else writes a message while its lease holds, so a Conflict means that it has run out.
      held = await ledger.save(held, change(held.value)).catch((error: unknown) => {
        throw error instanceof Conflict ? new LeaseLost() : error;
      });
      return held.value;
    };
    return { message: held.value, update };
  });
}

/** What was not foreseen is tried again: a restart or a release may cure it. */
function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  if (error instanceof Problem) return new Failure(error.code, error.message, { isPassing: true });
  const message = 'This is a fault on our side. The log has the cause under the correlation id.';
  return new Failure('INTERNAL_ERROR', message, { isPassing: true });
}
