import type { Held } from '../platform/storage/indexed-records.ts';
import { settleAttempt } from './booking.ts';
import { caughtUp } from './catch-up.ts';
import type { StoredBook } from './price-books.ts';
import { withMailWarnings } from './recipients.ts';
import { type QuoteRecord, revise, type Step } from './records.ts';
import type { QuoteServices } from './services.ts';

/**
 * Takes one step from the quote as it truly stands, or none if `decide` names none.
 * A Conflict if the quote has changed since it was read.
 */
export async function changeQuote(
  services: QuoteServices,
  read: Held<QuoteRecord>,
  decide: (quote: QuoteRecord, book: StoredBook) => Promise<Step | undefined>,
): Promise<QuoteRecord> {
  const book = await services.priceBooks.read(read.value);
  const held = await settleAttempt(services, read, book);
  const current = caughtUp(held.value, book);
  const step = await decide(current.record, book);
  return step
    ? (await services.quotes.save(held, await withMailWarnings(services, revise(current, step)))).value
    : current.record;
}
