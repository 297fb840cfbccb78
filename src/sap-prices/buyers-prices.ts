import pMap from 'p-map';
import type { ConfigReader } from '../config/config.ts';
import { accounts, accountsWithCode, products } from '../master-data/tables.ts';
import { documentNumber, type QuotedCombination } from '../rules/index.ts';
import type { SapPriceServices } from './services.ts';
import { targetOf } from './tables.ts';

/** What is quoted to a sold-to for some materials, under SAP's numbers. Leading zeros do not matter. */
export async function pricesForBuyer(
  { config: tables, agreedPrices }: SapPriceServices,
  { soldTo, materials }: { soldTo: string; materials: readonly string[] },
): Promise<QuotedCombination[]> {
  const config = await tables.reader();
  const buyers = await accountsWithCode(config, soldTo);
  const books = (await pMap(buyers, ({ id }) => agreedPrices.booksOf(id))).flat();
  if (books.length === 0) return [];

  const ordered = new Set(materials.map(documentNumber));
  const renamed = (
    await pMap(ordered, (material) => config.rowsWithTerm(products, material), { concurrency: 16 })
  ).flat();
  const mayBeOrdered = (product: string): boolean =>
    ordered.has(documentNumber(product)) || renamed.some(({ id }) => id === product);
  const candidates = books.flatMap(({ market, book }) =>
    book
      .combinations()
      .flatMap((lines) => (lines[0] && mayBeOrdered(lines[0].line.product) ? { market, lines, ...lines[0].line } : [])),
  );
  const quoted = await pMap(
    candidates,
    async ({ market: { region, currency }, lines, product, finalConsignee }) => {
      const shipTo = await shipToOf(config, finalConsignee);
      const material = (await config.row(products, product))?.material ?? product;
      const salesOrganization = (await targetOf(config, region))?.salesOrganization ?? null;
      return shipTo === undefined ? [] : { material, shipTo, currency, salesOrganization, lines };
    },
    { concurrency: 16 },
  );
  return quoted.flat();
}

/** Undefined for a consignee that SAP does not know, whose price no order can ask for. */
async function shipToOf(config: ConfigReader, finalConsignee: string | null): Promise<string | null | undefined> {
  return finalConsignee === null ? null : ((await config.row(accounts, finalConsignee))?.prsCode ?? undefined);
}
