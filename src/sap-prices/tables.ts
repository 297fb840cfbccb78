import type { ConfigReader } from '../config/config.ts';
import { type ConfigTable, defineTable } from '../config/definition.ts';
import { named, type PriceTarget, priceTargetSchema } from '../rules/index.ts';

export const priceTargets: ConfigTable<PriceTarget> = defineTable({
  name: 'price-targets',
  description: "Where in SAP a region's prices go, and whether activation sends them by itself.",
  key: ['region'],
  row: priceTargetSchema,
});

export async function targetOf(config: ConfigReader, region: string): Promise<PriceTarget | undefined> {
  return named(await config.rows(priceTargets), (row) => row.region, region)[0];
}
