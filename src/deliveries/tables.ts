import * as z from 'zod';
import { type ConfigTable, defineTable } from '../config/definition.ts';
import { isHttpsOrLoopback } from '../platform/peers/urls.ts';
import { isTimeZone } from '../platform/settings/settings.ts';
import {
  type DeliveryEventRow,
  deliveryEventSchema,
  type EventType,
  eventTypeSchema,
  identifier,
  type Warehouse,
  type WarehouseAssignment,
  warehouseAssignmentSchema,
  warehouseSchema,
} from '../rules/index.ts';

export const warehouses: ConfigTable<Warehouse> = defineTable({
  name: 'warehouses',
  description: 'Third-party warehouses, and where deliveries are posted for them.',
  key: ['id'],
  discreet: ['url', 'secretName'],
  row: warehouseSchema.extend({
    url: warehouseSchema.shape.url.refine(isHttpsOrLoopback, 'Expected an https URL with no user or password in it'),
  }),
});

export const warehouseAssignments: ConfigTable<WarehouseAssignment> = defineTable({
  name: 'warehouse-assignments',
  description: 'Which warehouse serves a shipping point (orgType VSTEL, docType DELIVERY), and whether it is on.',
  key: ['orgType', 'orgValue', 'docType'],
  row: warehouseAssignmentSchema,
  references: () => [{ to: warehouses, keyOf: (row) => [row.warehouse] }],
  aliases: { active: 'INTERFACE_ACT' },
});

export const deliveryEvents: ConfigTable<DeliveryEventRow> = defineTable({
  name: 'delivery-events',
  description:
    'The events that a warehouse hears of, by shipping point and delivery type; * stands for any type or event.',
  key: ['shippingPoint', 'deliveryType', 'event'],
  row: deliveryEventSchema,
  references: () => [{ to: warehouseAssignments, keyOf: (row) => ['VSTEL', row.shippingPoint, 'DELIVERY'] }],
  aliases: { shippingPoint: 'VSTEL', deliveryType: 'LFART' },
  labels: {
    shippingPoint: ['Shipping Point/Receiving Pt', 'ShPt', 'Versandstelle'],
    deliveryType: ['DlvTy', 'Lieferart'],
  },
});

export const eventTypes: ConfigTable<EventType> = defineTable({
  name: 'event-types',
  description: "SAP's event types beyond those that are built in.",
  key: ['type'],
  row: eventTypeSchema,
});

export const timeZones: ConfigTable<{ sapZone: string; ianaZone: string }> = defineTable({
  name: 'time-zones',
  description: "The IANA zone for one of SAP's time zones, beyond those that are built in.",
  key: ['sapZone'],
  row: z.strictObject({
    sapZone: identifier.toUpperCase(),
    ianaZone: identifier.refine(isTimeZone, 'Expected an IANA zone such as Europe/Berlin'),
  }),
  aliases: { sapZone: 'TZONE' },
});
