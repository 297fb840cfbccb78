import type { Capability } from '../capability.ts';
import { fxRates, unitRates } from './rate-tables.ts';
import { accounts, products, units } from './tables.ts';

export const masterData: Capability = {
  tables: [accounts, products, units, fxRates, unitRates],
};
