import * as z from 'zod';
import { sameText } from '../values.ts';
import { CHANGED, CREATED, DELETED, GOODS_ISSUE } from './notice.ts';
import { assignmentOf, type Routing, relevanceOf } from './relevance.ts';

// Who is told what about a delivery, given what SAP holds and what each warehouse has been told.

export const pictureSchema = z.object({
  /** Where the delivery stood when the warehouse last heard of it. */
  shippingPoint: z.string(),
  hasCreation: z.boolean(),
  /** Of the state that it has accepted. Null if that is not known. */
  digest: z.string().nullable(),
  /** A DELETED has gone out, and no answer has come. */
  isLeaving: z.boolean(),
  /** How often it has accepted DELETED. */
  departures: z.int(),
});

/** What one warehouse has been told of one delivery. */
export type Picture = z.output<typeof pictureSchema>;

export interface Whereabouts {
  /** The warehouses that have the delivery, or may have it. */
  holders: readonly string[];
  pictures: Readonly<Record<string, Picture>>;
}

export interface DeliveryInSap {
  shippingPoint: string;
  deliveryType: string;
  /** Whether its goods issue is posted. */
  isShipped: boolean;
  digest: string;
}

/** `event` is SAP's. Otherwise a person has asked to `resend`, or a reconciliation to `repair`. */
export type Occasion = { event: string; isForced?: boolean } | { request: 'resend' | 'repair'; isForced?: boolean };

export interface Telling {
  warehouse: string;
  event: string;
  reason?: 'moved';
}

export interface Silence {
  reason: string;
  detail: string;
}

/** `silence` says why the delivery's own warehouse is told nothing. */
export function planTelling(
  occasion: Occasion,
  standing: DeliveryInSap,
  known: Whereabouts,
  routing: Routing,
): { tellings: Telling[]; silence?: Silence } {
  const owner = assignmentOf(standing.shippingPoint, routing)?.warehouse;
  const leaving = known.holders.filter((warehouse) => {
    const { shippingPoint = standing.shippingPoint, isLeaving = false } = known.pictures[warehouse] ?? {};
    const former = assignmentOf(shippingPoint, routing);
    const isSwitchedOff = former?.warehouse === warehouse && !former.active;
    // It has shipped the goods, whoever serves that shipping point now.
    const hasShipped = standing.isShipped && shippingPoint === standing.shippingPoint;
    return !isSwitchedOff && (isLeaving || (warehouse !== owner && !hasShipped));
  });
  const tellings: Telling[] = leaving.map((warehouse) => ({ warehouse, event: DELETED, reason: 'moved' }));
  const hasMoved = leaving.length > 0 || Object.values(known.pictures).some(({ departures }) => departures > 0);
  const isHeld = owner !== undefined && known.holders.includes(owner) && !leaving.includes(owner);
  const word = wordForOwner(occasion, standing, routing, {
    isHeld,
    hasMoved,
    picture: isHeld ? known.pictures[owner] : undefined,
  });
  return 'detail' in word ? { tellings, silence: word } : { tellings: [...tellings, word] };
}

function wordForOwner(
  occasion: Occasion,
  { shippingPoint, deliveryType, isShipped, digest }: DeliveryInSap,
  routing: Routing,
  { isHeld, hasMoved, picture }: { isHeld: boolean; hasMoved: boolean; picture: Picture | undefined },
): Telling | Silence {
  const relevanceFor = (event: string): ReturnType<typeof relevanceOf> =>
    relevanceOf({ shippingPoint, deliveryType, event }, routing);
  const [creation, change] = [relevanceFor(CREATED), relevanceFor(CHANGED)];
  const event = 'event' in occasion ? occasion.event : change.relevant ? CHANGED : CREATED;
  const own = relevanceFor(event);
  const lacksCreation = creation.relevant && !picture?.hasCreation;
  const relevance = !own.relevant && lacksCreation && hasMoved ? creation : own;
  if (!relevance.relevant) return { reason: relevance.reason, detail: relevance.detail };

  const { warehouse } = relevance;
  if (isShipped && own.relevant && sameText(event, GOODS_ISSUE)) return { warehouse, event };
  if (isShipped && !isHeld && !occasion.isForced)
    return {
      reason: 'ALREADY_SHIPPED',
      detail: `Its goods issue is posted, and the warehouse ${warehouse} does not have it. A replay with force sends it.`,
    };
  if (lacksCreation) return { warehouse, event: CREATED };

  const isNews = change.relevant && picture?.digest !== digest;
  if ('request' in occasion && occasion.request === 'repair')
    return isNews
      ? { warehouse, event: CHANGED }
      : { reason: 'NOTHING_NEW', detail: `The warehouse ${warehouse} has all that it asks for.` };
  if ('request' in occasion || !sameText(event, CREATED)) return { warehouse, event };
  return isNews
    ? { warehouse, event: CHANGED }
    : { reason: 'ALREADY_CREATED', detail: `The warehouse ${warehouse} has been told of its creation.` };
}
