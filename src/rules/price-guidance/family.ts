import { holdingOut, type Miss, missOf } from './accuracy.ts';
import type { Closeness } from './comparables.ts';
import { type Estimate, Estimator } from './estimator.ts';
import { type Model, type Observation, type PerFeature, shapValues } from './model.ts';

export interface FamilyAnalysis<Cpc> {
  model: Model;
  weights: PerFeature;
  misses: Miss[];
  cpcs: (Estimate<Cpc> & { cpc: Cpc; shap: PerFeature })[];
}

/** One family's whole analysis at once. The same CPCs in the same order always give the same answer. */
export function analyseFamily<Cpc extends Observation>(
  family: readonly Cpc[],
  closeness: Closeness,
): FamilyAnalysis<Cpc> {
  const estimator = new Estimator(family, closeness);
  const holdOut = holdingOut(family, estimator, closeness);
  const { model, weights } = estimator;
  const cpcs = family.map((cpc) => ({ cpc, shap: shapValues(model, cpc), ...estimator.estimate(cpc) }));
  const misses = cpcs.flatMap((each) => {
    const guess = holdOut(each.cpc, each);
    return guess ? missOf(each.cpc, guess) : [];
  });
  return { model, weights, misses, cpcs };
}
