import { isHttpsOrLoopback } from '../platform/peers/urls.ts';
import {
  type Account,
  type Approver,
  accountSchema,
  approverSchema,
  type BatchProfileRow,
  batchProfileSchema,
  type DeliveryEventRow,
  deliveryEventSchema,
  type EndUse,
  type EndUseCluster,
  type EventType,
  endUseClusterSchema,
  endUseSchema,
  eventTypeSchema,
  type PriceBracket,
  type PricingSetting,
  type Product,
  priceBracketSchema,
  pricingSettingSchema,
  productSchema,
  type Unit,
  unitSchema,
  type Warehouse,
  type WarehouseAssignment,
  warehouseAssignmentSchema,
  warehouseSchema,
} from '../rules/index.ts';
import { type ConfigTable, defineTable } from './definition.ts';
import { ORDER_TABLES } from './order-tables.ts';
import { fxRates, unitRates } from './rate-tables.ts';
import { RECIPE_CONFIG } from './recipe-tables.ts';
import { wordsOf } from './words.ts';

/** No search can ask for it, since it is no word. */
export const CONFIDENTIAL_TERM: string = '#confidential';

export const accounts: ConfigTable<Account> = defineTable({
  name: 'accounts',
  description: 'Customers and final consignees.',
  key: ['id'],
  row: accountSchema,
  terms: ({ name, prsCode, confidential }) => [
    ...wordsOf(`${prsCode ?? ''} ${name}`),
    ...(confidential ? [CONFIDENTIAL_TERM] : []),
  ],
});

export const products: ConfigTable<Product> = defineTable({
  name: 'products',
  description: 'What can be quoted, and who manages it.',
  key: ['id'],
  row: productSchema,
});

export function pricingTerm(product: string, region: string, currency: string): string {
  return `${product} ${region} ${currency}`;
}

export const pricingSettings: ConfigTable<PricingSetting> = defineTable({
  name: 'pricing-settings',
  description: "A product's terms in a region, currency and market, for a period.",
  key: ['id'],
  row: pricingSettingSchema,
  terms: ({ product, region, currency }) => [pricingTerm(product, region, currency)],
});

export const priceBrackets: ConfigTable<PriceBracket> = defineTable({
  name: 'price-brackets',
  description: 'The reference price and approval thresholds of a pricing setting, from an annual volume up.',
  key: ['pricingSetting', 'fromVolume'],
  row: priceBracketSchema,
});

export const endUses: ConfigTable<EndUse> = defineTable({
  name: 'end-uses',
  description: 'What an account uses a product, or a product hierarchy, for.',
  key: ['account', 'matchType', 'matchValue'],
  row: endUseSchema,
});

export const endUseClusters: ConfigTable<EndUseCluster> = defineTable({
  name: 'end-use-clusters',
  description: 'The market cluster of each end use.',
  key: ['endUse'],
  row: endUseClusterSchema,
});

export const approvers: ConfigTable<Approver> = defineTable({
  name: 'approvers',
  description: 'The sales director of a market cluster in a reporting region.',
  key: ['marketCluster', 'reportingRegion'],
  row: approverSchema,
});

export const warehouses: ConfigTable<Warehouse> = defineTable({
  name: 'warehouses',
  description: 'Third-party warehouses, and where deliveries are posted for them.',
  key: ['id'],
  row: warehouseSchema.extend({
    url: warehouseSchema.shape.url.refine(isHttpsOrLoopback, 'Expected an https URL with no user or password in it'),
  }),
});

export const warehouseAssignments: ConfigTable<WarehouseAssignment> = defineTable({
  name: 'warehouse-assignments',
  description: 'Which warehouse serves a shipping point (orgType VSTEL, docType DELIVERY), and whether it is on.',
  key: ['orgType', 'orgValue', 'docType'],
  row: warehouseAssignmentSchema,
  aliases: { active: 'INTERFACE_ACT' },
});

export const deliveryEvents: ConfigTable<DeliveryEventRow> = defineTable({
  name: 'delivery-events',
  description: 'The events that a warehouse hears of, by shipping point and delivery type.',
  key: ['shippingPoint', 'deliveryType', 'event'],
  row: deliveryEventSchema,
  aliases: { shippingPoint: 'VSTEL', deliveryType: 'LFART' },
});

export const eventTypes: ConfigTable<EventType> = defineTable({
  name: 'event-types',
  description: "SAP's event types beyond those that are built in.",
  key: ['type'],
  row: eventTypeSchema,
});

export const batchProfiles: ConfigTable<BatchProfileRow> = defineTable({
  name: 'batch-profiles',
  description: "For one source of batches: the column that has each of Batch Release Hub's fields, and its default.",
  key: ['profile', 'field'],
  row: batchProfileSchema,
});

export const units: ConfigTable<Unit> = defineTable({
  name: 'units',
  description: 'What a unit is called in Batch Release Hub (brh) or S/4HANA (s4).',
  key: ['target', 'from'],
  row: unitSchema,
});

export const CONFIG_TABLES: readonly ConfigTable[] = [
  accounts,
  products,
  pricingSettings,
  priceBrackets,
  endUses,
  endUseClusters,
  approvers,
  warehouses,
  warehouseAssignments,
  deliveryEvents,
  eventTypes,
  batchProfiles,
  units,
  ...ORDER_TABLES,
  fxRates,
  unitRates,
  ...RECIPE_CONFIG,
];
