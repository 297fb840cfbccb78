import { compositeKey } from '../grouping.ts';
import type { OrderVolume } from './quote.ts';

export interface ActivatedLine {
  product: string;
  finalConsignee: string | null;
  price: string;
  orderVolumes: readonly OrderVolume[];
}

export interface Activation {
  /** Rises with each activation of the book. */
  number: number;
  quote: string;
  businessDate: string;
  validToInternal: string;
  lines: readonly ActivatedLine[];
}

export interface BookedLine<Entry extends Activation = Activation> {
  line: ActivatedLine;
  booking: Booking<Entry>;
  supersededBy?: Entry;
}

export interface Booking<Entry extends Activation = Activation> {
  activation: Entry;
  lines: BookedLine<Entry>[];
  linesLeft: number;
  /** The activation that took its last line. */
  exhaustedBy?: Entry;
  /** The quotes that it took a line from. */
  supersedes: Set<string>;
}

/**
 * The activations of one account in one region and currency, in order. A line is active while no later activation has
 * its combination and its quote has not expired. As that is derived and not stored, two can never be active at once.
 */
export class PriceBook<Entry extends Activation = Activation> {
  private readonly byQuote = new Map<string, Booking<Entry>>();
  private readonly byCombination = new Map<string, BookedLine<Entry>[]>();

  add(activation: Entry): void {
    const booking: Booking<Entry> = {
      activation,
      lines: [],
      linesLeft: activation.lines.length,
      supersedes: new Set(),
    };
    for (const line of activation.lines) {
      const combination = compositeKey(line.product, line.finalConsignee);
      const history = this.byCombination.get(combination) ?? [];
      const older = history.at(-1);
      if (older) {
        older.supersededBy = activation;
        older.booking.linesLeft -= 1;
        if (older.booking.linesLeft === 0) older.booking.exhaustedBy = activation;
        booking.supersedes.add(older.booking.activation.quote);
      }
      const booked = { line, booking };
      history.push(booked);
      booking.lines.push(booked);
      this.byCombination.set(combination, history);
    }
    this.byQuote.set(activation.quote, booking);
  }

  bookingOf(quote: string): Booking<Entry> | undefined {
    return this.byQuote.get(quote);
  }

  /** Oldest first. */
  linesFor(product: string, finalConsignee: string | null): readonly BookedLine<Entry>[] {
    return this.byCombination.get(compositeKey(product, finalConsignee)) ?? [];
  }
}
