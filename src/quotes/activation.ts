import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import { Conflict, retryOnConflict } from '../platform/storage/faults.ts';
import type { Held } from '../platform/storage/indexed-records.ts';
import { finalConsigneeOf } from '../rules/index.ts';
import { caughtUp } from './catch-up.ts';
import { assertAllowed, isMadeAlready } from './guards.ts';
import type { BookedActivation, StoredBook } from './price-books.ts';
import type { QuoteContent, QuoteRecord } from './records.ts';
import type { QuoteRequest, QuoteServices } from './services.ts';

// An activation takes three steps, and only the second decides anything:
//   1. The quote is marked with an attempt, which holds back edits and puts it on the sweep's list.
//   2. One row is appended to the price book. Its lines are now active, and the older ones are not.
//   3. Each quote concerned records that in its status and history, and the mark is cleared.

export async function activateQuote(services: QuoteServices, request: QuoteRequest): Promise<QuoteRecord> {
  const { quotes, priceBooks, clock } = services;
  let isBooking = false;
  return retryOnConflict(async () => {
    let held = await quotes.existing(request.id);
    const book = await priceBooks.read(held.value);
    const isBooked = (): boolean => book.bookingOf(request.id) !== undefined;
    if (isBooked() && (isBooking || held.value.activationAttempt)) return (await finish(services, held, book)).value;

    const { record } = caughtUp(held.value, book);
    if (isMadeAlready('activate', record, request, clock.today())) return record;
    assertAllowed('activate', record, request, clock.today());
    let attempt = record.activationAttempt;
    if (attempt === null || book.withdrawn.has(attempt)) {
      attempt = randomUUID();
      held = await quotes.records.save(held, { ...record, activationAttempt: attempt });
    }
    const lines = linesToBook(await quotes.contentOf(record));
    if (isBooked() || book.withdrawn.has(attempt)) throw new Conflict('The attempt was settled by another request');
    isBooking = true;
    await priceBooks.append(book, {
      kind: 'activation',
      quote: record.id,
      comment: request.comment ?? null,
      ...request.actor,
      at: clock.now().toISOString(),
      businessDate: clock.today(),
      validToInternal: record.validToInternal,
      lines,
    });
    return (await finish(services, held, book)).value;
  });
}

/**
 * Ends an attempt that may have been cut short. One that is booked is finished. One that is not is withdrawn: booking it
 * later would let it take over from quotes that were activated in the meantime.
 */
export async function settleAttempt(
  services: QuoteServices,
  held: Held<QuoteRecord>,
  book: StoredBook,
): Promise<Held<QuoteRecord>> {
  const { id, activationAttempt: attempt } = held.value;
  if (attempt === null) return held;
  if (!book.bookingOf(id) && !book.withdrawn.has(attempt)) {
    await services.priceBooks.append(book, { kind: 'withdrawal', attempt });
  }
  return finish(services, held, book);
}

async function finish(
  { quotes }: QuoteServices,
  held: Held<QuoteRecord>,
  book: StoredBook,
): Promise<Held<QuoteRecord>> {
  const recordLosses = (id: string): Promise<void> =>
    retryOnConflict(async () => {
      const older = await quotes.existing(id);
      const revised = caughtUp(older.value, book);
      if (revised.entries.length > 0) await quotes.save(older, revised);
    });
  await pMap(book.bookingOf(held.value.id)?.supersedes ?? [], recordLosses, { concurrency: 8 });
  const { record, entries } = caughtUp(held.value, book);
  return quotes.save(held, { record: { ...record, activationAttempt: null }, entries });
}

function linesToBook({ quote, evaluation }: QuoteContent): BookedActivation['lines'] {
  return quote.lines.map((line, index) => {
    const price = evaluation?.lines[index]?.quotePrice;
    if (!price) throw new Error('An approved quote has a line without a price');
    const { product, orderVolumes } = line;
    return { product, finalConsignee: finalConsigneeOf(line, quote), price, orderVolumes };
  });
}
