import * as z from 'zod';
import { type Matter, turnsSchema } from '../messages/turns.ts';
import { keyOf } from '../platform/storage/keys.ts';

const stateSchema = turnsSchema.extend({
  docId: z.string(),
  /** Of the last transmission that was tried. */
  sequence: z.int(),
  /** The warehouses that have the delivery, or may have it. */
  holders: z.array(z.string()),
  /** As last read, for the day when SAP no longer has it. */
  lastKnown: z.object({ shippingPoint: z.string(), deliveryType: z.string() }).nullable(),
  isDeleted: z.boolean(),
});

export type DeliveryState = z.output<typeof stateSchema>;

/**
 * One message at a time reads a delivery from SAP and sends what it read. That is why a warehouse never gets an older
 * state after a newer one, in whatever order the events come.
 */
export function stateOfDelivery(docId: string): Matter<DeliveryState> {
  return {
    table: 'deliveries',
    partition: keyOf(docId),
    format: { name: 'delivery', version: 1, schema: stateSchema },
    initial: { docId, sequence: 0, holders: [], lastKnown: null, isDeleted: false, turn: null },
    whileTaken: 'Another event of this delivery is being sent.',
  };
}
