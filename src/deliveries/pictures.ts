import {
  CREATED,
  DELETED,
  type Delivery,
  type DeliveryApi,
  GOODS_ISSUE,
  type Picture,
  sameText,
  type Telling,
} from '../rules/index.ts';
import type { DeliveryState } from './state.ts';

// What each warehouse has of a delivery, or may have, as a request is tried and then accepted.

const MOST_UNCONFIRMED = 50;

export interface Consignment {
  shippingPoint: string;
  deliveryType: string;
  /** These are absent for a delivery that has been deleted. */
  api?: DeliveryApi | undefined;
  content?: Delivery;
  digest?: string;
  isShipped?: boolean;
}

export type WarehouseRequest = Telling & { id: string; messageId: string };

/** Noted before the request is made, since it may arrive even if no answer does. */
export function onceTried(
  state: DeliveryState,
  { id, messageId, warehouse, event }: WarehouseRequest,
  consignment: Consignment,
): Partial<DeliveryState> {
  const { shippingPoint, deliveryType, api, digest = null, isShipped } = consignment;
  const { holders, pictures, unconfirmed } = state;
  const had: Picture = pictures[warehouse] ?? {
    shippingPoint,
    hasCreation: false,
    digest: null,
    isLeaving: false,
    departures: 0,
  };
  const picture = event === DELETED ? { ...had, isLeaving: true } : { ...had, shippingPoint, digest: null };
  // News of a goods issue gives a warehouse nothing to pick.
  const isOnlyNews = isShipped && sameText(event, GOODS_ISSUE);
  const isRepeat = unconfirmed.some((each) => each.id === id);
  return {
    lastKnown: { shippingPoint, deliveryType, ...(api && { api }) },
    holders: isOnlyNews ? holders : [...new Set([...holders, warehouse])],
    pictures: { ...pictures, [warehouse]: picture },
    unconfirmed: isRepeat
      ? unconfirmed
      : [...unconfirmed, { id, messageId, warehouse, event, digest }].slice(-MOST_UNCONFIRMED),
  };
}

export function onceAccepted(
  { holders, pictures, unconfirmed }: DeliveryState,
  { id, warehouse, event }: WarehouseRequest,
  digest: string | null,
): Partial<DeliveryState> {
  const had = pictures[warehouse];
  if (!had) return {};
  if (event !== DELETED) {
    const picture = { ...had, digest, hasCreation: had.hasCreation || event === CREATED };
    return {
      pictures: { ...pictures, [warehouse]: picture },
      unconfirmed: unconfirmed.filter((each) => each.id !== id),
    };
  }
  return {
    holders: holders.filter((each) => each !== warehouse),
    pictures: {
      ...pictures,
      [warehouse]: { ...had, hasCreation: false, digest: null, isLeaving: false, departures: had.departures + 1 },
    },
    unconfirmed: unconfirmed.filter((each) => each.warehouse !== warehouse),
  };
}
