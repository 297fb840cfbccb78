import type { OrderType } from './look-up-data.ts';

/**
 * The codes of X12's list 92 that order goods for certain, at the usual terms. CP and CR change such an order.
 * Copies, estimates, agreements, terminations, samples, consignment and returns are not among them.
 */
const FIRM = new Set('AB AC AO BK BY CO CP CR DR DS EO JL KN NE NP NS OS PR RA RE RL RN RO SA SS UD US'.split(' '));

export interface TypeDecision extends Pick<OrderType, 'action' | 'orderType'> {
  isByRow: boolean;
}

/** The sold-to's own row wins over the one for `*`. A document that names no type is an order. */
export function decisionOnType(written: string, soldTo: string | undefined, rows: readonly OrderType[]): TypeDecision {
  const code = written.toUpperCase();
  const [row] = [soldTo, '*'].flatMap((owner) => rows.filter((each) => each.soldTo === owner && each.code === code));
  if (row) return { action: row.action, orderType: row.orderType, isByRow: true };
  return { action: !code || FIRM.has(code) ? 'create' : 'hold', orderType: null, isByRow: false };
}
