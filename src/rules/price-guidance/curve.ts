import { quantile } from './statistics.ts';

/** Between two values of log10 volume, log10 price changes by `slope` for each tenfold volume. */
export interface Stretch {
  from: number;
  to: number;
  slope: number;
}

/** It is flat beyond the volumes that were seen, and no slope is above zero. */
export interface Curve {
  /** Makes its mean over the family zero. */
  offset: number;
  stretches: Stretch[];
}

const CPCS_A_STRETCH = 60;
const MOST_STRETCHES = 4;

/** In a large family the few largest buyers have most of the value, and get stretches of their own. */
const TOP_SHARES = [0.9, 0.97, 0.99];

/** Flat stretches that each hold about as many CPCs. */
export function stretchesFor(logVolumes: readonly number[]): Stretch[] {
  const sorted = Float64Array.from(logVolumes).sort();
  const count = Math.min(Math.ceil(sorted.length / CPCS_A_STRETCH), MOST_STRETCHES);
  const top = TOP_SHARES.filter((share) => (1 - share) * sorted.length >= 2 * CPCS_A_STRETCH);
  const knots = [...Array.from({ length: count }, (_, at) => at / count), ...top, 1].map((share) =>
    quantile(sorted, share),
  );
  return knots
    .slice(1)
    .map((to, at) => ({ from: knots[at] ?? to, to, slope: 0 }))
    .filter(({ from, to }) => to > from);
}

export function wayAlong({ from, to }: Stretch, logVolume: number): number {
  return Math.min(Math.max(logVolume, from), to) - from;
}

/** Volume's SHAP value. */
export function effectAt({ offset, stretches }: Curve, logVolume: number): number {
  return stretches.reduce((effect, stretch) => effect + stretch.slope * wayAlong(stretch, logVolume), offset);
}

/** The price at this volume, over the family's typical price. */
export function ratioAt(curve: Curve, volume: number): number {
  return 10 ** effectAt(curve, Math.log10(volume));
}
