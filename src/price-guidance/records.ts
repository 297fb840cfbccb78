import * as z from 'zod';
import { fxRateSchema, unitRateSchema } from '../master-data/rate-tables.ts';
import { type Columns, layoutSchema } from '../platform/storage/columns.ts';
import { leftOutSchema } from './left-out.ts';

// What a run stores. Its customers stand here as they came, and are masked when they are read.

/** As version 1 lists them. */
const cpcSchema = z.object({
  customer: z.string(),
  customerName: z.string(),
  customerGroup: z.string(),
  shipTo: z.string(),
  shipToName: z.string(),
  product: z.string(),
  family: z.string(),
  salesRep: z.string(),
  region: z.string(),
  segment: z.string(),
  marketCluster: z.string(),
  /** In the order of the run's levers. */
  levers: z.array(z.string()),
  volume: z.string(),
  currentPrice: z.string(),
});

function addedPercent(meaning: string): z.ZodDefault<z.ZodNullable<z.ZodNumber>> {
  return z.number().nullable().default(null).describe(meaning);
}

export const accuracySchema = z.object({
  meanErrorPercent: z.number().nullable().describe("Of the comparables' median, on CPCs held out from the fit."),
  productMedianErrorPercent: z.number().nullable().describe("Of the product's median price, on the same CPCs."),
  weightedErrorPercent: addedPercent("The comparables' error, with each CPC counted by its value."),
  productMedianWeightedErrorPercent: addedPercent("The product median's error, counted likewise."),
  advisedValuePercent: addedPercent('The share of all value that has a recommendation.'),
  heldOutCpcs: z.int(),
});

const outlineSchema = z.object({
  businessUnit: z.string(),
  version: z.string(),
  runDate: z.string(),
  startedAt: z.string(),
  startedBy: z.string(),
  asOf: z.string().describe('The last day of the twelve months.'),
  currency: z.string().nullable(),
  unit: z.string().nullable(),
  levers: z.array(z.string()),
  minVolume: z.string(),
  minComparables: z.int(),
  maxDistancePercent: z.number(),
  rows: z.object({ read: z.int(), used: z.int() }),
  leftOut: z.array(leftOutSchema),
  ignoredColumns: z.array(z.string()),
  warnings: z.array(z.string()).default([]),
  trial: z.boolean().default(false).describe('A trial never serves guidance.'),
  parts: z.array(z.string()).default([]).describe('The stored sales that it ran on. Empty for a run on a file.'),
});

export const runRecordSchema = outlineSchema.extend({
  id: z.string(),
  cpcs: z.int(),
  withoutRecommendation: z.object({ cpcs: z.int(), explanation: z.string() }),
  accuracy: accuracySchema,
  inRangePercent: addedPercent('How many held-out prices lay in a range that was made without them.'),
  numericLevers: z.array(z.string()).default([]).describe('Those that count by distance, the derived ones first.'),
  warnings: z.array(z.string()),
  currencies: z.array(z.string()).describe('Those that it can be read in.'),
  units: z.array(z.string()),
});

/** As they were at the start, so that a run never changes. */
const ratesSchema = z.object({ currency: z.array(fxRateSchema), unit: z.array(unitRateSchema) });

export const inputSchema = z.lazy(() =>
  z.object({
    outline: outlineSchema,
    rates: ratesSchema,
    cpcs: z.union([layoutSchema, z.array(cpcSchema)]),
    productsInTwoFamilies: z.array(z.string()).default([]),
  }),
);

export const resultSchema = z.lazy(() => {
  const perFeature = z.object({ product: z.number(), levers: z.array(z.number()), volume: z.number() });
  const stretch = z.object({ from: z.number(), to: z.number(), slope: z.number() });
  const family = z.object({
    family: z.string(),
    base: z.number(),
    weights: perFeature,
    curve: z.object({ offset: z.number(), stretches: z.array(stretch) }),
    curveOn: z.enum(['volume', 'orderSize']).default('volume'),
    /** In the order of the run's numeric levers. */
    measures: z.array(z.object({ gap: z.number(), weight: z.number() })).default([]),
    accuracy: accuracySchema,
  });
  const advised = cpcSchema.extend({
    shap: perFeature,
    /** Places in this list, and how far each is. */
    comparables: z.array(z.int()),
    distances: z.array(z.number()),
    medianPrice: z.string().nullable(),
    recommendedPrice: z.string().nullable(),
    impact: z.string(),
  });
  /** The CPCs stand by impact, the largest first. */
  return z.object({ rates: ratesSchema, families: z.array(family), cpcs: z.union([layoutSchema, z.array(advised)]) });
});

export type Cpc = z.output<typeof cpcSchema>;
export type RunRecord = z.output<typeof runRecordSchema>;
export type StoredInput = z.output<typeof inputSchema>;
export type StoredResult = z.output<typeof resultSchema>;
export type Family = StoredResult['families'][number];
export type AdvisedCpc = Extract<StoredResult['cpcs'], unknown[]>[number];
export type Comparables = Pick<AdvisedCpc, 'comparables' | 'distances'>;
export type RunInput = Omit<StoredInput, 'cpcs'> & { cpcs: Columns };
export type RunResult = Omit<StoredResult, 'cpcs'> & {
  cpcs: Columns;
  comparablesOf(row: number): Comparables | Promise<Comparables>;
};
