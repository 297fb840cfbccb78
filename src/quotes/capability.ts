import type { Capability } from '../capability.ts';
import { QUOTE_EVENTS } from './events.ts';
import { approvers, deputies, endUseClusters, endUses, priceBrackets, pricingSettings } from './tables.ts';

export const quotes: Capability = {
  tables: [pricingSettings, priceBrackets, endUses, endUseClusters, approvers, deputies],
  events: Object.values(QUOTE_EVENTS),
};
