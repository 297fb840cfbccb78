import { groupBy } from '../grouping.ts';
import { folded, named } from '../values.ts';
import type { Account, Approver, EndUse, EndUseCluster, PriceBracket, PricingSetting, Product } from './master-data.ts';

/** Whole tables, or only the rows that one quote needs. */
export interface MasterData {
  accounts: readonly Account[];
  products: readonly Product[];
  pricingSettings: readonly PricingSetting[];
  priceBrackets: readonly PriceBracket[];
  endUses: readonly EndUse[];
  endUseClusters: readonly EndUseCluster[];
  approvers: readonly Approver[];
}

/** Every question that the quote rules ask of the master data. */
export interface Catalogue {
  account(id: string): Account | undefined;
  product(id: string): Product | undefined;
  pricingSettings(product: string, region: string, currency: string): readonly PricingSetting[];
  priceBrackets(pricingSetting: string): readonly PriceBracket[];
  endUse(account: string, matchType: EndUse['matchType'], matchValue: string): EndUse | undefined;
  marketCluster(endUse: string): string | undefined;
  salesDirector(marketCluster: string, reportingRegion: string): string | undefined;
}

export function catalogueOf(data: Partial<MasterData>): Catalogue {
  const accounts = lookUp(data.accounts, (row) => row.id);
  const products = lookUp(data.products, (row) => row.id);
  const settings = lookUp(data.pricingSettings, (row) => row.product);
  const brackets = lookUp(data.priceBrackets, (row) => row.pricingSetting);
  const endUses = lookUp(data.endUses, (row) => `${row.account} ${row.matchValue}`);
  const clusters = lookUp(data.endUseClusters, (row) => folded(row.endUse));
  const approvers = lookUp(data.approvers, (row) => folded(row.marketCluster));
  return {
    account: (id) => accounts(id)[0],
    product: (id) => products(id)[0],
    pricingSettings: (product, region, currency) =>
      named(
        settings(product).filter((row) => row.currency === currency),
        (row) => row.region,
        region,
      ),
    priceBrackets: brackets,
    endUse: (account, matchType, matchValue) =>
      endUses(`${account} ${matchValue}`).find((row) => row.account === account && row.matchType === matchType),
    marketCluster: (endUse) => named(clusters(folded(endUse)), (row) => row.endUse, endUse)[0]?.marketCluster,
    salesDirector: (cluster, region) =>
      named(
        approvers(folded(cluster)),
        (row) => `${row.marketCluster}/${row.reportingRegion}`,
        `${cluster}/${region}`,
      )[0]?.salesDirector,
  };
}

function lookUp<Row>(rows: readonly Row[] = [], keyOf: (row: Row) => string): (key: string) => readonly Row[] {
  let groups: Map<string, Row[]> | undefined;
  return (key) => {
    groups ??= groupBy(rows, keyOf);
    return groups.get(key) ?? [];
  };
}
