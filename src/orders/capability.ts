import type { Capability } from '../capability.ts';
import { salesOrderCheck } from './checks.ts';
import { ORDER_EVENTS } from './events.ts';
import { orderFlow } from './flow.ts';
import type { OrderServices } from './services.ts';
import {
  customerMaterials,
  ediPartners,
  ediPaymentTerms,
  ediSalesAreas,
  ediSenders,
  orderExtensionFields,
  orderTexts,
  orderTypes,
} from './tables.ts';

export const orders: Capability<OrderServices> = {
  tables: [
    ediSenders,
    ediSalesAreas,
    ediPartners,
    customerMaterials,
    ediPaymentTerms,
    orderTexts,
    orderTypes,
    orderExtensionFields,
  ],
  flows: [orderFlow],
  events: ORDER_EVENTS,
  checks: (services) => [salesOrderCheck(services)],
};
