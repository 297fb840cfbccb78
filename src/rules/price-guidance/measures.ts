import { effectOfTerms, type Model, type Observation } from './model.ts';
import { mean, STRICTLY, sum } from './statistics.ts';

export interface MeasureWeight {
  /** How much further apart two log10 prices lie for each step by which this numeric lever differs. */
  gap: number;
  /** The gap for half the usual difference, which is on the scale of a mean absolute SHAP value. */
  weight: number;
}

const PARTNERS = 3;
const FEWEST_PAIRS = 60;
const SWEEPS = 25;
/** A few wild prices must not decide what all distances mean. */
const LARGEST_GAP = Math.log10(1.5);

/** Zero where either is not known. */
export function stepsBetween(one: Observation, other: Observation, at: number): number {
  return Math.abs((one.measures?.[at] ?? 0) - (other.measures?.[at] ?? 0)) || 0;
}

/**
 * Learns what a difference in each numeric lever is worth, from pairs of customers of one product. It explains the gap
 * between their prices by how far they differ, with least squares and no weight under zero.
 */
export function weighMeasures(model: Model, products: Iterable<readonly Observation[]>): MeasureWeight[] {
  const groups = [...products];
  const unexplained = (cpc: Observation): number => Math.log10(cpc.price) - effectOfTerms(model, cpc);
  const pairs = groups.flatMap((cpcs) =>
    cpcs.flatMap((one, at) => cpcs.slice(at + 1, at + 1 + PARTNERS).map((other) => [one, other] as const)),
  );
  const left = centred(
    pairs.map(([one, other]) => Math.min(Math.abs(unexplained(one) - unexplained(other)), LARGEST_GAP)),
  );
  const levers = (groups[0]?.[0]?.measures ?? []).map((_, at) => {
    const given = pairs.map(([one, other]) => stepsBetween(one, other, at));
    const steps = centred(given);
    return { steps, usual: mean(given), mass: sum(steps.map((step) => step ** 2)), gap: 0 };
  });
  const varied = pairs.length < FEWEST_PAIRS ? [] : levers.filter(({ mass }) => mass > 1e-9);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const lever of varied) {
      const pull = lever.steps.reduce((total, step, at) => total + step * (left[at] ?? 0), 0);
      const change = Math.max(pull / lever.mass, -lever.gap);
      lever.gap += change;
      for (let at = 0; at < left.length; at++) left[at] = (left[at] ?? 0) - change * (lever.steps[at] ?? 0);
    }
  }
  const noise = Math.sqrt(mean(left.map((each) => each ** 2)));
  return levers.map(({ gap, mass, usual }) =>
    gap * Math.sqrt(mass) > STRICTLY * noise ? { gap, weight: (gap * usual) / 2 } : { gap: 0, weight: 0 },
  );
}

function centred(values: readonly number[]): number[] {
  const middle = mean(values);
  return values.map((value) => value - middle);
}
