import { type ConfigTable, defineTable } from '../config/definition.ts';
import { accounts, products } from '../master-data/tables.ts';
import {
  type Approver,
  approverSchema,
  type Deputy,
  deputySchema,
  type EndUse,
  type EndUseCluster,
  endUseClusterSchema,
  endUseSchema,
  type PriceBracket,
  type PricingSetting,
  priceBracketSchema,
  pricingSettingSchema,
} from '../rules/index.ts';

export function pricingTerm(product: string, region: string, currency: string): string {
  return `${product} ${region} ${currency}`;
}

export const pricingSettings: ConfigTable<PricingSetting> = defineTable({
  name: 'pricing-settings',
  description: "A product's terms in a region, currency and market, for a period.",
  key: ['id'],
  row: pricingSettingSchema,
  references: () => [
    { to: products, keyOf: (row) => [row.product] },
    { to: priceBrackets, keyOf: (row) => [row.id] },
  ],
  terms: ({ product, region, currency }) => [pricingTerm(product, region, currency)],
});

export const priceBrackets: ConfigTable<PriceBracket> = defineTable({
  name: 'price-brackets',
  description: 'The reference price and approval thresholds of a pricing setting, from an annual volume up.',
  key: ['pricingSetting', 'fromVolume'],
  row: priceBracketSchema,
  references: () => [{ to: pricingSettings, keyOf: (row) => [row.pricingSetting] }],
});

export const endUses: ConfigTable<EndUse> = defineTable({
  name: 'end-uses',
  description: 'What an account uses a product, or a product hierarchy, for.',
  key: ['account', 'matchType', 'matchValue'],
  row: endUseSchema,
  references: () => [
    { to: accounts, keyOf: (row) => [row.account] },
    { to: products, keyOf: (row) => (row.matchType === 'product' ? [row.matchValue] : undefined) },
  ],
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

export const deputies: ConfigTable<Deputy> = defineTable({
  name: 'deputies',
  description: "Who approves and rejects in an approver's place, from one day to another. Both days count.",
  key: ['approver', 'from'],
  row: deputySchema,
});
