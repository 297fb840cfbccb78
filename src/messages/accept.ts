import { createHash } from 'node:crypto';
import pMap from 'p-map';
import type { Actor } from '../platform/http/auth.ts';
import type { Failure } from '../platform/peers/failure.ts';
import type { Log } from '../platform/telemetry/log.ts';
import { announce } from './announce.ts';
import type { Flow, Payload } from './flow.ts';
import { fitsInRow, type LedgerServices } from './ledger.ts';
import type { MessageRecord } from './message.ts';
import { concluded, failed, queued } from './transitions.ts';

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

export function flowOfId(id: string): string {
  return id.slice(0, id.lastIndexOf('-'));
}

/** Once this has answered, the message is in the ledger and the sender can be told 202. */
export async function accept<Services extends LedgerServices>(
  services: Services,
  flow: Flow<Services>,
  arrival: Arrival,
  sender: Sender,
): Promise<Receipt> {
  const [receipt] = await acceptAll(services, flow, [arrival], sender);
  return receipt as Receipt;
}

/** Likewise for several at once, with their receipts in the same order. */
export async function acceptAll<Services extends LedgerServices>(
  services: Services,
  flow: Flow<Services>,
  arrivals: readonly Arrival[],
  sender: Sender,
): Promise<Receipt[]> {
  const ids = arrivals.map(({ identity }) => messageIdOf(flow, identity));
  const firstAt = new Map(ids.map((id, at) => [id, at] as const).reverse());
  const start = services.clock.now().getTime();
  const messages = await pMap(
    arrivals,
    // A millisecond apart, since the time of receipt is what keeps their order.
    async (arrival, at) =>
      firstAt.get(ids[at] ?? '') === at
        ? received(services, flow, arrival, sender, new Date(start - arrivals.length + 1 + at))
        : [],
    { concurrency: 8 },
  );
  const added = await services.ledger.add(messages.flat());
  await pMap(added, (message) => announce(services, message, sender.log), { concurrency: 8 });
  const isNew = new Set(added.map(({ id }) => id));
  return ids.map((id, at) => ({ id, duplicate: !isNew.has(id) || firstAt.get(id) !== at }));
}

/** None for a large duplicate, whose payload is then not stored again. */
async function received<Services extends LedgerServices>(
  services: Services,
  flow: Flow<Services>,
  { identity, payload, key: known, failure }: Arrival,
  { actor, correlationId, log }: Sender,
  now: Date,
): Promise<MessageRecord[]> {
  const { ledger, settings } = services;
  const id = messageIdOf(flow, identity);
  if (!fitsInRow(payload) && (await ledger.get(id))) return [];
  const [key, stored, verdict] = await Promise.all([
    known ?? flow.keyOf(payload, services),
    ledger.putPayload(id, payload, { isFirst: true }),
    failure ? undefined : flow.skipAtIntake?.(payload, services),
  ]);
  const message: MessageRecord = {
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
    peer: null,
    ...queued(now),
  };
  if (failure) return [failed(message, failure, settings, now)];
  return [verdict ? concluded(message, verdict, now) : message];
}
