import type { Capability } from '../capability.ts';
import { fxRates, unitRates } from './rate-tables.ts';
import { accounts, products, units } from './tables.ts';

export const masterData: Capability = {
  title: 'Master data',
  purpose: 'Customers, products, units and rates, which everything else refers to.',
  tables: [accounts, products, units, fxRates, unitRates],
};
