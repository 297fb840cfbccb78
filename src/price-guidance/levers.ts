import * as z from 'zod';
import { type Page, pageOf, pageQuery } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import type { Reply } from '../platform/http/route.ts';
import { compareText, text } from '../rules/index.ts';
import { mean, rounded, sum } from '../rules/price-guidance/statistics.ts';
import { columnsNamed } from '../sheets/write.ts';
import { leverColumn, shapColumn } from './cpc-table.ts';
import { accuracySchema, type Family } from './records.ts';
import { type RunView, viewQuery } from './view.ts';

export const familiesQuery = viewQuery.extend(pageQuery.shape);
export const shapQuery = familiesQuery.extend({ family: text().optional() });

export const familySchema = z.lazy(() =>
  z.object({
    family: z.string(),
    cpcs: z.int(),
    cpcsWithRecommendation: z.int(),
    note: z.string().nullable(),
    accuracy: accuracySchema,
    weights: z
      .array(z.object({ lever: z.string(), weight: z.number(), sharePercent: z.number() }))
      .describe('Mean absolute SHAP values, the largest first. Product, volume and the numeric levers are among them.'),
  }),
);
export type FamilyWeights = z.output<typeof familySchema>;

export const shapSchema = z.lazy(() =>
  z.object({
    family: z.string(),
    lever: z.string(),
    value: z.string(),
    cpcs: z.int(),
    shap: z.number().describe('In log10 price.'),
    effectPercent: z.number(),
  }),
);
export type LeverEffect = z.output<typeof shapSchema>;

function named({ run }: RunView, { weights, measures, curveOn }: Family): { lever: string; weight: number }[] {
  const byLever = new Map([
    ['product', weights.product],
    ...run.levers.map((lever, at) => [lever, weights.levers[at] ?? 0] as const),
    ['volume', 0],
    ...run.numericLevers.map((lever, at) => [lever, measures[at]?.weight ?? 0] as const),
  ]);
  byLever.set(curveOn, (byLever.get(curveOn) ?? 0) + weights.volume);
  return [...byLever].map(([lever, weight]) => ({ lever, weight }));
}

export async function listFamilies(
  view: RunView,
  query: z.output<typeof familiesQuery>,
): Promise<Page<FamilyWeights> | Reply<never>> {
  const families = view.families().map((own) => {
    const { family, accuracy, curve, rows: cpcs } = own;
    const cpcsWithRecommendation = cpcs.filter((row) => view.cpcs.number('recommendedPrice', row) > 0).length;
    const all = named(view, own)
      .map(({ lever, weight }) => ({ lever, weight: rounded(weight, 6) }))
      .sort((one, other) => other.weight - one.weight);
    const total = sum(all.map(({ weight }) => weight)) || 1;
    const isFlat = curve.stretches.every(({ slope }) => slope === 0);
    return {
      family,
      cpcs: cpcs.length,
      cpcsWithRecommendation,
      note:
        cpcsWithRecommendation === 0
          ? `No recommendation: none of its CPCs has ${view.run.minComparables} close comparables.`
          : isFlat
            ? 'Its prices do not clearly fall with volume, so none is adjusted.'
            : null,
      accuracy,
      weights: all.map(({ lever, weight }) => ({
        lever,
        weight,
        sharePercent: rounded((100 * weight) / total, 1),
      })),
    };
  });
  if (query.format === 'json') return pageOf(families, query);
  const rows = families.flatMap((each) => each.weights.map((weight) => ({ ...each, ...each.accuracy, ...weight })));
  const columns = columnsNamed(
    'family lever #weight #sharePercent #cpcs #meanErrorPercent #productMedianErrorPercent note',
  );
  return view.download(query.format, { name: 'weights', columns, rows });
}

/** In an additive model all CPCs with one value of a lever have one SHAP value. Masked values share their mean. */
export async function listEffects(
  view: RunView,
  query: z.output<typeof shapQuery>,
): Promise<Page<LeverEffect> | Reply<never>> {
  const features = [
    ...view.run.levers
      .map((lever, at) => ({ lever, values: leverColumn(at), effects: shapColumn(at) }))
      .filter(({ lever }) => !view.run.numericLevers.includes(lever)),
    { lever: 'product', values: 'product', effects: 'shapProduct' },
  ];
  const families = view.families().filter(({ family }) => family === (query.family ?? family));
  if (families.length === 0)
    throw new Problem(404, 'FAMILY_NOT_FOUND', 'This run has no such family. Its route "families" lists them.');
  const rows = families.flatMap(({ family, rows: members }) =>
    features.flatMap(({ lever, values, effects }) =>
      [...view.cpcs.text(values).group(members)]
        .map(([value, cpcs]) => {
          const shap = mean(cpcs.map((row) => view.cpcs.number(effects, row)));
          return {
            family,
            lever,
            value,
            cpcs: cpcs.length,
            shap: rounded(shap, 6),
            effectPercent: rounded((10 ** shap - 1) * 100, 2),
          };
        })
        .sort((one, other) => other.shap - one.shap || compareText(one.value, other.value)),
    ),
  );
  if (query.format === 'json') return pageOf(rows, query);
  return view.download(query.format, {
    name: 'shap',
    columns: columnsNamed('family lever value #cpcs #shap #effectPercent'),
    rows,
  });
}
