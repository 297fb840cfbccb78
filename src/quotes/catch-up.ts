import { type Booking, groupBy } from '../rules/index.ts';
import type { BookedActivation, StoredBook } from './price-books.ts';
import { type QuoteRecord, type Revised, revise } from './records.ts';

/**
 * The quote with all that its price book has decided and its own record may not show yet: that it is activated, which
 * lines it has lost, and that it is cancelled. Readers and writers both start from this, so a crash half-way is never seen.
 */
export function caughtUp(record: QuoteRecord, book: StoredBook): Revised {
  let quote: Revised = { record, entries: [] };
  const booking = book.bookingOf(record.id);
  if (!booking) return quote;
  const { activation, cancelledBy, exhaustedBy } = booking;

  if (record.status === 'approved') {
    const changes = { status: 'closed_sales_started', bookedThrough: activation.number } as const;
    quote = revise(quote, { action: 'activate', deed: activation, changes, reason: activation.comment });
  }
  const losses = record.status === 'closed_expired' ? [] : lossesAfter(quote.record.bookedThrough, booking);
  for (const { by, products } of losses) {
    if (cancelledBy && cancelledBy.number < by.number) break;
    const reason = `The quote ${by.quote} took over ${products.join(', ')}.`;
    quote = revise(quote, { action: 'supersede', deed: by, changes: { bookedThrough: by.number }, reason });
    if (by === exhaustedBy) {
      const changes = { status: 'closed_expired', closedReason: 'superseded' } as const;
      quote = revise(quote, { action: 'expire', deed: by, changes, reason: 'No active line is left.' });
    }
  }
  if (cancelledBy && record.closedReason !== 'cancelled') {
    const changes = { ...CANCELLED, bookedThrough: cancelledBy.number };
    quote = revise(quote, { action: 'cancel', deed: cancelledBy, changes, reason: cancelledBy.comment });
  }
  return quote;
}

export const CANCELLED = { status: 'closed_expired', closedReason: 'cancelled' } as const;

function lossesAfter(
  number: number,
  { lines }: Booking<BookedActivation>,
): { by: BookedActivation; products: string[] }[] {
  const lost = lines.flatMap(({ line, supersededBy: by }) => {
    const product = line.finalConsignee ? `${line.product} for ${line.finalConsignee}` : line.product;
    return by && by.number > number ? [{ by, product }] : [];
  });
  lost.sort((one, other) => one.by.number - other.by.number);
  return [...groupBy(lost, ({ by }) => by.quote).values()].flatMap((group) =>
    group[0] ? [{ by: group[0].by, products: group.map(({ product }) => product) }] : [],
  );
}

/** By line index. Empty unless sales have started. */
export function activeLinesOf(record: QuoteRecord, book: StoredBook): boolean[] {
  if (record.status !== 'closed_sales_started') return [];
  return book.bookingOf(record.id)?.lines.map(({ supersededBy }) => !supersededBy) ?? [];
}
