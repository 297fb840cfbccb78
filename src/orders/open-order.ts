import type { Outcome } from '../messages/flow.ts';
import { Conflict, retryOnConflict } from '../platform/storage/faults.ts';
import type { Held } from '../platform/storage/indexed-records.ts';
import { eventsOfChange } from './events.ts';
import type { OrderRecord } from './order-store.ts';
import type { OrderServices } from './services.ts';

const MOST_WARNINGS_TOLD = 20;

/** An order's record, for the attempt that works on it. */
export class OpenOrder {
  private constructor(
    private readonly services: OrderServices,
    private held: Held<OrderRecord>,
  ) {}

  static async of(services: OrderServices, id: string): Promise<OpenOrder | undefined> {
    const held = await services.orders.get(id);
    return held && new OpenOrder(services, held);
  }

  get record(): OrderRecord {
    return this.held.value;
  }

  /** Once it has its sales order. */
  get outcome(): Outcome {
    const { salesOrder, change, warnings } = this.record;
    const applied = change?.changes.length
      ? `Applied to the sales order ${salesOrder}.`
      : `The sales order ${salesOrder} needed no change.`;
    const deed = change ? applied : `Created as the sales order ${salesOrder}.`;
    return { status: 'done', detail: [deed, ...warnings.slice(-MOST_WARNINGS_TOLD)].join(' ') };
  }

  /** Stores the changes, and raises the events that they are. */
  change(changes: Partial<OrderRecord>): Promise<void> {
    const { orders, events, clock } = this.services;
    return retryOnConflict(async () => {
      const changed = { ...this.record, ...changes };
      const raised = eventsOfChange(this.record, changed, clock.now().toISOString());
      try {
        this.held = await events.raise(raised, orders.placeOf(changed.id), (proof) =>
          orders.save(this.held, changed, proof),
        );
      } catch (error) {
        if (error instanceof Conflict) this.held = (await orders.get(changed.id)) ?? this.held;
        throw error;
      }
    });
  }
}
