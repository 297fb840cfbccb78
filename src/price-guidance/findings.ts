import { Columns, Texts } from '../platform/storage/columns.ts';
import type { HeldOut } from '../rules/price-guidance/accuracy.ts';
import { MOST_COMPARABLES } from '../rules/price-guidance/comparables.ts';
import type { Estimate } from '../rules/price-guidance/estimator.ts';
import type { PerFeature } from '../rules/price-guidance/model.ts';
import { rangesFrom, type Trial } from '../rules/price-guidance/ranges.ts';
import { floorOf, rowsOf, shapColumn } from './cpc-table.ts';
import { asAmount, asPrice, exact } from './money.ts';
import type { Observed } from './observations.ts';
import type { RunResult } from './records.ts';

export const REASONS = ['TOO_FEW_COMPARABLES', 'UNIT_MIX', 'PRICES_SCATTER'] as const;
export type Withheld = (typeof REASONS)[number];

const DISTANCE_STEPS = 10_000;
const shownAs = (price: number): number => (Number.isNaN(price) ? price : Number(asPrice(exact(price))));

/** Collects what the analysis finds for each CPC, and turns that into advice. */
export class Findings {
  readonly trials: Trial[] = [];
  private readonly figures: Record<string, Float64Array> = {};
  private readonly reasons: (Withheld | undefined)[];
  private readonly borrowed = new Set<number>();
  private readonly comparables: Uint32Array;
  private readonly distances: Uint16Array;

  constructor(private readonly cpcs: Columns) {
    this.reasons = new Array(cpcs.rows);
    this.comparables = new Uint32Array(cpcs.rows * MOST_COMPARABLES);
    this.distances = new Uint16Array(cpcs.rows * MOST_COMPARABLES);
  }

  set(name: string, row: number, value: number): void {
    this.figures[name] ??= new Float64Array(this.cpcs.rows).fill(Number.NaN);
    this.figures[name][row] = value;
  }

  private get(name: string, row: number): number {
    return this.figures[name]?.[row] ?? Number.NaN;
  }

  explain(row: number, shap: PerFeature): void {
    this.set('shapProduct', row, shap.product);
    this.set('shapVolume', row, shap.volume);
    for (const [at, value] of shap.levers.entries()) this.set(shapColumn(at), row, value);
  }

  withhold(row: number, reason: Withheld): void {
    this.reasons[row] = reason;
  }

  add({ row, price: paid }: Observed, { comparables, price, basis, doubt }: Estimate<Observed>, guess?: HeldOut): void {
    for (const [at, { cpc, distance }] of comparables.entries()) {
      this.comparables[row * MOST_COMPARABLES + at] = cpc.row;
      this.distances[row * MOST_COMPARABLES + at] = Math.min(Math.round(distance * DISTANCE_STEPS), 2 ** 16 - 1);
    }
    this.set('comparableCount', row, comparables.length);
    if (guess) this.trials.push({ doubt: guess.doubt, ratio: paid / guess.price });
    if (price === null) {
      this.withhold(row, 'TOO_FEW_COMPARABLES');
      return;
    }
    if (basis === 'family') this.borrowed.add(row);
    // The median of the adjusted prices, and never under what the customer pays.
    const [median, floor] = [shownAs(price), floorOf(this.cpcs, row)];
    const gain = median > floor ? asAmount(exact(median).minus(floor).times(this.cpcs.number('volume', row))) : 0;
    this.set('medianPrice', row, median);
    this.set('recommendedPrice', row, Math.max(median, floor));
    this.set('impact', row, Number(gain));
    this.set('doubt', row, doubt);
  }

  /** A CPC's place is its id, so it is settled by figures: an alphabetical place would hint at a masked name. */
  byImpact(): Pick<RunResult, 'cpcs' | 'comparablesOf'> {
    const { cpcs } = this;
    const impactOf = (row: number): number => this.get('impact', row) || 0;
    const countOf = (row: number): number => this.get('comparableCount', row) || 0;
    const larger = (name: string, one: number, other: number): number =>
      cpcs.number(name, other) - cpcs.number(name, one);
    const order = rowsOf(cpcs).sort(
      (one, other) =>
        impactOf(other) - impactOf(one) ||
        larger('volume', one, other) ||
        larger('currentPrice', one, other) ||
        one - other,
    );
    const places = new Uint32Array(cpcs.rows);
    for (const [place, row] of order.entries()) places[row] = place;

    const classOf = rangesFrom(this.trials);
    const rangeOf = (row: number): ReturnType<typeof classOf> =>
      this.reasons[row] ? undefined : classOf(this.get('doubt', row));
    const endOf =
      (end: 'low' | 'high') =>
      (row: number): number =>
        Math.max(shownAs(this.get('medianPrice', row) * (rangeOf(row)?.[end] ?? Number.NaN)), floorOf(cpcs, row));
    const kept = ['volume', 'currentPrice', 'latestPrice', 'orderSize', 'lastDay'];
    const found = Object.keys(this.figures).filter((name) => name !== 'doubt');
    const { texts, numbers } = Columns.of(
      order,
      {
        reason: (row) => this.reasons[row] ?? '',
        basis: (row) => (this.borrowed.has(row) ? 'family' : ''),
        confidence: (row) => (this.reasons[row] ? '' : (rangeOf(row)?.confidence ?? 'low')),
      },
      {
        ...Object.fromEntries(kept.map((name) => [name, (row: number) => cpcs.number(name, row)])),
        ...Object.fromEntries(found.map((name) => [name, (row: number) => this.get(name, row)])),
        ...{ impact: impactOf, comparableCount: countOf, lowPrice: endOf('low'), highPrice: endOf('high') },
      },
    );
    const own = Object.entries(cpcs.texts).map(([name, { values, codes }]) => [
      name,
      new Texts(
        values,
        codes.map((_, place) => codes[order[place] ?? 0] ?? 0),
      ),
    ]);
    return {
      cpcs: new Columns(cpcs.rows, { ...Object.fromEntries(own), ...texts }, numbers),
      comparablesOf: (place) => {
        const row = order[place] ?? 0;
        const span = [row * MOST_COMPARABLES, row * MOST_COMPARABLES + countOf(row)] as const;
        return {
          comparables: Array.from(this.comparables.subarray(...span), (other) => places[other] ?? 0),
          distances: Array.from(this.distances.subarray(...span), (steps) => steps / DISTANCE_STEPS),
        };
      },
    };
  }
}
