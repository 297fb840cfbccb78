import { retryOnConflict } from '../platform/storage/faults.ts';
import { eventsOfChange } from './events.ts';
import type { OrderRecord } from './order-store.ts';
import type { OrderServices } from './services.ts';

/** Changes an order's record, and raises the events that the change is. */
export function changeOrder(
  { orders, events, clock }: OrderServices,
  id: string,
  changes: Partial<OrderRecord>,
): Promise<unknown> {
  return retryOnConflict(async () => {
    const held = await orders.get(id);
    if (!held) throw new Error(`The order ${id} has no record`);
    const changed = { ...held.value, ...changes };
    const raised = eventsOfChange(held.value, changed, clock.now().toISOString());
    return events.raise(raised, orders.placeOf(id), (proof) => orders.save(held, changed, proof));
  });
}
