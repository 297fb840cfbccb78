import * as z from 'zod';
import { type ConfigTable, defineTable } from '../config/definition.ts';
import { identifier, positiveDecimal } from '../rules/index.ts';

/** In capitals, so that kg and KG cannot be two rows. */
const code = identifier.toUpperCase();

export const fxRateSchema = z.strictObject({ from: code, to: code, rate: positiveDecimal });
export type FxRate = z.output<typeof fxRateSchema>;

export const ANY_PRODUCT: string = '*';
export const unitRateSchema = fxRateSchema.extend({ product: identifier.default(ANY_PRODUCT) });
export type UnitRate = z.output<typeof unitRateSchema>;

export const fxRates: ConfigTable<FxRate> = defineTable({
  name: 'fx-rates',
  description: 'For pricing runs: one of the currency "from" is "rate" of the currency "to".',
  key: ['from', 'to'],
  row: fxRateSchema,
});

export const unitRates: ConfigTable<UnitRate> = defineTable({
  name: 'unit-rates',
  description:
    'For pricing runs and price checks: one of the unit "from" is "rate" of the unit "to", for one product or for all (*).',
  key: ['from', 'to', 'product'],
  row: unitRateSchema,
});
