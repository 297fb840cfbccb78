import { addDays, daysFromTo, earlierOf, laterOf } from '../days.ts';
import type { ActivatedLine, BookedLine, Booking, PriceBook } from './price-book.ts';

/** Both days count. */
export interface Term {
  from: string;
  until: string;
}

/** The days on which one line gives the price of its combination. */
export interface PricePeriod extends Term {
  quote: string;
  line: ActivatedLine;
}

/** The days that a quote was agreed for. None if it was cancelled before the first. */
export function termOf({ activation, cancelledBy }: Booking): Term | undefined {
  const { validFrom, businessDate, validToInternal } = activation;
  if (cancelledBy?.beforeStart) return undefined;
  return {
    from: validFrom ?? businessDate,
    until: earlierOf(validToInternal, cancelledBy?.businessDate ?? validToInternal),
  };
}

/**
 * The price in force of one combination, earliest first, from its lines in the order of activation.
 * A line holds until one that was activated later starts, and does not come back afterwards.
 */
export function pricePeriods(lines: readonly BookedLine[]): PricePeriod[] {
  const periods: PricePeriod[] = [];
  let successorStarts: string | undefined;
  for (const { line, booking } of [...lines].reverse()) {
    const term = termOf(booking);
    if (!term) continue;
    const until = successorStarts ? earlierOf(term.until, addDays(successorStarts, -1)) : term.until;
    if (term.from <= until) periods.unshift({ quote: booking.activation.quote, line, from: term.from, until });
    successorStarts = earlierOf(term.from, successorStarts ?? term.from);
  }
  return periods;
}

export function priceInForce(lines: readonly BookedLine[], day: string): PricePeriod | undefined {
  return pricePeriods(lines).find(({ from, until }) => from <= day && day <= until);
}

/** When each line of a quote gives the price. A line that never does has no period. */
export function periodsOfQuote(book: PriceBook, quote: string): PricePeriod[] {
  return (book.bookingOf(quote)?.lines ?? []).flatMap(({ line }) =>
    pricePeriods(book.linesFor(line.product, line.finalConsignee)).filter((period) => period.quote === quote),
  );
}

export interface EndedPrice {
  quote: string;
  product: string;
  finalConsignee: string | null;
  /** Its last day, once the new quote is activated. */
  until: string;
  /** The days between it and the new price, and those of its own that the new price does not cover. */
  daysWithoutPrice: number;
}

/** The present and future prices that a quote would take over from, if it were activated today. */
export function pricesEndedBy(
  book: PriceBook,
  lines: readonly Pick<ActivatedLine, 'product' | 'finalConsignee'>[],
  term: Term,
  today: string,
): EndedPrice[] {
  const dayBefore = addDays(term.from, -1);
  return lines.flatMap(({ product, finalConsignee }) => {
    const periods = pricePeriods(book.linesFor(product, finalConsignee)).filter(({ until }) => until >= today);
    // One that gives way to another before the new quote starts is not its concern.
    const first = Math.max(
      periods.findLastIndex(({ from }) => from <= dayBefore),
      0,
    );
    return periods.slice(first).map(({ quote, from, until }) => {
      const gap = until < dayBefore ? daysFromTo(addDays(until, 1), dayBefore) : 0;
      const lost = until > term.until ? daysFromTo(laterOf(from, addDays(term.until, 1)), until) : 0;
      return { quote, product, finalConsignee, until: earlierOf(until, dayBefore), daysWithoutPrice: gap + lost };
    });
  });
}

/** The places of the quote's lines that give the price on its last day, with no price on the day after. */
export function linesWithoutSuccessor(book: PriceBook, quote: string): number[] {
  const booking = book.bookingOf(quote);
  if (!booking) return [];
  const lastDay = booking.activation.validToInternal;
  return booking.lines.flatMap(({ line }, at) => {
    const lines = book.linesFor(line.product, line.finalConsignee);
    return priceInForce(lines, lastDay)?.quote === quote && !priceInForce(lines, addDays(lastDay, 1)) ? at : [];
  });
}
