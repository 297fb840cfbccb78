import { createHash } from 'node:crypto';
import type { Actor } from '../platform/http/auth.ts';
import type { Failure } from '../platform/peers/failure.ts';
import { Conflict } from '../platform/storage/faults.ts';
import type { Log } from '../platform/telemetry/log.ts';
import type { Flow, Payload } from './flow.ts';
import type { LedgerServices } from './ledger.ts';
import type { MessageRecord } from './message.ts';
import { failed, queued } from './transitions.ts';
import { announce } from './work.ts';

export interface Sender {
  actor: Actor;
  correlationId: string;
  log: Log;
}

export interface Arrival {
  /** Two arrivals of a flow with the same identity are one message. */
  identity: string | Uint8Array;
  payload: Payload;
  /** Its business key, where the caller has read the payload already. */
  key?: string;
  /** Makes it a dead letter from the start. */
  failure?: Failure;
}

export interface Receipt {
  id: string;
  duplicate: boolean;
}

/** The prefix also keeps the Functions library from reading an id such as 12e34 as a number. */
export function messageIdOf({ name }: { name: string }, identity: Arrival['identity']): string {
  return `${name}-${createHash('sha256').update(identity).digest('hex').slice(0, 32)}`;
}

/** Once this has answered, the message is in the ledger and the sender can be told 202. */
export async function accept<Services extends LedgerServices>(
  services: Services,
  flow: Flow<Services>,
  { identity, payload, key: known, failure }: Arrival,
  { actor, correlationId, log }: Sender,
): Promise<Receipt> {
  const { ledger, clock, settings } = services;
  const id = messageIdOf(flow, identity);
  if (await ledger.records.get(id)) return { id, duplicate: true };

  const now = clock.now();
  const [key, stored] = await Promise.all([known ?? flow.keyOf(payload, services), ledger.putPayload(id, payload)]);
  const received: MessageRecord = {
    id,
    flow: flow.name,
    key,
    correlationId,
    traceparent: log.traceparent,
    receivedAt: now.toISOString(),
    receivedFrom: actor.via ?? actor.by,
    payloads: [stored],
    attempts: [],
    actions: [],
    progress: {},
    ...queued(now),
  };
  const message = failure ? failed(received, failure, settings, now) : received;
  try {
    await ledger.save(undefined, message);
  } catch (error) {
    if (error instanceof Conflict) return { id, duplicate: true };
    throw error;
  }
  await announce(services, message, log);
  return { id, duplicate: false };
}
