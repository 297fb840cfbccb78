import type { ConfigReader } from '../config/config.ts';
import type { Flow, Payload, Skipped } from '../messages/flow.ts';
import { inTurn, stateOf } from '../messages/turns.ts';
import { Failure } from '../platform/peers/failure.ts';
import {
  CHANGED,
  DELETED,
  type DeliveryNotice,
  eventTypeOf,
  noticeOf,
  type Routing,
  relevanceOf,
  rowsThatCouldMatch,
} from '../rules/index.ts';
import { envelopeOf } from './envelope.ts';
import { ALREADY_SHIPPED, handleEvent, handleRequest, notOurs, skipped } from './keeping-in-step.ts';
import { type DeliveryRequest, requestIn } from './requests.ts';
import { readRouting } from './routing.ts';
import type { DeliveryServices } from './services.ts';
import { picturesOf, stateOfDelivery } from './state.ts';
import { eventTypes } from './tables.ts';
import { transmissionsOf } from './transmissions.ts';
import { waitingFor } from './transmit.ts';

const NOTHING_LEFT = ['ALREADY_CREATED', 'NOTHING_NEW', 'NEVER_TRANSMITTED'];

export const deliveryFlow: Flow<DeliveryServices> = {
  name: 'delivery',
  keepsOrder: true,
  forcible: [ALREADY_SHIPPED],

  async keyOf(payload, { config }) {
    const notice = await readNotice(payload, await config.reader());
    return 'delivery' in notice ? notice.delivery : null;
  },

  async skipAtIntake(payload, services) {
    const config = await services.config.reader();
    const notice = await readNotice(payload, config);
    if (notice instanceof Failure || 'request' in notice) return undefined;
    return 'status' in notice ? notice : verdictOnEvent(services, notice, await readRouting(config));
  },

  async work(attempt, services) {
    const config = await services.config.reader();
    const notice = await readNotice(attempt.payload, config);
    if (notice instanceof Failure) throw notice;
    if ('status' in notice) return notice;

    const routing = await readRouting(config);
    const verdict = 'event' in notice && (await verdictOnEvent(services, notice, routing));
    if (verdict) return verdict;
    const { warehouse } = attempt.progress;
    if (warehouse && services.lanes.isStuck(`warehouse:${warehouse}`)) return waitingFor(warehouse);

    return inTurn(services, stateOfDelivery(notice.delivery), attempt, async (turn) => {
      turn.note({ pictures: await picturesOf(services, turn.state) });
      const handling = { services, config, attempt, turn };
      const outcome = await ('event' in notice
        ? handleEvent({ ...handling, event: notice.event }, notice, routing)
        : handleRequest({ ...handling, event: notice.request }, notice, routing));
      // There is nothing left to tell if an earlier attempt has told it, and could not be marked as done.
      const isTold =
        outcome.status === 'skipped' &&
        turn.state.sequence > 0 &&
        !attempt.isReplay &&
        NOTHING_LEFT.includes(outcome.reason);
      const sent =
        isTold &&
        (await transmissionsOf(services.transmissions, notice.delivery)).find(
          ({ messageId }) => messageId === attempt.messageId,
        );
      return sent ? { status: 'done', detail: `Sent to the warehouse ${sent.warehouse}.` } : outcome;
    });
  },
};

/** A change that nobody has subscribed to may still have moved a delivery away from the warehouse that holds it. */
async function verdictOnEvent(
  { storage }: DeliveryServices,
  notice: DeliveryNotice,
  routing: Routing,
): Promise<Skipped | undefined> {
  if (notice.foreignCategory) return notOurs(notice.foreignCategory);
  const verdict = verdictWithoutSap(notice, routing);
  const ofItsType = { shippingPoint: null, deliveryType: notice.deliveryType, event: null };
  const mayBeHeld = verdict && notice.event === CHANGED && rowsThatCouldMatch(ofItsType, routing).length > 0;
  return mayBeHeld && (await stateOf(storage, stateOfDelivery(notice.delivery))).holders.length > 0
    ? undefined
    : verdict;
}

async function readNotice(
  payload: Payload,
  config: ConfigReader,
): Promise<DeliveryNotice | DeliveryRequest | Skipped | Failure> {
  const request = requestIn(payload);
  if (request) return request;
  const envelope = envelopeOf(payload);
  const remedy = 'Replay it with a corrected payload, or discard it.';
  if (!envelope) return new Failure('EVENT_UNREADABLE', `It is not a CloudEvent in JSON, or it has no type. ${remedy}`);
  const type = eventTypeOf(envelope.type, await config.rows(eventTypes));
  if (!type) {
    const detail = `The type ${envelope.type.slice(0, 255)} is not built in, and event-types has no row for it.`;
    return skipped({ reason: 'UNKNOWN_EVENT_TYPE', detail });
  }
  return (
    noticeOf(type, envelope.data) ??
    new Failure('EVENT_UNREADABLE', `Its data has no usable ${type.keyField}. ${remedy}`)
  );
}

/** Skips what the event alone shows to be of no concern. */
function verdictWithoutSap(notice: DeliveryNotice, routing: Routing): Skipped | undefined {
  const { shippingPoint, event } = notice;
  // A deletion is noted even when nobody is to hear of it, so that late events of that delivery are not sent.
  if (event === DELETED) return undefined;
  const [row] = rowsThatCouldMatch(notice, routing);
  const deliveryType = notice.deliveryType ?? row?.deliveryType ?? 'any type';
  if (shippingPoint !== null) {
    const relevance = relevanceOf({ shippingPoint, deliveryType, event }, routing);
    return relevance.relevant ? undefined : skipped(relevance);
  }
  const detail = `delivery-events has no row for ${deliveryType} and ${event}, at any shipping point.`;
  return row ? undefined : skipped({ reason: 'EVENT_NOT_RELEVANT', detail });
}
