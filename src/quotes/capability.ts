import type { Capability } from '../capability.ts';
import { approvers, endUseClusters, endUses, priceBrackets, pricingSettings } from './tables.ts';

export const quotes: Capability = {
  tables: [pricingSettings, priceBrackets, endUses, endUseClusters, approvers],
};
