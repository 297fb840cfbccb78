import { compositeKey } from '../grouping.ts';
import type { OrderVolume } from './quote.ts';

export interface ActivatedLine {
  product: string;
  finalConsignee: string | null;
  price: string;
  unit?: string | null;
  orderVolumes: readonly OrderVolume[];
}

export interface Activation {
  /** Rises with each activation of the book. */
  number: number;
  quote: string;
  businessDate: string;
  /** Without it, its prices hold from the day of activation. */
  validFrom?: string | null;
  validToInternal: string;
  lines: readonly ActivatedLine[];
}

export interface Cancellation {
  /** From the same count as the activations'. */
  number: number;
  quote: string;
  /** The last day of its prices. */
  businessDate: string;
  /** Whether that is before its first day, so that it counts as never activated. */
  beforeStart: boolean;
}

export interface BookedLine<Entry extends Activation = Activation, End extends Cancellation = Cancellation> {
  line: ActivatedLine;
  booking: Booking<Entry, End>;
  supersededBy?: Entry;
}

export interface Booking<Entry extends Activation = Activation, End extends Cancellation = Cancellation> {
  activation: Entry;
  lines: BookedLine<Entry, End>[];
  linesLeft: number;
  /** The activation that took its last line. */
  exhaustedBy?: Entry;
  cancelledBy?: End;
  /** The quotes that it took a line from. */
  supersedes: Set<string>;
}

/**
 * The activations of one account in one region and currency, in order. A line is active while no later activation has
 * its combination and its quote has not expired. As that is derived and not stored, two can never be active at once.
 */
export class PriceBook<Entry extends Activation = Activation, End extends Cancellation = Cancellation> {
  private readonly byQuote = new Map<string, Booking<Entry, End>>();
  private readonly byCombination = new Map<string, BookedLine<Entry, End>[]>();

  add(activation: Entry): void {
    const booking: Booking<Entry, End> = {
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

  cancel(cancellation: End): void {
    const booking = this.byQuote.get(cancellation.quote);
    if (booking) booking.cancelledBy ??= cancellation;
  }

  /** In the order of activation. */
  bookings(): Booking<Entry, End>[] {
    return [...this.byQuote.values()];
  }

  /** The lines of each combination, oldest first. A new combination is added at the end. */
  combinations(): (readonly BookedLine<Entry, End>[])[] {
    return [...this.byCombination.values()];
  }

  bookingOf(quote: string): Booking<Entry, End> | undefined {
    return this.byQuote.get(quote);
  }

  /** Oldest first. */
  linesFor(product: string, finalConsignee: string | null): readonly BookedLine<Entry, End>[] {
    return this.byCombination.get(compositeKey(product, finalConsignee)) ?? [];
  }
}
