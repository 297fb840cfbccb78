import { Problem } from '../platform/http/problem.ts';
import { Conflict, retryOnConflict } from '../platform/storage/faults.ts';
import { allowedMoves, isOverdue, periodsOfQuote } from '../rules/index.ts';
import { finishAttempt, isAttempting, markAttempt, settleAttempt } from './booking.ts';
import { CANCELLED, caughtUp } from './catch-up.ts';
import { assertSeen } from './guards.ts';
import { quoteToChange } from './ownership.ts';
import { type QuoteRecord, revise } from './records.ts';
import type { QuoteRequest, QuoteServices } from './services.ts';

/** A quote that a renewal has closed can still be ended, for as long as its price holds. */
export async function canCancel({ priceBooks, clock }: QuoteServices, quote: QuoteRecord): Promise<boolean> {
  const today = clock.today();
  if (quote.status !== 'closed_expired') return !isOverdue(quote, today);
  if (quote.closedReason !== 'superseded' || quote.validToInternal <= today) return false;
  return periodsOfQuote(await priceBooks.readWhole(quote), quote.id).some(({ until }) => until > today);
}

export function cancelQuote(services: QuoteServices, request: QuoteRequest): Promise<QuoteRecord> {
  const { quotes, priceBooks, clock } = services;
  const { id, caller, ifMatch, comment = null } = request;
  return retryOnConflict(async () => {
    const read = await quoteToChange(services, request);
    const book = await priceBooks.read(read.value);
    const settled = isAttempting('cancellation', read.value, book) ? read : await settleAttempt(services, read, book);
    const current = caughtUp(settled.value, book);
    const { record } = current;
    const today = clock.today();
    if (record.closedReason === 'cancelled') return record;
    if (!(await canCancel(services, record))) {
      const members = { quoteStatus: record.status, allowedMoves: allowedMoves(record, today) };
      throw new Problem(
        409,
        'MOVE_NOT_ALLOWED',
        'The quote has ended already, and none of its prices holds after today.',
        { members },
      );
    }
    assertSeen(ifMatch, record.revision);

    const deed = { ...caller.actor, at: clock.now().toISOString() };
    if (!book.bookingOf(id)) {
      return (
        await quotes.save(settled, revise(current, { action: 'cancel', deed, changes: CANCELLED, reason: comment }))
      ).value;
    }
    const held = await markAttempt(services, 'cancellation', settled, book);
    const { validFrom } = (await quotes.contentOf(record)).quote;
    if (!isAttempting('cancellation', held.value, book))
      throw new Conflict('The attempt was settled by another request');
    await priceBooks.append(book, {
      kind: 'cancellation',
      quote: id,
      comment,
      ...deed,
      businessDate: today,
      beforeStart: today < validFrom,
    });
    return (await finishAttempt(services, held, book)).value;
  });
}
