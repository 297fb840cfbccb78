import { createHash } from 'node:crypto';
import type { ConfigReader } from '../config/config.ts';
import type { Attempt, Outcome } from '../messages/flow.ts';
import type { Turn } from '../messages/turns.ts';
import { PeerWrite } from '../messages/unanswered.ts';
import { Failure } from '../platform/peers/failure.ts';
import { CREATED, compositeKey, DELETED, type Telling } from '../rules/index.ts';
import { HeldDeliveries } from './held-deliveries.ts';
import { type Consignment, onceAccepted, onceTried, type WarehouseRequest } from './pictures.ts';
import type { DeliveryServices } from './services.ts';
import { type DeliveryState, sequenceFloor } from './state.ts';
import { endpointOf } from './warehouse-endpoint.ts';

/** One event of one delivery, while it is that event's turn. */
export interface Handling {
  services: DeliveryServices;
  config: ConfigReader;
  attempt: Attempt;
  turn: Turn<DeliveryState>;
  /** What the message is about. A warehouse may get it under another name. */
  event: string;
}

export function waitingFor(warehouse: string): Outcome {
  return { status: 'waiting', detail: `The warehouse ${warehouse} is slow to answer.`, progress: { warehouse } };
}

/** Tells each warehouse. One's failure does not keep the news from the next, and is thrown at the end. */
export async function tellAll(
  handling: Handling,
  tellings: readonly Telling[],
  consignment: Consignment,
): Promise<Outcome> {
  const unfinished = new Map<string, { error: unknown } | undefined>();
  for (const telling of tellings) {
    const { warehouse } = telling;
    try {
      if (!unfinished.has(warehouse) && !(await tell(handling, telling, consignment)))
        unfinished.set(warehouse, undefined);
    } catch (error) {
      unfinished.set(warehouse, { error });
    }
  }
  const failed = [...unfinished.values()].find(Boolean);
  if (failed) throw failed.error;
  const [slow] = unfinished.keys();
  if (slow) return waitingFor(slow);
  const sentences = tellings.map(({ warehouse, event, reason }) =>
    reason
      ? `The warehouse ${warehouse} was told that it has moved.`
      : `Sent to the warehouse ${warehouse}${event === handling.event ? '' : ` as ${event}`}.`,
  );
  return { status: 'done', detail: sentences.join(' ') };
}

/** False if the warehouse is too slow to be called now. */
async function tell(handling: Handling, telling: Telling, consignment: Consignment): Promise<boolean> {
  const {
    attempt: { messageId },
    turn,
  } = handling;
  const { docId, pictures, unconfirmed } = turn.state;
  const { warehouse, event, reason } = telling;
  const departures = pictures[warehouse]?.departures;
  // A corrected payload may be of another delivery, and a delivery may come back. The warehouse must take neither for a repeat.
  const about = compositeKey(warehouse, docId, reason ?? handling.event, ...(departures ? [String(departures)] : []));
  const own = {
    ...telling,
    messageId,
    id: `${messageId}-${createHash('sha256').update(about).digest('hex').slice(0, 12)}`,
  };

  // Another message's creation may have arrived. Under its key, the warehouse gets no second one.
  const creation = unconfirmed.find((each) => each.warehouse === warehouse && each.event === CREATED);
  if (event !== CREATED || !creation || creation.id === own.id) return transmit(handling, own, consignment);
  if (!(await transmit(handling, { ...telling, id: creation.id, messageId: creation.messageId }, consignment)))
    return false;
  throw new PlanAgain();
}

/** What the warehouse has is now known better than when the plan was made. */
export class PlanAgain extends Error {}

/** Sends one request and, once the warehouse has accepted it, writes the monitoring row. */
async function transmit(handling: Handling, request: WarehouseRequest, consignment: Consignment): Promise<boolean> {
  const { services, config, attempt, turn } = handling;
  const { transmissions, clock, settings, lanes, storage } = services;
  const { id, messageId, warehouse, event } = request;
  const before = turn.state;
  const { docId } = before;
  const isDeletion = event === DELETED;
  const recorded = await transmissions.get(id);
  if (recorded) {
    // It is still unconfirmed if the attempt that sent it died just then.
    if (isDeletion || before.unconfirmed.some((each) => each.id === id))
      turn.note(onceAccepted(before, { ...request, event: recorded.value.event }, null));
    return true;
  }

  const post = await endpointOf(warehouse, config, settings);
  const sequence = Math.max(before.sequence, await sequenceFloor(services)) + 1;
  const send = async (): Promise<void> => {
    if (!before.holders.includes(warehouse)) await new HeldDeliveries(storage).add(docId, clock.today());
    await turn.update({ sequence, ...onceTried(before, request, consignment) });
    const cloudEvent = cloudEventOf(before, request, consignment, sequence, clock.now());
    const write = new PeerWrite(services);
    await post(cloudEvent, attempt.correlationId).catch(async (error: unknown) => {
      const { holders, pictures, unconfirmed } = before;
      if (error instanceof Failure && error.particulars.wasTurnedAway)
        await turn.update({ holders, pictures, unconfirmed });
      const landsBy = write.landsByAfter(error);
      if (landsBy) turn.holdOthersBack(landsBy);
      throw error;
    });
    // This message's request to another warehouse may still land.
    const isAllAnswered = turn.state.unconfirmed.every(
      (each) => each.messageId !== attempt.messageId || each.id === id,
    );
    if (isAllAnswered) turn.holdOthersBack(undefined);
  };
  const peer = `warehouse:${warehouse}`;
  if (!(await lanes.run(peer, () => attempt.using(peer, send)))) return false;

  const now = clock.now();
  const { date: dateSent, time: timeSent } = clock.wallTime(now);
  const sent = { docId, warehouse, event, sequence, sentAt: now.toISOString(), dateSent, timeSent, messageId };
  await transmissions.save(undefined, { id, docType: 'DELIVERY', ...sent });
  // A warehouse takes a key once, so after an earlier try it may have kept that try's state.
  const digest = isDeletion ? null : (consignment.digest ?? null);
  const earlier = before.unconfirmed.find((each) => each.id === id);
  turn.note(onceAccepted(turn.state, request, !earlier || earlier.digest === digest ? digest : null));
  return true;
}

function cloudEventOf(
  { docId, pictures }: DeliveryState,
  { id, warehouse, event, reason }: WarehouseRequest,
  consignment: Consignment,
  sequence: number,
  now: Date,
) {
  const isDeletion = event === DELETED;
  const told: Partial<Consignment> = isDeletion ? {} : consignment;
  const { api = null, content = null } = told;
  // A delivery that has moved leaves the shipping point under which this warehouse knows it.
  const shippingPoint = (isDeletion && pictures[warehouse]?.shippingPoint) || consignment.shippingPoint;
  const { deliveryType } = consignment;
  return {
    specversion: '1.0',
    id,
    source: '/quote-to-ship/deliveries',
    type: `quote-to-ship.delivery.${event.toLowerCase()}.v1`,
    subject: docId,
    time: now.toISOString(),
    sequence: String(sequence).padStart(10, '0'),
    datacontenttype: 'application/json',
    data: {
      docId,
      event,
      ...(reason && { reason }),
      sequence,
      warehouse,
      shippingPoint,
      deliveryType,
      api,
      delivery: content,
    },
  };
}
