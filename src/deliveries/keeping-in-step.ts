import type { Outcome, Skipped } from '../messages/flow.ts';
import { Failure } from '../platform/peers/failure.ts';
import {
  DELETED,
  type DeliveryApi,
  type DeliveryNotice,
  isForeignCategory,
  type Occasion,
  planTelling,
  type Routing,
  relevanceOf,
  rowsThatCouldMatch,
  type Silence,
  type Telling,
} from '../rules/index.ts';
import { S4 } from '../sap/s4.ts';
import type { DeliveryRequest } from './requests.ts';
import { type ReadDelivery, readDelivery } from './sap-deliveries.ts';
import type { DeliveryState } from './state.ts';
import { type Handling, PlanAgain, tellAll } from './transmit.ts';

/** About an hour, with the default delays. */
const ATTEMPTS_TO_FIND_A_DELIVERY = 8;
export const ALREADY_SHIPPED: string = 'ALREADY_SHIPPED';

export function skipped({ reason, detail }: Silence): Skipped {
  return { status: 'skipped', reason, detail };
}

export function notOurs(category: string): Skipped {
  const detail = `The document category ${category} is neither an outbound delivery (J) nor a return (T).`;
  return skipped({ reason: 'CATEGORY_NOT_HANDLED', detail });
}

function read({ services, attempt, turn }: Handling, apis: Iterable<DeliveryApi>): Promise<ReadDelivery | undefined> {
  return attempt.using(S4, () => readDelivery(services, turn.state.docId, apis, () => turn.update()));
}

export async function handleEvent(handling: Handling, notice: DeliveryNotice, routing: Routing): Promise<Outcome> {
  const { turn, attempt } = handling;
  const { event } = notice;
  if (event === DELETED) return tellOfDeletion(handling, routing);
  const { isDeleted } = turn.state;
  const gone = skipped({
    reason: 'DELIVERY_DELETED',
    detail: 'The delivery has since been deleted. A replay asks SAP.',
  });
  if (isDeleted && !attempt.isReplay) return gone;

  // Which row decides the service is not known until the delivery, and so its shipping point, has been read.
  const apis = new Set(rowsThatCouldMatch(notice, routing).map((row) => row.api ?? notice.api));
  if (apis.size === 0) apis.add(turn.state.lastKnown?.api ?? notice.api);
  const found = await read(
    handling,
    [...apis].sort((one) => (one === notice.api ? -1 : 1)),
  );
  if (!found) return isDeleted ? gone : notFound(notice.delivery, true);
  const deliveryType = notice.deliveryType ?? found.deliveryType;
  const relevance = relevanceOf({ shippingPoint: found.shippingPoint, deliveryType, event }, routing);
  const api = relevance.relevant ? (relevance.api ?? notice.api) : found.api;
  const delivery = found.api === api ? found : ((await read(handling, [api])) ?? notFound(notice.delivery, true));
  return tellOfState(handling, { event }, { ...delivery, deliveryType }, routing);
}

export async function handleRequest(
  handling: Handling,
  { request, delivery, api }: DeliveryRequest,
  routing: Routing,
): Promise<Outcome> {
  const found = await read(handling, api ? [api] : apisFor(handling.turn.state, routing));
  if (found) return tellOfState(handling, { request }, found, routing);
  return request === 'repair' ? tellOfDeletion(handling, routing) : notFound(delivery, false);
}

/** A site that takes no returns may not have that service. */
export function apisFor({ lastKnown }: DeliveryState, { events }: Routing): DeliveryApi[] {
  if (lastKnown?.api) return [lastKnown.api];
  return events.some(({ api }) => api === 'returns') ? ['outbound', 'returns'] : ['outbound'];
}

async function tellOfState(
  handling: Handling,
  occasion: Occasion,
  delivery: ReadDelivery,
  routing: Routing,
): Promise<Outcome> {
  const { turn, attempt } = handling;
  const category = delivery.content.header.sdDocumentCategory;
  if (isForeignCategory(category)) return notOurs(category);
  if (turn.state.isDeleted) await turn.update({ isDeleted: false });
  const isForced = attempt.forced.includes(ALREADY_SHIPPED);
  const { tellings, silence } = planTelling({ ...occasion, isForced }, delivery, turn.state, routing);
  if (silence && tellings.length === 0) return skipped(silence);
  try {
    const outcome = await tellAll(handling, tellings, delivery);
    return { ...outcome, detail: [outcome.detail, ...delivery.warnings].join(' ') };
  } catch (error) {
    if (error instanceof PlanAgain) return tellOfState(handling, occasion, delivery, routing);
    throw error;
  }
}

function notFound(delivery: string, mayYetCome: boolean): never {
  const message = `SAP answers 404 for the delivery ${delivery}. If it exists, check S4_URL, S4_CLIENT and the api of its delivery-events row, then replay.`;
  throw new Failure('DELIVERY_NOT_FOUND', message, {
    isPassing: mayYetCome,
    mostAttempts: ATTEMPTS_TO_FIND_A_DELIVERY,
  });
}

/** A deleted delivery cannot be read, so this goes by where it stood when each warehouse last heard of it. */
export function planDeletion(
  { holders, pictures, lastKnown }: DeliveryState,
  routing: Routing,
): { tellings: Telling[]; silence: Silence } {
  const plan = {
    tellings: [] as Telling[],
    silence: { reason: 'NEVER_TRANSMITTED', detail: 'No warehouse has this delivery.' },
  };
  if (!lastKnown) return plan;
  for (const warehouse of holders) {
    const { shippingPoint = lastKnown.shippingPoint, isLeaving = false } = pictures[warehouse] ?? {};
    const relevance = relevanceOf({ ...lastKnown, shippingPoint, event: DELETED }, routing);
    const hasMoved =
      (isLeaving || shippingPoint !== lastKnown.shippingPoint) && relevance.reason !== 'INTERFACE_INACTIVE';
    if (relevance.relevant) plan.tellings.push({ warehouse, event: DELETED });
    else if (hasMoved) plan.tellings.push({ warehouse, event: DELETED, reason: 'moved' });
    else plan.silence = relevance;
  }
  return plan;
}

async function tellOfDeletion(handling: Handling, routing: Routing): Promise<Outcome> {
  await handling.turn.update({ isDeleted: true });
  const { state } = handling.turn;
  const { tellings, silence } = planDeletion(state, routing);
  return state.lastKnown && tellings.length > 0 ? tellAll(handling, tellings, state.lastKnown) : skipped(silence);
}
