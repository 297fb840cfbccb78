import type { Capability } from '../capability.ts';
import { approvers, deputies, endUseClusters, endUses, priceBrackets, pricingSettings } from './tables.ts';

export const quotes: Capability = {
  tables: [pricingSettings, priceBrackets, endUses, endUseClusters, approvers, deputies],
};
