import Big from 'big.js';

/** Our own constructor, so that its settings never reach another user of big.js. */
const Exact = Big();
// Only percentages are ever divided. Cutting off keeps 2.99999 from being shown as the threshold 3.
Exact.DP = 4;
Exact.RM = Exact.roundDown;

export type Decimal = Big;

export function decimal(text: string): Decimal {
  return new Exact(text);
}

/** The one spelling of a value: no exponent, no trailing zeros, no negative zero. */
export function plain(value: Decimal): string {
  return value.eq(ZERO) ? '0' : value.toFixed();
}

export const ZERO: Decimal = decimal('0');
export const HUNDRED: Decimal = decimal('100');
