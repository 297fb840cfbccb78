import { documentNumber } from '../deliveries/notice.ts';

/** A sales order that we created for a purchase order. */
export interface PlacedOrder {
  salesOrder: string;
  release: string | null;
  /** The sales orders that SAP had for the purchase order by then, and that were found to be no obstacle. */
  beside: readonly string[];
}

/**
 * The sales orders that a new document may repeat. Only a release number of its own makes it new. SAP does not know
 * release numbers, so an order that someone else keyed in counts until an operator has forced one past it.
 */
export function ordersItMayRepeat(
  release: string | null,
  inSap: readonly string[],
  placed: readonly PlacedOrder[],
): string[] {
  if (release === null) return [...new Set([...placed.map(({ salesOrder }) => salesOrder), ...inSap])];
  const known = new Set(placed.flatMap(({ salesOrder, beside }) => [salesOrder, ...beside]));
  return [
    ...placed.filter((order) => isSameRelease(order.release, release)).map((order) => order.salesOrder),
    ...inSap.filter((salesOrder) => !known.has(salesOrder)),
  ];
}

/** Whether they share a release. An order with no release number is the first, which buyers number 0 or 1. */
export function isSameRelease(one: string | null, other: string | null): boolean {
  const releasesIn = (written: string | null): string[] =>
    written?.toUpperCase().split(', ').map(documentNumber) ?? ['0', '1'];
  return releasesIn(one).some((each) => releasesIn(other).includes(each));
}
