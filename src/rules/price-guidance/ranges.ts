import { quantile, rounded } from './statistics.ts';

export const CONFIDENCES = ['high', 'medium', 'low'] as const;
export type Confidence = (typeof CONFIDENCES)[number];

/** Where eight in ten held-out prices lay, as factors of their estimate. */
export interface PriceRange {
  low: number;
  high: number;
  confidence: Confidence;
}

/** A held-out estimate's doubt, and the real price over that estimate. */
export interface Trial {
  doubt: number;
  ratio: number;
}

const FEWEST_TRIALS = 20;
const TRIALS_A_CLASS = 100;
const MOST_CLASSES = 20;
/** The largest error of eight in ten estimates. */
const [HIGH_WITHIN, MEDIUM_WITHIN] = [0.05, 0.15];

/** Sorts the trials into classes by their doubt. An estimate gets the range of its class, or none if trials are too few. */
export function rangesFrom(trials: readonly Trial[]): (doubt: number) => PriceRange | undefined {
  if (trials.length < FEWEST_TRIALS) return () => undefined;
  const sorted = trials.toSorted((one, other) => one.doubt - other.doubt);
  const count = Math.min(Math.ceil(sorted.length / TRIALS_A_CLASS), MOST_CLASSES);
  const classes = Array.from({ length: count }, (_, at) => {
    const members = sorted.slice((at * sorted.length) / count, ((at + 1) * sorted.length) / count);
    const ratios = Float64Array.from(members, ({ ratio }) => ratio).sort();
    const error = quantile(ratios.map((ratio) => Math.abs(1 / ratio - 1)).sort(), 0.8);
    const confidence: Confidence = error <= HIGH_WITHIN ? 'high' : error <= MEDIUM_WITHIN ? 'medium' : 'low';
    const range = { low: Math.min(quantile(ratios, 0.1), 1), high: Math.max(quantile(ratios, 0.9), 1), confidence };
    return { upTo: members.at(-1)?.doubt ?? 0, range };
  });
  return (doubt) => (classes.find(({ upTo }) => doubt <= upTo) ?? classes.at(-1))?.range;
}

/** How many of every second trial fall in ranges that were made from the others, in percent. */
export function shareInRange(trials: readonly Trial[]): number | null {
  const rangeOf = rangesFrom(trials.filter((_, at) => at % 2 === 0));
  const tried = trials.filter((_, at) => at % 2 === 1);
  if (!rangeOf(0)) return null;
  const hits = tried.filter(({ doubt, ratio }) => {
    const { low = 1, high = 1 } = rangeOf(doubt) ?? {};
    return ratio >= low && ratio <= high;
  });
  return rounded((100 * hits.length) / tried.length, 1);
}
