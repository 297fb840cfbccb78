import { isDeepStrictEqual } from 'node:util';
import type { BusinessEvent } from '../events/definition.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import { keyOf } from '../platform/storage/keys.ts';
import type { PriceBook } from '../rules/index.ts';
import type { Market } from './price-books.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteServices } from './services.ts';

type Sap = QuoteRecord['sap'];

/** What other capabilities may know of quotes, and note on them. The wiring hands it to them. */
export interface QuotesForOthers {
  quote(id: string): Promise<Market & Pick<QuoteRecord, 'accountName' | 'sap'>>;
  book(market: Market): Promise<PriceBook>;
  booksOf(account: string): Promise<{ market: Market; book: PriceBook }[]>;
  noteSap(id: string, change: (sap: Sap) => { sap: Sap; events?: BusinessEvent[] }): Promise<void>;
}

export function agreedPricesOf(services: QuoteServices): QuotesForOthers {
  const { quotes, priceBooks } = services;
  return {
    quote: async (id) => (await quotes.existing(id)).value,
    book: (market) => priceBooks.readWhole(market),
    async booksOf(account) {
      const books = [];
      for await (const key of priceBooks.keys({ prefix: keyOf(account) })) {
        const book = await priceBooks.readWhole(key);
        const market = book.bookings()[0]?.activation.market;
        if (market) books.push({ market, book });
      }
      return books;
    },
    noteSap: (id, change) =>
      retryOnConflict(async () => {
        const held = await quotes.existing(id);
        const { sap, events } = change(held.value.sap);
        if (!isDeepStrictEqual(sap, held.value.sap))
          await quotes.save(held, { record: { ...held.value, sap }, entries: [] }, events);
      }),
  };
}
