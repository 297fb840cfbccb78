import pMap from 'p-map';
import { type ConfigTable, defineTable } from '../config/definition.ts';
import { accounts, notSignInNames, products } from '../master-data/tables.ts';
import {
  type Approver,
  approverSchema,
  compareText,
  type Deputy,
  deputySchema,
  type EndUse,
  type EndUseCluster,
  endUseClusterSchema,
  endUseSchema,
  folded,
  groupBy,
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
  async warn(changed, { all, replaces, config }) {
    const termOf = ({ product, region, currency }: PricingSetting): string => pricingTerm(product, region, currency);
    const [inFile, ids] = [groupBy(all, termOf), new Set(all.map(({ id }) => id))];
    const overlapsOf = async ([term, own]: [string, PricingSetting[]], at: number): Promise<string[]> => {
      const stored =
        replaces || at >= MOST_COMPARED_WITH_STORED ? [] : await config.rowsWithTerm(pricingSettings, term);
      return overlapsAmong([...(inFile.get(term) ?? own), ...stored.filter(({ id }) => !ids.has(id))], new Set(own));
    };
    return (await pMap(groupBy(changed, termOf), overlapsOf, { concurrency: 8 })).flat();
  },
});

const MOST_COMPARED_WITH_STORED = 1000;

function overlapsAmong(settings: readonly PricingSetting[], changed: ReadonlySet<PricingSetting>): string[] {
  const ids = new Set([...changed].map(({ id }) => id));
  return [...groupBy(settings, ({ marketSegment }) => folded(marketSegment ?? '')).values()].flatMap((market) => {
    const [first, ...later] = market.toSorted((one, other) => compareText(one.validFrom, other.validFrom));
    let longest = first;
    return later.flatMap((setting) => {
      const earlier = longest ?? setting;
      if (setting.validTo > earlier.validTo) longest = setting;
      if (setting.validFrom > earlier.validTo || !(ids.has(setting.id) || ids.has(earlier.id))) return [];
      return `The periods of ${earlier.id} and ${setting.id} overlap from ${setting.validFrom}, for the same product, region, currency and market. End the first the day before.`;
    });
  });
}

export const priceBrackets: ConfigTable<PriceBracket> = defineTable({
  name: 'price-brackets',
  description: 'The reference price and approval thresholds of a pricing setting, from an annual volume up.',
  key: ['pricingSetting', 'fromVolume'],
  row: priceBracketSchema,
  amount: {
    column: 'referencePrice',
    currencyOf: async (row, config) => (await config.row(pricingSettings, row.pricingSetting))?.currency,
  },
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
  warn: (rows) => notSignInNames(rows.map(({ salesDirector }) => salesDirector)),
});

export const deputies: ConfigTable<Deputy> = defineTable({
  name: 'deputies',
  description: "Who approves and rejects in an approver's place, from one day to another. Both days count.",
  key: ['approver', 'from'],
  row: deputySchema,
  warn: (rows) => notSignInNames(rows.flatMap(({ approver, deputy }) => [approver, deputy])),
});
