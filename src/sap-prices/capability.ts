import type { Capability } from '../capability.ts';
import { conditionRecordCheck } from './checks.ts';
import { priceSent } from './events.ts';
import { priceFlow } from './flow.ts';
import { sendByItself } from './sending.ts';
import type { SapPriceServices } from './services.ts';
import { priceTargets } from './tables.ts';

export const sapPrices: Capability<SapPriceServices> = {
  title: 'Prices in SAP',
  purpose: 'Where approved prices go.',
  tables: [priceTargets],
  flows: [priceFlow],
  events: [priceSent],
  listeners: [sendByItself],
  checks: (services) => [conditionRecordCheck(services)],
};
