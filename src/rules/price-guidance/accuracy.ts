import { sha256 } from '@noble/hashes/sha2.js';
import { createView, utf8ToBytes } from '@noble/hashes/utils.js';
import { compositeKey, groupBy, lazyByName } from '../grouping.ts';
import type { Closeness } from './comparables.ts';
import { type Estimate, Estimator } from './estimator.ts';
import type { Observation } from './model.ts';
import { median, rounded } from './statistics.ts';

/** How far off the two ways of guessing a held-out price were, as shares of it. */
export interface Miss {
  comparables: number;
  productMedian: number;
}

/** Two guesses at a CPC's price that were made without it. */
export interface HeldOut {
  price: number;
  productMedian: number;
  doubt: number;
}

export interface Accuracy {
  meanErrorPercent: number | null;
  productMedianErrorPercent: number | null;
  weightedErrorPercent: number | null;
  productMedianWeightedErrorPercent: number | null;
  advisedValuePercent: number | null;
  heldOutCpcs: number;
}

const FOLDS = 10;
/** In a larger family one CPC hardly moves the model, so leaving it out of its own comparables is enough. */
const LARGEST_FOLDED_FAMILY = 2000;

/** Answers undefined for a CPC that would get no advice. `estimate` is the one that the whole family gives it. */
export type HoldOut<Cpc> = (cpc: Cpc, estimate: Estimate<Cpc>) => HeldOut | undefined;

export function holdingOut<Cpc extends Observation>(
  family: readonly Cpc[],
  whole: Estimator<Cpc>,
  closeness: Closeness,
): HoldOut<Cpc> {
  if (family.length <= LARGEST_FOLDED_FAMILY) {
    const guesses = inFolds(family, closeness);
    return (cpc) => guesses.get(cpc);
  }
  const pricesOf = lazyByName((product) =>
    Float64Array.from(whole.byProduct.get(product) ?? [], ({ price }) => price).sort(),
  );
  return (cpc, { price, doubt }) =>
    price === null ? undefined : { price, doubt, productMedian: medianWithout(pricesOf(cpc.product), cpc.price) };
}

/** A CPC is priced by a model and comparables that have not seen it. */
function inFolds<Cpc extends Observation>(family: readonly Cpc[], closeness: Closeness): Map<Cpc, HeldOut> {
  const folds = groupBy(family, ({ customer, product }) =>
    String(createView(sha256(utf8ToBytes(compositeKey(customer, product)))).getUint32(0) % FOLDS),
  );
  const guesses = new Map<Cpc, HeldOut>();
  for (const heldOut of folds.values()) {
    const seen = [...folds.values()].filter((fold) => fold !== heldOut).flat();
    if (seen.length === 0) continue;
    const estimator = new Estimator(seen, closeness);
    const medianOf = lazyByName((product) =>
      median((estimator.byProduct.get(product) ?? []).map(({ price }) => price)),
    );
    for (const cpc of heldOut) {
      const { price, doubt } = estimator.estimate(cpc);
      if (price !== null) guesses.set(cpc, { price, doubt, productMedian: medianOf(cpc.product) });
    }
  }
  return guesses;
}

function medianWithout(sorted: Float64Array, own: number): number {
  const other = (at: number): number => ((sorted[at] ?? 0) < own ? sorted[at] : sorted[at + 1]) ?? own;
  const middle = (sorted.length - 2) / 2;
  return (other(Math.floor(middle)) + other(Math.ceil(middle))) / 2;
}

export function missOf({ price }: Observation, guess: HeldOut): Miss {
  return { comparables: Math.abs(guess.price / price - 1), productMedian: Math.abs(guess.productMedian / price - 1) };
}

/** Adds up the misses, by count and by the CPCs' value. */
export class Scorecard {
  private readonly byCount = { total: 0, comparables: 0, productMedian: 0 };
  private readonly byValue = { ...this.byCount };
  private value = 0;
  private advisedValue = 0;

  add(cpc: Observation, isAdvised: boolean, guess: HeldOut | undefined): void {
    const value = cpc.price * cpc.volume;
    this.value += value;
    if (isAdvised) this.advisedValue += value;
    if (!guess) return;
    const miss = missOf(cpc, guess);
    for (const [sums, weight] of [
      [this.byCount, 1],
      [this.byValue, value],
    ] as const) {
      sums.total += weight;
      sums.comparables += weight * miss.comparables;
      sums.productMedian += weight * miss.productMedian;
    }
  }

  accuracy(): Accuracy {
    const { byCount, byValue } = this;
    const percent = (part: number, whole: number): number | null => (whole ? rounded((100 * part) / whole, 2) : null);
    return {
      meanErrorPercent: percent(byCount.comparables, byCount.total),
      productMedianErrorPercent: percent(byCount.productMedian, byCount.total),
      weightedErrorPercent: percent(byValue.comparables, byValue.total),
      productMedianWeightedErrorPercent: percent(byValue.productMedian, byValue.total),
      advisedValuePercent: percent(this.advisedValue, this.value),
      heldOutCpcs: byCount.total,
    };
  }
}
