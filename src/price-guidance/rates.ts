import { ANY_PRODUCT, type FxRate, type UnitRate } from '../master-data/rate-tables.ts';
import { compositeKey } from '../rules/index.ts';
import { type Exact, exact, ONE } from './money.ts';

/** How many of `to` one of `from` is, if that is known. */
export type Rate = (from: string, to: string, product: string) => Exact | undefined;

/** A row also serves the other way round, unless that way has a row. A product's own row wins. */
export function rateFrom(rows: readonly (FxRate | UnitRate)[]): Rate {
  const keyed = rows.map((row) => ({ product: ANY_PRODUCT, ...row }));
  const rates = new Map([
    ...keyed.map(({ from, to, product, rate }) => [compositeKey(to, from, product), ONE.div(rate)] as const),
    ...keyed.map(({ from, to, product, rate }) => [compositeKey(from, to, product), exact(rate)] as const),
  ]);
  return (from, to, product) =>
    from === to ? ONE : (rates.get(compositeKey(from, to, product)) ?? rates.get(compositeKey(from, to, ANY_PRODUCT)));
}
