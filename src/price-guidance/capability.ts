import type { Capability } from '../capability.ts';
import { pricingFlow } from './flow.ts';
import { pricingSchedules, scheduledSalesCheck } from './schedules.ts';
import type { PricingServices } from './services.ts';

export const priceGuidance: Capability<PricingServices> = {
  title: 'Price guidance',
  purpose: 'When sales are priced.',
  tables: [pricingSchedules],
  flows: [pricingFlow],
  checks: (services) => [scheduledSalesCheck(services)],
};
