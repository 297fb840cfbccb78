import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import { retryOnConflict } from '../platform/storage/faults.ts';
import type { Held } from '../platform/storage/indexed-records.ts';
import { caughtUp } from './catch-up.ts';
import type { StoredBook } from './price-books.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteServices } from './services.ts';

// An activation takes three steps, and so does the cancellation of an activated quote. Only the second decides anything:
//   1. The quote is marked with an attempt, which holds back edits and puts it on the sweep's list.
//   2. One row is appended to the price book. The lines that are active, and the prices in force, follow from the book.
//   3. Each quote concerned records that in its status and history, and the mark is cleared.

type Kind = 'activation' | 'cancellation';
const CANCELLING = 'cancel-';

function kindOf(attempt: string): Kind {
  return attempt.startsWith(CANCELLING) ? 'cancellation' : 'activation';
}

/** Whether the quote is marked with an attempt of this kind that can still be booked. */
export function isAttempting(kind: Kind, { id, activationAttempt: attempt }: QuoteRecord, book: StoredBook): boolean {
  if (attempt === null || kindOf(attempt) !== kind || book.withdrawn.has(attempt)) return false;
  const booking = book.bookingOf(id);
  return kind === 'activation' ? !booking : !booking?.cancelledBy;
}

/** The first step. An attempt that is under way is joined, so that two requests do not withdraw each other's. */
export async function markAttempt(
  { quotes }: QuoteServices,
  kind: Kind,
  held: Held<QuoteRecord>,
  book: StoredBook,
): Promise<Held<QuoteRecord>> {
  if (isAttempting(kind, held.value, book)) return held;
  // From the record as it was read: the book may have moved on since the caller checked it.
  const activationAttempt = (kind === 'cancellation' ? CANCELLING : '') + randomUUID();
  return quotes.save(held, { record: { ...held.value, activationAttempt }, entries: [] });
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
  const { activationAttempt: attempt } = held.value;
  if (attempt === null) return held;
  if (isAttempting(kindOf(attempt), held.value, book))
    await services.priceBooks.append(book, { kind: 'withdrawal', attempt });
  return finishAttempt(services, held, book);
}

/** The third step. */
export async function finishAttempt(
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
