import type { Capability } from '../capability.ts';
import { pricingFlow } from './flow.ts';
import type { PricingServices } from './services.ts';

export const priceGuidance: Capability<PricingServices> = {
  flows: [pricingFlow],
};
