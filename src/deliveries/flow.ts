import type { ConfigReader } from '../config/config.ts';
import type { Flow, Outcome, Payload, Skipped } from '../messages/flow.ts';
import { inTurn } from '../messages/turns.ts';
import { Failure } from '../platform/peers/failure.ts';
import {
  DELETED,
  type DeliveryNotice,
  eventTypeOf,
  noticeOf,
  type Routing,
  relevanceOf,
  rowsThatCouldMatch,
} from '../rules/index.ts';
import { S4 } from '../sap/s4.ts';
import { envelopeOf } from './envelope.ts';
import { readRouting } from './routing.ts';
import { readDelivery } from './sap-deliveries.ts';
import type { DeliveryServices } from './services.ts';
import { stateOfDelivery } from './state.ts';
import { eventTypes } from './tables.ts';
import { type Handling, transmit, waitingFor } from './transmit.ts';

/** About an hour, with the default delays. */
const ATTEMPTS_TO_FIND_A_DELIVERY = 8;

export const deliveryFlow: Flow<DeliveryServices> = {
  name: 'delivery',
  keepsOrder: true,

  async keyOf(payload, { config }) {
    const notice = await readNotice(payload, await config.reader());
    return 'delivery' in notice ? notice.delivery : null;
  },

  async skipAtIntake(payload, services) {
    const config = await services.config.reader();
    const notice = await readNotice(payload, config);
    if (notice instanceof Failure) return undefined;
    return 'status' in notice ? notice : verdictWithoutSap(notice, await readRouting(config));
  },

  async work(attempt, services) {
    const config = await services.config.reader();
    const notice = await readNotice(attempt.payload, config);
    if (notice instanceof Failure) throw notice;
    if ('status' in notice) return notice;

    const routing = await readRouting(config);
    const verdict = verdictWithoutSap(notice, routing);
    if (verdict) return verdict;
    const { warehouse } = attempt.progress;
    if (warehouse && services.lanes.isStuck(`warehouse:${warehouse}`)) return waitingFor(warehouse);

    const handle = notice.event === DELETED ? tellOfDeletion : sendPresentState;
    return inTurn(services, stateOfDelivery(notice.delivery), attempt, (turn) =>
      handle({ services, config, attempt, turn, event: notice.event }, notice, routing),
    );
  },
};

function skipped({ reason, detail }: { reason: string; detail: string }): Skipped {
  return { status: 'skipped', reason, detail };
}

async function readNotice(payload: Payload, config: ConfigReader): Promise<DeliveryNotice | Skipped | Failure> {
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

async function sendPresentState(handling: Handling, notice: DeliveryNotice, routing: Routing): Promise<Outcome> {
  const { services, turn, event } = handling;
  const { isDeleted } = turn.state;
  const gone = skipped({
    reason: 'DELIVERY_DELETED',
    detail: 'The delivery has since been deleted. A replay asks SAP.',
  });
  if (isDeleted && !handling.attempt.isReplay) return gone;

  // Which row decides the service is not known until the delivery, and so its shipping point, has been read.
  const apis = new Set(rowsThatCouldMatch(notice, routing).map((row) => row.api ?? notice.api));
  const read = (from: Iterable<DeliveryNotice['api']>): ReturnType<typeof readDelivery> =>
    handling.attempt.using(S4, () => readDelivery(services, notice.delivery, from, () => turn.update()));
  const found = await read([...apis].sort((one) => (one === notice.api ? -1 : 1)));
  if (!found) return isDeleted ? gone : notFound(notice);
  if (isDeleted) await turn.update({ isDeleted: false });
  const shippingPoint = notice.shippingPoint ?? found.shippingPoint;
  const relevance = relevanceOf(
    { shippingPoint, deliveryType: notice.deliveryType ?? found.deliveryType, event },
    routing,
  );
  if (!relevance.relevant) return skipped(relevance);

  const api = relevance.api ?? notice.api;
  const { warning, ...delivery } = found.api === api ? found : ((await read([api])) ?? notFound(notice));
  const outcome = await transmit(handling, relevance.warehouse, { ...delivery, shippingPoint });
  return warning ? { ...outcome, detail: `${outcome.detail} ${warning}` } : outcome;
}

function notFound({ delivery }: DeliveryNotice): never {
  const message = `SAP answers 404 for the delivery ${delivery}. If it exists, check S4_URL, S4_CLIENT and the api of its delivery-events row, then replay.`;
  throw new Failure('DELIVERY_NOT_FOUND', message, { isPassing: true, mostAttempts: ATTEMPTS_TO_FIND_A_DELIVERY });
}

/** A deleted delivery cannot be read, so this goes by what was noted when it was sent. */
async function tellOfDeletion(handling: Handling, _notice: DeliveryNotice, routing: Routing): Promise<Outcome> {
  await handling.turn.update({ isDeleted: true });
  const { lastKnown, holders } = handling.turn.state;
  if (!lastKnown || holders.length === 0) {
    return skipped({ reason: 'NEVER_TRANSMITTED', detail: 'No warehouse has this delivery.' });
  }
  const relevance = relevanceOf({ ...lastKnown, event: DELETED }, routing);
  if (!relevance.relevant) return skipped(relevance);

  // One warehouse's failure must not keep the news from the next.
  const outcomes: (Outcome | Failure)[] = [];
  for (const warehouse of holders) {
    outcomes.push(
      await transmit(handling, warehouse, lastKnown).catch((error: unknown) => {
        if (error instanceof Failure) return error;
        throw error;
      }),
    );
  }
  const unfinished = outcomes.find((outcome) => outcome instanceof Failure || outcome.status !== 'done');
  if (unfinished instanceof Failure) throw unfinished;
  return unfinished ?? { status: 'done', detail: `Sent to the warehouse ${holders.join(' and ')}.` };
}
