import * as z from 'zod';
import { type Page, pageOf, pageQuery } from '../platform/http/paging.ts';
import type { Reply } from '../platform/http/route.ts';
import { compareText, groupBy, text } from '../rules/index.ts';
import type { PerFeature } from '../rules/price-guidance/model.ts';
import { mean, rounded, sum } from '../rules/price-guidance/statistics.ts';
import { columnsNamed } from '../sheets/write.ts';
import { accuracySchema } from './records.ts';
import { type Entry, type RunView, viewQuery } from './view.ts';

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
      .describe('Mean absolute SHAP values, the largest first. Product and volume are among them.'),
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

function named({ run }: RunView, { product, levers, volume }: PerFeature): { lever: string; weight: number }[] {
  const own = run.levers.map((lever, at) => ({ lever, weight: levers[at] ?? 0 }));
  return [{ lever: 'product', weight: product }, ...own, { lever: 'volume', weight: volume }];
}

export async function listFamilies(
  view: RunView,
  query: z.output<typeof familiesQuery>,
): Promise<Page<FamilyWeights> | Reply<never>> {
  const members = groupBy(view.entries(), ({ family }) => family);
  const families = view.families.map(({ family, weights, accuracy, curve }) => {
    const cpcs = members.get(family) ?? [];
    const cpcsWithRecommendation = cpcs.filter(({ recommendedPrice }) => recommendedPrice !== null).length;
    const all = named(view, weights)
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
  const members = groupBy(view.entries(), ({ family }) => family);
  const features = [
    ...view.run.levers.map((lever, at) => ({
      lever,
      valueIn: ({ levers }: Entry) => levers[at] ?? '',
      shapOf: ({ shap }: Entry) => shap.levers[at] ?? 0,
    })),
    { lever: 'product', valueIn: ({ product }: Entry) => product, shapOf: ({ shap }: Entry) => shap.product },
  ];
  const rows = (query.family ? [view.family(query.family)] : view.families).flatMap(({ family }) =>
    features.flatMap(({ lever, valueIn, shapOf }) =>
      [...groupBy(members.get(family) ?? [], valueIn)]
        .map(([value, cpcs]) => {
          const shap = mean(cpcs.map(shapOf));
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
