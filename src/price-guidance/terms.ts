import * as z from 'zod';
import { identifier, isoDate, unsignedDecimal } from '../rules/index.ts';
import { MOST_COMPARABLES } from '../rules/price-guidance/comparables.ts';
import { sheetOptions } from '../sheets/read.ts';
import { mappingOptions } from './history.ts';

export const businessUnit = identifier.regex(/^[^,*<>]*$/, 'Expected a name without , * < or >');
export const measures = {
  currency: identifier.toUpperCase().optional().describe('By default EUR, where rates exist.'),
  unit: identifier.toUpperCase().optional().describe('By default KG, where rates exist.'),
};

export const runQuery = z.strictObject({
  businessUnit,
  asOf: isoDate.optional().describe("The last day of the twelve months. By default, the file's last date."),
  version: z
    .string()
    .regex(/^\d{4}-(0[1-9]|1[0-2])$/, 'Expected YYYY-MM')
    .optional()
    .describe('By default, the month of asOf.'),
  ...measures,
  minVolume: unsignedDecimal.default('0').describe('CPCs with less are left out.'),
  minComparables: z.coerce.number().int().min(1).max(MOST_COMPARABLES).default(3),
  maxDistancePercent: z.coerce.number().positive().default(15),
  ...sheetOptions.shape,
  ...mappingOptions.shape,
  from: z.enum(['file', 'stored']).optional().describe("`stored` runs on the unit's stored sales, and takes no body."),
  trial: z.stringbool().optional().describe('A trial never serves guidance.'),
});

export type RunTerms = z.output<typeof runQuery>;
