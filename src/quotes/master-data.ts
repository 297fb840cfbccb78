import pMap from 'p-map';
import type { ConfigReader } from '../config/config.ts';
import * as master from '../master-data/tables.ts';
import {
  type Catalogue,
  type CrmRecord,
  catalogueOf,
  type MasterData,
  type PricingSetting,
  type Quote,
} from '../rules/index.ts';
import * as tables from './tables.ts';

const AT_ONCE = 16;
type Place = Pick<Quote, 'region' | 'currency'>;

/** Reads, by key, just the rows that the quote's rules will ask for. */
export async function catalogueForQuote(config: ConfigReader, quote: Quote): Promise<Catalogue> {
  const consignees = [quote, ...quote.lines].flatMap(({ finalConsignee }) => finalConsignee ?? []);
  const [usage, prices, consigneeAccounts, approvers] = await Promise.all([
    usageData(
      config,
      quote.lines.map(({ product }) => product),
      [quote.account],
    ),
    priceData(config, quote),
    readEach(consignees, (id) => config.row(master.accounts, id)),
    config.rows(tables.approvers),
  ]);
  return catalogueOf({ ...usage, ...prices, accounts: [...usage.accounts, ...consigneeAccounts], approvers });
}

export async function catalogueForRecords(config: ConfigReader, records: readonly CrmRecord[]): Promise<Catalogue> {
  const products = records.map(({ product }) => product);
  const accounts = records.map(({ account }) => account);
  return catalogueOf(await usageData(config, products, accounts));
}

async function usageData(
  config: ConfigReader,
  productIds: readonly string[],
  accountIds: readonly string[],
): Promise<Pick<MasterData, 'accounts' | 'products' | 'endUses' | 'endUseClusters'>> {
  const [accounts, products, endUses, endUseClusters] = await Promise.all([
    readEach(accountIds, (id) => config.row(master.accounts, id)),
    readEach(productIds, (id) => config.row(master.products, id)),
    readEach(accountIds, (id) => config.rows(tables.endUses, id)),
    config.rows(tables.endUseClusters),
  ]);
  return { accounts, products, endUses: endUses.flat(), endUseClusters };
}

async function priceData(
  config: ConfigReader,
  { lines, region, currency }: Quote,
): Promise<Pick<MasterData, 'pricingSettings' | 'priceBrackets'>> {
  const pricingSettings = (
    await readEach(
      lines.map(({ product }) => product),
      (product) => settingsOf(config, product, { region, currency }),
    )
  ).flat();
  const settingIds = pricingSettings.map(({ id }) => id);
  const priceBrackets = (await readEach(settingIds, (id) => config.rows(tables.priceBrackets, id))).flat();
  return { pricingSettings, priceBrackets };
}

function settingsOf(
  config: ConfigReader,
  product: string,
  { region, currency }: Place,
): Promise<readonly PricingSetting[]> {
  return config.rowsWithTerm(tables.pricingSettings, tables.pricingTerm(product, region, currency), `${product} `);
}

/** Only where all of the product's settings that have a unit agree on it. */
export async function addUnits(
  config: ConfigReader,
  place: Place,
  lines: { product: string; unit: string | null }[],
): Promise<void> {
  await pMap(
    lines,
    async (line) => {
      const [unit = null, another] = new Set(
        (await settingsOf(config, line.product, place)).flatMap(({ unit }) => unit ?? []),
      );
      if (!another) line.unit = unit;
    },
    { concurrency: AT_ONCE },
  );
}

async function readEach<Found>(
  keys: readonly string[],
  read: (key: string) => Promise<Found | undefined>,
): Promise<Found[]> {
  const distinct = [...new Set(keys)];
  // Most quotes have a few lines, and for those pMap would cost more than the cached reads.
  const found = await (distinct.length <= AT_ONCE
    ? Promise.all(distinct.map(read))
    : pMap(distinct, read, { concurrency: AT_ONCE }));
  return found.filter((each) => each !== undefined);
}
