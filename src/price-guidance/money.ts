import Big from 'big.js';

/** Unlike a quote, a run divides: value by volume, and by a rate that is given the other way round. */
const Precise = Big();
Precise.DP = 40;

export type Exact = Big;

export function exact(value: string | number): Exact {
  return new Precise(value);
}

export const ONE: Exact = exact(1);

/** Six digits, and at least the cents. */
export function asPrice(price: Exact): string {
  return price.round(Math.max(2, 5 - price.e)).toFixed();
}

export function asVolume(volume: Exact): string {
  return volume.prec(14).toFixed();
}

export function asAmount(amount: Exact): string {
  return amount.round(2).toFixed();
}

export function totalOf(values: readonly (string | Exact)[]): Exact {
  return values.reduce<Exact>((total, value) => total.plus(value), exact(0));
}
