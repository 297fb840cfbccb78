import { sha256 } from '@noble/hashes/sha2.js';
import { createView, utf8ToBytes } from '@noble/hashes/utils.js';
import { compositeKey, groupBy } from '../grouping.ts';
import { type Closeness, Neighbourhood } from './comparables.ts';
import { fitModel, type Observation } from './model.ts';
import { mean, median, rounded } from './statistics.ts';

/** How far off the two ways of guessing a held-out price were, as shares of it. */
export interface Miss {
  comparables: number;
  productMedian: number;
}

export interface Accuracy {
  meanErrorPercent: number | null;
  productMedianErrorPercent: number | null;
  heldOutCpcs: number;
}

const FOLDS = 10;

/** Ten-fold: a CPC is priced by a model and comparables that have not seen it. One with too few comparables has no miss. */
export function heldOutMisses(family: readonly Observation[], closeness: Closeness): Miss[] {
  const folds = groupBy(family, ({ customer, product }) =>
    String(createView(sha256(utf8ToBytes(compositeKey(customer, product)))).getUint32(0) % FOLDS),
  );
  return [...folds.values()].flatMap((heldOut) => {
    const seen = [...folds.values()].filter((fold) => fold !== heldOut).flat();
    if (seen.length === 0) return [];
    const neighbourhood = new Neighbourhood(fitModel(seen), seen, closeness);
    const byProduct = [...groupBy(seen, ({ product }) => product)];
    const medians = new Map(byProduct.map(([product, cpcs]) => [product, median(cpcs.map(({ price }) => price))]));
    return heldOut.flatMap((cpc) => {
      const { price } = neighbourhood.compare(cpc);
      const missOf = (guess = 0): number => Math.abs(guess / cpc.price - 1);
      return price === null ? [] : { comparables: missOf(price), productMedian: missOf(medians.get(cpc.product)) };
    });
  });
}

export function accuracyOf(misses: readonly Miss[]): Accuracy {
  const percent = (way: keyof Miss): number | null =>
    misses.length === 0 ? null : rounded(100 * mean(misses.map((miss) => miss[way])), 2);
  return {
    meanErrorPercent: percent('comparables'),
    productMedianErrorPercent: percent('productMedian'),
    heldOutCpcs: misses.length,
  };
}
