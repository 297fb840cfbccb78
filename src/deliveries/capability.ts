import type { Capability } from '../capability.ts';
import { S4 } from '../sap/s4.ts';
import { deliveryChecks } from './checks.ts';
import { deliveryFlow } from './flow.ts';
import { reconciliationFlow } from './reconciliation.ts';
import { searchDeliveries } from './search.ts';
import type { DeliveryServices } from './services.ts';
import { deliveryEvents, eventTypes, timeZones, warehouseAssignments, warehouses } from './tables.ts';
import { deliveriesUpkeep } from './upkeep.ts';

export const deliveries: Capability<DeliveryServices> = {
  title: 'Deliveries',
  purpose: 'Which warehouse is told of which delivery.',
  search: searchDeliveries,
  tables: [warehouses, warehouseAssignments, deliveryEvents, eventTypes, timeZones],
  flows: [deliveryFlow, reconciliationFlow],
  peers: async ({ config }) => [
    S4,
    ...(await (await config.reader()).rows(warehouses)).map(({ id }) => `warehouse:${id}`),
  ],
  upkeep: deliveriesUpkeep,
  checks: deliveryChecks,
};
