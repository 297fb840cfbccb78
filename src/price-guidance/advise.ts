import { analyseFamily, compareText, type FamilyAnalysis, groupBy } from '../rules/index.ts';
import { type Accuracy, accuracyOf } from '../rules/price-guidance/accuracy.ts';
import type { Observation } from '../rules/price-guidance/model.ts';
import { rounded } from '../rules/price-guidance/statistics.ts';
import { asAmount, asPrice, exact } from './money.ts';
import { rateFrom } from './rates.ts';
import type { AdvisedCpc, Cpc, RunInput, RunRecord, RunResult } from './records.ts';

const LARGEST_USUAL_ERROR = 25;

type Observed = Observation & { of: Cpc };

/** The whole of a run but its reading and writing. It awaits `afterFamily` between families. */
export async function advise(
  { outline, rates, cpcs }: RunInput,
  afterFamily: (done: number) => Promise<void>,
): Promise<{ run: Omit<RunRecord, 'id'>; result: RunResult }> {
  const analyses: (FamilyAnalysis<Observed> & { family: string })[] = [];
  for (const [family, members] of groupBy(cpcs, (cpc) => cpc.family)) {
    await afterFamily(analyses.push({ family, ...analyseFamily(members.map(observed), outline) }));
  }
  const advised = byImpact(analyses.flatMap((analysis) => analysis.cpcs));
  const families = analyses
    .map(({ family, model: { base, curve }, weights, misses }) => ({
      family,
      base,
      weights,
      curve,
      accuracy: accuracyOf(misses),
    }))
    .sort((one, other) => compareText(one.family, other.family));
  const products = [...new Set(cpcs.map(({ product }) => product))];
  const reachable = (from: string | null, rows: RunInput['rates']['currency']): string[] => {
    const rate = rateFrom(rows);
    const named = new Set([from ?? '', ...rows.flatMap((row) => [row.from, row.to])]);
    return from ? [...named].filter((to) => products.every((product) => rate(from, to, product))) : [];
  };
  const accuracy = accuracyOf(analyses.flatMap(({ misses }) => misses));
  const run = {
    ...outline,
    cpcs: advised.length,
    withoutRecommendation: {
      cpcs: advised.filter(({ recommendedPrice }) => recommendedPrice === null).length,
      explanation: `A recommendation needs ${outline.minComparables} close customers of the same product.`,
    },
    accuracy,
    warnings: warningsOf(outline, accuracy),
    currencies: reachable(outline.currency, rates.currency),
    units: reachable(outline.unit, rates.unit),
  };
  return { run, result: { rates, families, cpcs: advised } };
}

function warningsOf(outline: RunInput['outline'], { meanErrorPercent }: Accuracy): string[] {
  const ignored = outline.ignoredColumns.join(', ');
  const unnamed = (['currency', 'unit'] as const).filter((kind) => outline[kind] === null);
  return [
    ...outline.warnings,
    ...(ignored
      ? [`These columns are ignored: ${ignored}. Map one to a field, or name it as a lever, to have it used.`]
      : []),
    ...unnamed.map((kind) => `The file has no column "${kind}", so all its rows are taken to be in one ${kind}.`),
    ...((meanErrorPercent ?? 0) > LARGEST_USUAL_ERROR
      ? ["Comparable customers' prices differ widely. Check the currencies and units before you act on this run."]
      : []),
  ];
}

function observed(of: Cpc): Observed {
  const { customer, product, levers, volume, currentPrice } = of;
  return { of, customer, product, levers, volume: Number(volume), price: Number(currentPrice) };
}

/** The median of the adjusted prices, and never under the current price. */
function recommend(
  { currentPrice, volume }: Cpc,
  median: number | null,
): Pick<AdvisedCpc, 'medianPrice' | 'recommendedPrice' | 'impact'> {
  if (median === null) return { medianPrice: null, recommendedPrice: null, impact: '0' };
  const medianPrice = asPrice(exact(median));
  const recommendedPrice = exact(medianPrice).gt(currentPrice) ? medianPrice : currentPrice;
  return { medianPrice, recommendedPrice, impact: asAmount(exact(recommendedPrice).minus(currentPrice).times(volume)) };
}

/** A CPC's place is its id, so it is settled by figures: an alphabetical place would hint at a masked name. */
function byImpact(found: FamilyAnalysis<Observed>['cpcs']): AdvisedCpc[] {
  const ranked = found
    .map((each) => ({ ...each, advice: recommend(each.cpc.of, each.price) }))
    .sort(
      (one, other) =>
        Number(other.advice.impact) - Number(one.advice.impact) ||
        other.cpc.volume - one.cpc.volume ||
        other.cpc.price - one.cpc.price,
    );
  const places = new Map(ranked.map(({ cpc }, at) => [cpc, at]));
  return ranked.map(({ cpc, shap, comparables, advice }) => ({
    ...cpc.of,
    ...advice,
    shap,
    comparables: comparables.map((each) => places.get(each.cpc) ?? -1),
    distances: comparables.map(({ distance }) => rounded(distance, 4)),
  }));
}
