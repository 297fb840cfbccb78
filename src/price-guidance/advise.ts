import { compareText } from '../rules/index.ts';
import { holdingOut, Scorecard } from '../rules/price-guidance/accuracy.ts';
import { Estimator } from '../rules/price-guidance/estimator.ts';
import { shapValues } from '../rules/price-guidance/model.ts';
import { shareInRange } from '../rules/price-guidance/ranges.ts';
import { rowsOf } from './cpc-table.ts';
import { Findings, type Withheld } from './findings.ts';
import { type Observed, observerOf } from './observations.ts';
import { odditiesIn, warningsOf } from './oddities.ts';
import { rateFrom } from './rates.ts';
import type { Family, RunInput, RunRecord, RunResult } from './records.ts';

const CPCS_A_STEP = 5000;

interface Analysis {
  outline: RunInput['outline'];
  findings: Findings;
  overall: Scorecard;
  whyWithheld(cpc: Observed): Withheld | undefined;
  pause(): Promise<void>;
}

/** The second half of a run: from CPCs to advice. It awaits `pause` now and then. */
export async function advise(
  input: RunInput,
  pause: () => Promise<void>,
): Promise<{ run: Omit<RunRecord, 'id'>; result: RunResult }> {
  const { outline, rates, cpcs } = input;
  const { observe, customerSizeOf, numericLevers } = observerOf(cpcs, outline.levers);
  const oddities = odditiesIn(cpcs);
  const [findings, overall] = [new Findings(cpcs), new Scorecard()];
  const whyWithheld = ({ row, product }: Observed): Withheld | undefined =>
    oddities.scattered.has(product) ? 'PRICES_SCATTER' : oddities.unitMix.has(row) ? 'UNIT_MIX' : undefined;
  const families: Family[] = [];
  for (const [family, rows] of cpcs.text('family').group(rowsOf(cpcs))) {
    for (const row of rows) findings.set('customerSize', row, customerSizeOf(row));
    families.push({
      family,
      ...(await analyse(rows.map(observe), { outline, findings, overall, whyWithheld, pause })),
    });
  }
  families.sort((one, other) => compareText(one.family, other.family));
  await pause();

  const ranked = findings.byImpact();
  const reachable = (from: string | null, rows: RunInput['rates']['currency']): string[] => {
    const rate = rateFrom(rows);
    const named = new Set([from ?? '', ...rows.flatMap((row) => [row.from, row.to])]);
    return from
      ? [...named].filter((to) => cpcs.text('product').values.every((product) => rate(from, to, product)))
      : [];
  };
  const accuracy = overall.accuracy();
  const run = {
    ...outline,
    cpcs: cpcs.rows,
    withoutRecommendation: {
      cpcs: rowsOf(cpcs).filter(ranked.cpcs.text('reason').where(Boolean)).length,
      explanation: `A recommendation needs ${outline.minComparables} close customers of the same product.`,
    },
    accuracy,
    inRangePercent: shareInRange(findings.trials),
    numericLevers,
    warnings: warningsOf(input, oddities, accuracy),
    currencies: reachable(outline.currency, rates.currency),
    units: reachable(outline.unit, rates.unit),
  };
  return { run, result: { rates, families, ...ranked } };
}

async function analyse(
  members: readonly Observed[],
  { outline, findings, overall, whyWithheld, pause }: Analysis,
): Promise<Omit<Family, 'family'>> {
  const sound = members.filter((cpc) => !whyWithheld(cpc));
  const estimator = new Estimator(sound.length > 0 ? sound : members, outline);
  await pause();
  const holdOut = holdingOut(sound, estimator, outline);
  const own = new Scorecard();
  for (const [at, cpc] of members.entries()) {
    if (at % CPCS_A_STEP === 0) await pause();
    findings.explain(cpc.row, shapValues(estimator.model, cpc));
    const reason = whyWithheld(cpc);
    const estimate = reason ? undefined : estimator.estimate(cpc);
    const guess = estimate && holdOut(cpc, estimate);
    if (estimate) findings.add(cpc, estimate, guess);
    if (reason) findings.withhold(cpc.row, reason);
    for (const card of [own, overall]) card.add(cpc, typeof estimate?.price === 'number', guess);
  }
  const { base, curve, curveOn } = estimator.model;
  const { measures, ...weights } = estimator.weights;
  return { base, curve, curveOn, weights, measures, accuracy: own.accuracy() };
}
