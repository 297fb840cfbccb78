import type { Place } from '../platform/storage/indexed-records.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { awaitedApprovers, canExpire, needsReassignment } from '../rules/index.ts';
import type { QuoteRecord } from './records.ts';

/** Sorted by last valid day. */
export const EXPIRING: string = keyOf('expiring');
export const UNFINISHED_ACTIVATIONS: string = keyOf('activating');
/** The quotes that are still stored in version 1, by status. A quote leaves it when it is next written. */
export const NOT_UPGRADED: string = keyOf('all');
/** Several lists in one partition, so that one transaction puts a quote on them all. Each has a prefix in SECTION. */
export const FINDER: string = keyOf('finder');

type SapStage = 'not_sent' | 'under_way' | 'sent';

/** A quote that was never activated, or has run out unsent, is nobody's work. */
export function sapStageOf({ sap, status, closedReason, bookedThrough }: QuoteRecord): SapStage | undefined {
  if (sap) return sap.isSent ? 'sent' : 'under_way';
  return status === 'closed_sales_started' || (closedReason === 'superseded' && bookedThrough > 0)
    ? 'not_sent'
    : undefined;
}

export const SECTION = {
  /** By status. */
  all: keyOf('status'),
  /** By id in small letters. */
  ids: keyOf('id'),
  needingReassignment: keyOf('reassign'),
  /** By status. */
  ofOwner: (owner: string): string => keyOf('owner', owner.toLowerCase()),
  /** By status. */
  ofOwnerId: (id: string): string => keyOf('ownerId', id),
  ofProduct: (product: string): string => keyOf('product', product),
  inSap: (stage: SapStage): string => keyOf('sap', stage),
  /** By last valid day. */
  ending: (status: string): string => keyOf('ending', status),
};

/** Sorted by status. */
export function listOfAccount(account: string): string {
  return keyOf('account', account);
}

/** Sorted by time of submission. */
export function inboxOf(approver: string): string {
  return keyOf('approver', approver.toLowerCase());
}

export function placesOf(quote: QuoteRecord): Place[] {
  const { id, submission, status, owner, ownerId, products, validToInternal } = quote;
  const stage = sapStageOf(quote);
  const sections = [
    ...(stage ? [SECTION.inSap(stage)] : []),
    SECTION.all + keyOf(status),
    SECTION.ids + keyOf(id.toLowerCase()),
    SECTION.ending(status) + keyOf(validToInternal),
    ...(owner ? [SECTION.ofOwner(owner) + keyOf(status)] : []),
    ...(ownerId ? [SECTION.ofOwnerId(ownerId) + keyOf(status)] : []),
    ...(needsReassignment(quote) ? [SECTION.needingReassignment] : []),
    ...products.map((product) => SECTION.ofProduct(product.id)),
  ];
  return [
    ...sections.map((order) => ({ list: FINDER, order })),
    { list: listOfAccount(quote.account), order: keyOf(status) },
    ...awaitedApprovers(quote).map((approver) => ({ list: inboxOf(approver), order: keyOf(submission?.at ?? '') })),
    ...(canExpire(status) ? [{ list: EXPIRING, order: keyOf(validToInternal) }] : []),
    ...(quote.activationAttempt ? [{ list: UNFINISHED_ACTIVATIONS }] : []),
  ];
}
