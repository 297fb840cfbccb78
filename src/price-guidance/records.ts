import * as z from 'zod';
import { fxRateSchema, unitRateSchema } from '../master-data/rate-tables.ts';
import { leftOutSchema } from './left-out.ts';

// What a run stores. Its customers stand here as they came, and are masked when they are read.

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

export const accuracySchema = z.object({
  meanErrorPercent: z.number().nullable().describe("Of the comparables' median, on CPCs held out from the fit."),
  productMedianErrorPercent: z.number().nullable().describe("Of the product's median price, on the same CPCs."),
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
});

export const runRecordSchema = outlineSchema.extend({
  id: z.string(),
  cpcs: z.int(),
  withoutRecommendation: z.object({ cpcs: z.int(), explanation: z.string() }),
  accuracy: accuracySchema,
  warnings: z.array(z.string()),
  currencies: z.array(z.string()).describe('Those that it can be read in.'),
  units: z.array(z.string()),
});

/** As they were at the start, so that a run never changes. */
const ratesSchema = z.object({ currency: z.array(fxRateSchema), unit: z.array(unitRateSchema) });

export const inputSchema = z.lazy(() =>
  z.object({ outline: outlineSchema, rates: ratesSchema, cpcs: z.array(cpcSchema) }),
);

export const resultSchema = z.lazy(() => {
  const perFeature = z.object({ product: z.number(), levers: z.array(z.number()), volume: z.number() });
  const stretch = z.object({ from: z.number(), to: z.number(), slope: z.number() });
  const family = z.object({
    family: z.string(),
    base: z.number(),
    weights: perFeature,
    curve: z.object({ offset: z.number(), stretches: z.array(stretch) }),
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
  return z.object({ rates: ratesSchema, families: z.array(family), cpcs: z.array(advised) });
});

export type Cpc = z.output<typeof cpcSchema>;
export type RunRecord = z.output<typeof runRecordSchema>;
export type RunInput = z.output<typeof inputSchema>;
export type RunResult = z.output<typeof resultSchema>;
export type Family = RunResult['families'][number];
export type AdvisedCpc = RunResult['cpcs'][number];
