import type { Capability } from '../capability.ts';
import { deliveryChecks } from './checks.ts';
import { deliveryFlow } from './flow.ts';
import type { DeliveryServices } from './services.ts';
import { deliveryEvents, eventTypes, warehouseAssignments, warehouses } from './tables.ts';

export const deliveries: Capability<DeliveryServices> = {
  tables: [warehouses, warehouseAssignments, deliveryEvents, eventTypes],
  flows: [deliveryFlow],
  checks: deliveryChecks,
};
