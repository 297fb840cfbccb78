import { Failure } from '../platform/peers/failure.ts';
import type { DeadLetter, Queues } from '../platform/queues/queues.ts';
import { settleAll } from '../platform/scheduling/settle-all.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import type { Log } from '../platform/telemetry/log.ts';
import { accept } from './accept.ts';
import { announce } from './announce.ts';
import type { Flow } from './flow.ts';
import { type LedgerServices, queueOf } from './ledger.ts';
import { failed } from './transitions.ts';

const TIME_ALLOWED_MS = 4 * 60_000;

/**
 * Moves what the broker itself has given up on into the ledger, so that operators have one list. A timer does this
 * and not a trigger, since Azure's scaling is reported not to see a Service Bus dead-letter queue.
 */
export function drainDeadLetters<Services extends LedgerServices & { queues: Queues }>(
  services: Services,
  flows: readonly Flow<Services>[],
  log: Log,
): Promise<void> {
  const deadline = performance.now() + TIME_ALLOWED_MS;
  return settleAll(
    flows.map(async (flow) => {
      const take = (letter: DeadLetter): Promise<void> => takeLetter(services, flow, letter, log);
      let drained: number;
      do drained = await services.queues.drain(queueOf(flow.name), take);
      while (drained > 0 && performance.now() < deadline);
    }),
  );
}

function takeLetter<Services extends LedgerServices>(
  services: Services,
  flow: Flow<Services>,
  { id, body, reason }: DeadLetter,
  log: Log,
): Promise<void> {
  const { ledger, clock, settings } = services;
  const cause = `The broker gave up on it (${reason.slice(0, 500)}).`;
  return retryOnConflict(async () => {
    const held = await ledger.get(Buffer.from(body).toString());
    if (held?.value.flow !== flow.name) {
      const failure = new Failure(
        'QUEUE_MESSAGE_UNREADABLE',
        `${cause} Its body names no message of this flow. Look at its payload, then replay or discard it.`,
      );
      const sender = { actor: { by: 'the broker', via: null }, correlationId: log.correlationId, log };
      await accept(
        services,
        flow,
        { identity: `dead letter ${id}`, payload: { bytes: body, headers: {} }, failure },
        sender,
      );
      return;
    }
    // Otherwise it was a spare copy: the message has ended, is under a lease, or has a later attempt planned.
    const { nextAttemptAt } = held.value;
    if (nextAttemptAt === null || nextAttemptAt > clock.now().toISOString()) return;
    const failure = new Failure(
      'BROKER_DEAD_LETTERED',
      `${cause} Look in the log for why its worker failed, then replay.`,
    );
    await announce(services, (await ledger.save(held, failed(held.value, failure, settings, clock.now()))).value, log);
  });
}
