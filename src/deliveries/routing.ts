import type { ConfigReader } from '../config/config.ts';
import type { Routing } from '../rules/index.ts';
import { deliveryEvents, warehouseAssignments } from './tables.ts';

export async function readRouting(config: ConfigReader): Promise<Routing> {
  const [assignments, events] = await Promise.all([config.rows(warehouseAssignments), config.rows(deliveryEvents)]);
  return { assignments, events };
}
