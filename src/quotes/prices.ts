import { pMapIterable } from 'p-map';
import * as z from 'zod';
import { accounts, products } from '../master-data/tables.ts';
import type { Caller } from '../platform/http/auth.ts';
import { type Page, type Positioned, pageQuery, takePage } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import type { Reply } from '../platform/http/route.ts';
import { ifUnreadable } from '../platform/storage/formats.ts';
import { ascending, firstParts, keyOf, PAST_EVERY_KEY, partsOf } from '../platform/storage/keys.ts';
import { decimalText, documentNumber, identifier, isoDate, lazyByName, priceInForce } from '../rules/index.ts';
import { columnsNamed, downloadSheet, formatOption } from '../sheets/write.ts';
import { confinedTo, owns, type Person } from './ownership.ts';
import type { StoredBook } from './price-books.ts';
import type { QuoteServices } from './services.ts';

export const priceSchema = z
  .object({
    account: z.string(),
    accountName: z.string().nullable(),
    product: z.string(),
    productName: z.string().nullable(),
    region: z.string(),
    currency: z.string(),
    finalConsignee: z.string().nullable(),
    price: decimalText,
    unit: z.string().nullable(),
    orderVolumes: z.array(z.object({ from: decimalText, to: decimalText.nullable(), price: decimalText })),
    quote: z.string(),
    from: z.string(),
    until: z.string().describe('Its last day, as things stand: an activation or a cancellation can bring it forward.'),
  })
  .meta({ id: 'PriceInForce' });

export const pricesQuery = pageQuery.extend({
  account: identifier.optional(),
  product: identifier.optional(),
  date: isoDate.optional().describe('Today by default.'),
  format: formatOption,
});

type Price = z.output<typeof priceSchema>;
type Unnamed = Omit<Price, 'accountName' | 'productName'>;
type PricesQuery = z.output<typeof pricesQuery>;

const COLUMNS = columnsNamed(
  'account product region currency finalConsignee #price unit orderVolumes quote from until',
);

export async function listPrices(
  services: QuoteServices,
  query: PricesQuery,
  caller: Caller,
): Promise<Page<Price> | Reply<never>> {
  const found = pricesOn(services, query, confinedTo(caller));
  if (query.format === 'json') return takePage(found, query.limit);
  const rows = [];
  for await (const { value, fault, id } of found) {
    // A file has no place to say that it is not complete.
    if (fault)
      throw new Problem(
        fault.status,
        fault.code,
        `The prices of ${id} cannot be read. ${fault.message}`,
        fault.particulars,
      );
    const orderVolumes = value?.orderVolumes.map(
      ({ from, to, price }) => `${to ? `${from} to ${to}` : `from ${from}`}: ${price}`,
    );
    if (value) rows.push({ ...value, orderVolumes: orderVolumes?.join('; ') });
  }
  return downloadSheet('prices', query.format, COLUMNS, rows);
}

/** A row is the key of a price book, and then the number of a combination in it. */
async function* pricesOn(
  { priceBooks, quotes, clock, config }: QuoteServices,
  { account, product, date = clock.today(), cursor = '', limit }: PricesQuery,
  seller: Person | undefined,
): AsyncIterable<Positioned<Price>> {
  const reader = await config.reader();
  const named = async (price: Unnamed): Promise<Price> => ({
    ...price,
    accountName: (await reader.row(accounts, price.account))?.name ?? null,
    productName: (await reader.row(products, price.product))?.name ?? null,
  });
  const isVisible = lazyByName(async (quote) => !seller || owns(seller, (await quotes.existing(quote)).value));
  const read = async (key: string): Promise<Positioned<Price>[]> => {
    try {
      const found: Positioned<Price>[] = [];
      for (const { row, value } of pricesOfBook(await priceBooks.readWhole(key), date)) {
        if (row > cursor && (!product || value.product === product) && (await isVisible(value.quote)))
          found.push({ row, value: await named(value) });
      }
      return found;
    } catch (error) {
      return [{ row: key + PAST_EVERY_KEY, value: undefined, id: partsOf(key).join('/'), fault: ifUnreadable(error) }];
    }
  };
  // One character short, so that the book in which the last page ended comes again.
  const keys = priceBooks.keys({
    prefix: account && keyOf(account),
    after: firstParts(cursor, 3).slice(0, -1),
    expected: limit + 1,
  });
  for await (const { key, found } of pMapIterable(keys, async (key) => ({ key, found: await read(key) }), {
    concurrency: 8,
  })) {
    yield* found.filter(({ row }) => row > cursor);
    yield { row: key + PAST_EVERY_KEY, value: undefined };
  }
}

function pricesOfBook(book: StoredBook, date: string): { row: string; value: Unnamed }[] {
  return book.combinations().flatMap((lines, at) => {
    const period = priceInForce(lines, date);
    const market = lines[0]?.booking.activation.market;
    if (!period || !market) return [];
    const { line, quote, from, until } = period;
    const { product, finalConsignee, price, unit = null, orderVolumes } = line;
    const value = {
      ...market,
      product,
      finalConsignee,
      price,
      unit,
      orderVolumes: [...orderVolumes],
      quote,
      from,
      until,
    };
    return [{ row: book.partition + ascending(at), value }];
  });
}

/** Today's prices of an account for a product, named by its id or its number in SAP. A consignee's own price is left out. */
export async function pricesOfProduct(services: QuoteServices, account: string, product: string): Promise<Price[]> {
  const config = await services.config.reader();
  const found: Price[] = [];
  for await (const { value } of pricesOn(services, { account, limit: 100, format: 'json' }, undefined)) {
    if (!value || value.finalConsignee !== null) continue;
    const names = [value.product, (await config.row(products, value.product))?.material ?? value.product];
    if (names.map(documentNumber).includes(documentNumber(product))) found.push(value);
  }
  return found;
}
