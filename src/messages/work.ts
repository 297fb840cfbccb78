import { Problem } from '../platform/http/problem.ts';
import { Failure } from '../platform/peers/failure.ts';
import { logFor, type Sink } from '../platform/telemetry/log.ts';
import { inTrace } from '../platform/telemetry/tracing.ts';
import { announce } from './announce.ts';
import type { Attempt, Flow } from './flow.ts';
import { forcedHolds } from './forcing.ts';
import { Lease, LeaseLost } from './lease.ts';
import type { LedgerServices } from './ledger.ts';
import { isParked, type MessageRecord } from './message.ts';
import { Gate, MustWait } from './peers/gate.ts';
import { ensureWatch } from './peers/watch.ts';
import { concluded, failed, parked } from './transitions.ts';

/** Makes one attempt at a message, if it is due and nobody else has it. One that `isForAnother` is left as it is, and the answer is `passed`. */
export async function workOn<Services extends LedgerServices>(
  services: Services,
  flow: Flow<Services>,
  id: string,
  sink: Sink,
  isForAnother?: (message: MessageRecord) => boolean,
): Promise<'passed' | undefined> {
  const { ledger, clock, settings } = services;
  const lease = await Lease.take(services, flow.name, id, isForAnother);
  if (!(lease instanceof Lease)) return lease;
  const { correlationId, traceparent, progress, payloads, actions } = lease.message;
  const log = logFor(sink, correlationId, traceparent);
  const gate = new Gate(services, lease.message, flow, log);

  let change: (message: MessageRecord) => MessageRecord;
  try {
    const attempt: Attempt = {
      messageId: id,
      correlationId,
      isReplay: actions.some(({ action }) => action === 'replay'),
      forced: forcedHolds(lease.message, flow),
      payload: await ledger.payloadOf(payloads.at(-1) ?? payloads[0]),
      progress,
      log,
      keepAlive: (noted) => lease.renew(noted).then(() => gate.assertNotPaused()),
      using: (peer, calls) => gate.using(peer, calls),
    };
    const outcome = await inTrace(log.traceparent, () => flow.work(attempt, services));
    change = (message) => concluded(message, outcome, clock.now());
  } catch (error) {
    if (error instanceof LeaseLost) return void log.warn('lease lost', { messageId: id });
    gate.blame(error);
    if (!(error instanceof Failure || error instanceof MustWait)) log.error('attempt failed', { messageId: id, error });
    change = (message) =>
      error instanceof MustWait
        ? parked(message, error.message, clock.now())
        : failed(message, asFailure(error), settings, clock.now(), gate.outage);
  }

  try {
    const message = await lease.update((leased) => change({ ...leased, peer: gate.peer ?? leased.peer }));
    await announce(services, message, log);
    if (message.peer && isParked(message)) await ensureWatch(services, message.peer, log);
  } catch (error) {
    if (!(error instanceof LeaseLost)) throw error;
    log.warn('lease lost', { messageId: id });
  }
  return undefined;
}

/** What was not foreseen is tried again: a restart or a release may cure it. */
function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  if (error instanceof Problem) return new Failure(error.code, error.message, { isPassing: true });
  const message = 'This is a fault on our side. The log has the cause under the correlation id.';
  return new Failure('INTERNAL_ERROR', message, { isPassing: true });
}
