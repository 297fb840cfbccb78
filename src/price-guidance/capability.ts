import type { Capability } from '../capability.ts';
import { pricingFlow } from './flow.ts';
import { pricingSchedules, scheduledSalesCheck } from './schedules.ts';
import type { PricingServices } from './services.ts';
import { pricingUpkeep } from './upkeep.ts';

export const priceGuidance: Capability<PricingServices> = {
  title: 'Price guidance',
  purpose: 'When sales are priced.',
  tables: [pricingSchedules],
  flows: [pricingFlow],
  upkeep: pricingUpkeep,
  checks: (services) => [scheduledSalesCheck(services)],
};
