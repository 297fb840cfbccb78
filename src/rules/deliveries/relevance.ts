import * as z from 'zod';
import { identifier, sameText } from '../values.ts';
import { type DeliveryEventRow, deliveryEventSchema, eventName, type WarehouseAssignment } from './routing-data.ts';

export const occurrenceSchema = z.strictObject({
  shippingPoint: identifier,
  deliveryType: identifier,
  event: eventName,
});

export const relevanceSchema = z.discriminatedUnion('relevant', [
  z.object({
    relevant: z.literal(true),
    reason: z.null(),
    warehouse: z.string(),
    api: deliveryEventSchema.shape.api,
    detail: z.string(),
  }),
  z.object({
    relevant: z.literal(false),
    reason: z.enum(['NO_ASSIGNMENT', 'INTERFACE_INACTIVE', 'EVENT_NOT_RELEVANT']),
    warehouse: z.string().nullable(),
    detail: z.string(),
  }),
]);

export type Occurrence = z.output<typeof occurrenceSchema>;
export type Relevance = z.output<typeof relevanceSchema>;

export interface Routing {
  assignments: readonly WarehouseAssignment[];
  events: readonly DeliveryEventRow[];
}

/** Whether a warehouse is to hear of an event, and which. */
export function relevanceOf(occurrence: Occurrence, routing: Routing): Relevance {
  const { shippingPoint, deliveryType, event } = occurrence;
  const assignment = assignmentOf(shippingPoint, routing);
  const assignmentKey = `VSTEL, ${shippingPoint}, DELIVERY`;
  if (!assignment) {
    const detail = `warehouse-assignments has no row ${assignmentKey}.`;
    return { relevant: false, reason: 'NO_ASSIGNMENT', warehouse: null, detail };
  }
  const { warehouse } = assignment;
  if (!assignment.active) {
    const detail = `The row ${assignmentKey} of warehouse-assignments is not active.`;
    return { relevant: false, reason: 'INTERFACE_INACTIVE', warehouse, detail };
  }
  const [row] = rowsThatCouldMatch(occurrence, routing);
  const eventKey = `${shippingPoint}, ${deliveryType}, ${event}`;
  return row
    ? {
        relevant: true,
        reason: null,
        warehouse,
        api: row.api,
        detail: `${eventKey} goes to the warehouse ${warehouse}.`,
      }
    : { relevant: false, reason: 'EVENT_NOT_RELEVANT', warehouse, detail: `delivery-events has no row ${eventKey}.` };
}

export function servesDeliveries({ orgType, docType }: WarehouseAssignment): boolean {
  return orgType === 'VSTEL' && docType === 'DELIVERY';
}

export function assignmentOf(shippingPoint: string, { assignments }: Routing): WarehouseAssignment | undefined {
  return assignments.find((row) => servesDeliveries(row) && row.orgValue === shippingPoint);
}

/** What is not known yet matches any row. Rows that name the delivery type come first, and then those that name the event. */
export function rowsThatCouldMatch(
  {
    shippingPoint,
    deliveryType,
    event,
  }: { shippingPoint: string | null; deliveryType: string | null; event: string | null },
  { events }: Routing,
): DeliveryEventRow[] {
  const matches = (written: string, given: string | null): boolean =>
    given === null || written === '*' || sameText(written, given);
  const vagueness = (row: DeliveryEventRow): number => 2 * Number(row.deliveryType === '*') + Number(row.event === '*');
  return events
    .filter(
      (row) =>
        matches(row.event, event) &&
        matches(row.deliveryType, deliveryType) &&
        (shippingPoint === null || row.shippingPoint === shippingPoint),
    )
    .sort((one, other) => vagueness(one) - vagueness(other));
}
