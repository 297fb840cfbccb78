import type { Capability } from '../capability.ts';
import { salesOrderCheck } from './checks.ts';
import { ORDER_EVENTS } from './events.ts';
import { orderFlow } from './flow.ts';
import { searchOrders } from './search.ts';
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
  title: 'Orders',
  purpose: "How a customer's EDI order becomes a sales order.",
  search: searchOrders,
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
  upkeep: { reindex: (services) => services.orders.reindex() },
  checks: (services) => [salesOrderCheck(services)],
};
