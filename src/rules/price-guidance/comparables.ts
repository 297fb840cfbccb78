import { compareText, compositeKey, lazyByName } from '../grouping.ts';
import { type MeasureWeight, stepsBetween } from './measures.ts';
import { type Model, type Observation, type PerFeature, sizeOf } from './model.ts';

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
  logSize: number;
}

export const MOST_COMPARABLES: number = 15;
/** Of a product with more CPCs, this many on either side in the order of the levers are searched. That keeps time linear. */
const REACH = 150;
/** Numeric levers explain much of the model's spread, so with them only near ties are taken too. */
const MARGIN_WITH_MEASURES = 0.03;

/** Finds the nearest CPCs of the same product: only size is adjusted for, so another product's price says nothing. */
export class Neighbourhood<Cpc extends Observation> {
  private readonly levelsOf: (levers: readonly string[]) => Level[];
  private readonly measures: { at: number; gap: number }[];
  /** How much farther than the last one needed a comparable may be. */
  private readonly margin: number;
  private readonly placedOf: (product: string) => Placed<Cpc>[];

  constructor(
    private readonly model: Model,
    private readonly weights: PerFeature & { measures: readonly MeasureWeight[] },
    byProduct: ReadonlyMap<string, readonly Cpc[]>,
    private readonly closeness: Closeness,
  ) {
    const levers = [...weights.levers.entries()]
      .sort(([, one], [, other]) => other - one)
      .map(([at, weight]) => ({
        at,
        levelOf: lazyByName((value) => ({ value, weight, effect: model.levers[at]?.get(value) ?? 0 })),
      }));
    const shared = lazyByName((key) => {
      const values: string[] = JSON.parse(key);
      return levers.map(({ at, levelOf }) => levelOf(values[at] ?? ''));
    });
    this.levelsOf = (values) => shared(compositeKey(...values));
    this.measures = weights.measures.map(({ gap }, at) => ({ at, gap })).filter(({ gap }) => gap > 0);
    this.margin = model.spread * (this.measures.length > 0 ? MARGIN_WITH_MEASURES : 1);
    this.placedOf = lazyByName((product) =>
      (byProduct.get(product) ?? []).map((cpc) => this.place(cpc)).sort(inLeverOrder),
    );
  }

  private place(cpc: Cpc): Placed<Cpc> {
    return { cpc, levers: this.levelsOf(cpc.levers), logSize: Math.log10(sizeOf(cpc, this.model.curveOn)) };
  }

  /** Nearest first. */
  nearest(cpc: Cpc): Comparable<Cpc>[] {
    const target = this.place(cpc);
    const others = this.placedOf(cpc.product);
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
    return found.filter(({ distance }) => distance <= enough + this.margin);
  }

  /** A lever that differs counts its weight, or the gap between its two values where that is more. */
  private distance(one: Placed<Cpc>, other: Placed<Cpc>, farthest: number): number {
    // Size is adjusted for, so a tenfold one counts a quarter of its weight. With none, it still chooses among equals.
    let distance = Math.max(this.weights.volume / 4, 1e-6) * Math.abs(one.logSize - other.logSize);
    for (const { at, gap } of this.measures) distance += gap * stepsBetween(one.cpc, other.cpc, at);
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
  return one.logSize - other.logSize || compareText(one.cpc.customer, other.cpc.customer);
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
