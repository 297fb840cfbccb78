import { createHash } from 'node:crypto';
import type { ConfigReader } from '../config/config.ts';
import type { Attempt, Outcome } from '../messages/flow.ts';
import type { Turn } from '../messages/turns.ts';
import { PeerWrite } from '../messages/unanswered.ts';
import { Failure } from '../platform/peers/failure.ts';
import { compositeKey, type Delivery, type DeliveryApi } from '../rules/index.ts';
import type { DeliveryServices } from './services.ts';
import type { DeliveryState } from './state.ts';
import { endpointOf } from './warehouse-endpoint.ts';

/** One event of one delivery, while it is that event's turn. */
export interface Handling {
  services: DeliveryServices;
  config: ConfigReader;
  attempt: Attempt;
  turn: Turn<DeliveryState>;
  event: string;
}

export interface Consignment {
  shippingPoint: string;
  deliveryType: string;
  /** Absent for a delivery that has been deleted. */
  api?: DeliveryApi;
  content?: Delivery;
}

export function waitingFor(warehouse: string): Outcome {
  return { status: 'waiting', detail: `The warehouse ${warehouse} is slow to answer.`, progress: { warehouse } };
}

/** Sends to the warehouse and, once it has accepted, writes the monitoring row. */
export async function transmit(handling: Handling, warehouse: string, consignment: Consignment): Promise<Outcome> {
  const { services, config, attempt, turn, event } = handling;
  const { transmissions, clock, settings, lanes } = services;
  const { messageId, correlationId } = attempt;
  const done: Outcome = { status: 'done', detail: `Sent to the warehouse ${warehouse}.` };
  const { docId, holders } = turn.state;
  // A corrected payload may be of another delivery, which the warehouse must not take for a repeat.
  const id = `${messageId}-${createHash('sha256')
    .update(compositeKey(warehouse, docId, event))
    .digest('hex')
    .slice(0, 12)}`;
  if (await transmissions.get(id)) return done;

  const post = await endpointOf(warehouse, config, settings);
  const sequence = turn.state.sequence + 1;
  const { shippingPoint, deliveryType, api = null, content = null } = consignment;
  const send = async (): Promise<void> => {
    // Noted first: if no answer comes, the warehouse may have it all the same, and must hear if it is deleted.
    await turn.update({
      sequence,
      lastKnown: { shippingPoint, deliveryType },
      holders: [...new Set([...holders, warehouse])],
    });
    const cloudEvent = {
      specversion: '1.0',
      id,
      source: '/quote-to-ship/deliveries',
      type: `quote-to-ship.delivery.${event.toLowerCase()}.v1`,
      subject: docId,
      time: clock.now().toISOString(),
      sequence: String(sequence).padStart(10, '0'),
      datacontenttype: 'application/json',
      data: { docId, event, sequence, warehouse, shippingPoint, deliveryType, api, delivery: content },
    };
    const write = new PeerWrite(services);
    await post(cloudEvent, correlationId).catch(async (error: unknown) => {
      if (error instanceof Failure && error.particulars.wasTurnedAway) await turn.update({ holders });
      const landsBy = write.landsByAfter(error);
      if (landsBy) turn.holdOthersBack(landsBy);
      throw error;
    });
    turn.holdOthersBack(undefined);
  };
  const peer = `warehouse:${warehouse}`;
  const wasSent = await lanes.run(peer, () => attempt.using(peer, send));
  if (!wasSent) return waitingFor(warehouse);

  const now = clock.now();
  const { date: dateSent, time: timeSent } = clock.wallTime(now);
  const sent = { docId, warehouse, event, sequence, sentAt: now.toISOString(), dateSent, timeSent, messageId };
  await transmissions.save(undefined, { id, docType: 'DELIVERY', ...sent });
  return done;
}
