import { compareText, groupBy, lazyByName } from '../grouping.ts';
import { adjustedPrice } from './curve.ts';
import { type Model, type Observation, type PerFeature, shapValues, weightsOf } from './model.ts';
import { median } from './statistics.ts';

export interface Closeness {
  minComparables: number;
  /** How far a comparable may be, as the price gap that its differences would explain. */
  maxDistancePercent: number;
}

export interface Comparable<Cpc> {
  cpc: Cpc;
  /** In log10 price. */
  distance: number;
}

export interface Comparison<Cpc> {
  /** Nearest first. */
  comparables: Comparable<Cpc>[];
  /** The median of their prices at the target's volume. Null if they are too few. */
  price: number | null;
}

/** One value of one lever. CPCs that have it share this object. */
interface Level {
  value: string;
  effect: number;
  weight: number;
}

interface Placed<Cpc> {
  cpc: Cpc;
  /** The heaviest first. */
  levers: Level[];
  logVolume: number;
}

export const MOST_COMPARABLES: number = 15;
/** Of a product with more CPCs, this many on either side in the order of the levers are searched. That keeps time linear. */
const REACH = 150;

/** Finds the nearest CPCs of the same product: only volume is adjusted for, so another product's price says nothing. */
export class Neighbourhood<Cpc extends Observation> {
  readonly weights: PerFeature;
  private readonly levers: { at: number; levelOf(value: string): Level }[];
  private readonly byProduct: Map<string, Placed<Cpc>[]>;

  constructor(
    private readonly model: Model,
    cpcs: readonly Cpc[],
    private readonly closeness: Closeness,
  ) {
    this.weights = weightsOf(cpcs.map((cpc) => shapValues(model, cpc)));
    this.levers = [...this.weights.levers.entries()]
      .sort(([, one], [, other]) => other - one)
      .map(([at, weight]) => ({
        at,
        levelOf: lazyByName((value) => ({ value, weight, effect: model.levers[at]?.get(value) ?? 0 })),
      }));
    this.byProduct = groupBy(
      cpcs.map((cpc) => this.place(cpc)),
      ({ cpc }) => cpc.product,
    );
    for (const placed of this.byProduct.values()) placed.sort(inLeverOrder);
  }

  compare(cpc: Cpc): Comparison<Cpc> {
    const comparables = this.nearest(this.place(cpc));
    const prices = comparables.map((each) => adjustedPrice(this.model.curve, each.cpc, cpc.volume));
    return { comparables, price: prices.length < this.closeness.minComparables ? null : median(prices) };
  }

  private place(cpc: Cpc): Placed<Cpc> {
    const levers = this.levers.map(({ at, levelOf }) => levelOf(cpc.levers[at] ?? ''));
    return { cpc, levers, logVolume: Math.log10(cpc.volume) };
  }

  private nearest(target: Placed<Cpc>): Comparable<Cpc>[] {
    const others = this.byProduct.get(target.cpc.product) ?? [];
    const at = placeAmong(others, target);
    const found: Comparable<Cpc>[] = [];
    let farthest = Math.log10(1 + this.closeness.maxDistancePercent / 100);
    // Outwards from its own place, so that the nearest come early and most others are dismissed at a glance.
    for (let step = 0; step <= 2 * Math.min(REACH, others.length); step++) {
      const place = at + (step % 2 === 0 ? step / 2 : -(step + 1) / 2);
      const other = place >= 0 && others[place];
      if (!other || other.cpc === target.cpc) continue;
      const distance = this.distance(target, other, farthest);
      if (distance > farthest) continue;
      found.splice(found.findLastIndex((each) => each.distance <= distance) + 1, 0, { cpc: other.cpc, distance });
      if (found.length > MOST_COMPARABLES) farthest = found.pop()?.distance ?? farthest;
    }
    // Once there are enough, a farther one helps only while its difference is within what prices vary by anyway.
    const enough = found[this.closeness.minComparables - 1]?.distance ?? farthest;
    return found.filter(({ distance }) => distance <= enough + this.model.spread);
  }

  /** A lever that differs counts its weight, or the gap between its two values where that is more. */
  private distance(one: Placed<Cpc>, other: Placed<Cpc>, farthest: number): number {
    // Volume is adjusted for, so a tenfold one counts a quarter of its weight. With none, it still chooses among equals.
    let distance = Math.max(this.weights.volume / 4, 1e-6) * Math.abs(one.logVolume - other.logVolume);
    for (let at = 0; at < one.levers.length && distance <= farthest; at++) {
      const own = one.levers[at];
      const theirs = other.levers[at];
      if (own && theirs && own !== theirs) distance += Math.max(own.weight, Math.abs(own.effect - theirs.effect));
    }
    return distance;
  }
}

function inLeverOrder(one: Placed<Observation>, other: Placed<Observation>): number {
  const at = one.levers.findIndex((level, each) => level !== other.levers[each]);
  const [own, theirs] = at < 0 ? [] : [one.levers[at], other.levers[at]];
  if (own && theirs) return own.effect - theirs.effect || compareText(own.value, theirs.value);
  return one.logVolume - other.logVolume || compareText(one.cpc.customer, other.cpc.customer);
}

function placeAmong(sorted: readonly Placed<Observation>[], target: Placed<Observation>): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (inLeverOrder(sorted[middle] ?? target, target) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
