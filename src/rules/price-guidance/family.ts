import { heldOutMisses, type Miss } from './accuracy.ts';
import { type Closeness, type Comparison, Neighbourhood } from './comparables.ts';
import { fitModel, type Model, type Observation, type PerFeature, shapValues } from './model.ts';

export interface FamilyAnalysis<Cpc> {
  model: Model;
  weights: PerFeature;
  misses: Miss[];
  cpcs: (Comparison<Cpc> & { cpc: Cpc; shap: PerFeature })[];
}

/** The same CPCs in the same order always give the same answer. */
export function analyseFamily<Cpc extends Observation>(
  cpcs: readonly Cpc[],
  closeness: Closeness,
): FamilyAnalysis<Cpc> {
  const model = fitModel(cpcs);
  const neighbourhood = new Neighbourhood(model, cpcs, closeness);
  return {
    model,
    weights: neighbourhood.weights,
    misses: heldOutMisses(cpcs, closeness),
    cpcs: cpcs.map((cpc) => ({ cpc, shap: shapValues(model, cpc), ...neighbourhood.compare(cpc) })),
  };
}
