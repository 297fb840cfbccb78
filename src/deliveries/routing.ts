import type { ConfigReader } from '../config/config.ts';
import { deliveryEvents, warehouseAssignments } from '../config/tables.ts';
import type { Routing } from '../rules/index.ts';

export async function readRouting(config: ConfigReader): Promise<Routing> {
  const [assignments, events] = await Promise.all([config.rows(warehouseAssignments), config.rows(deliveryEvents)]);
  return { assignments, events };
}
