import { decimal } from '../decimal.ts';
import type { Evaluation } from './evaluation.ts';
import type { ActivatedLine, BookedLine, PriceBook } from './price-book.ts';
import { finalConsigneeOf, type OrderVolume, type Quote } from './quote.ts';

/** From when the book is looked at. An activation is itself a viewpoint: the one that froze its prices. */
export interface Viewpoint {
  businessDate: string;
  /** The quote that asks, whose own lines do not count. */
  quote?: string;
  /** Activations from this number on have not happened yet. */
  number?: number;
}

export function withLastQuotedPrices(
  evaluation: Evaluation,
  quote: Quote,
  book: PriceBook,
  viewpoint: Viewpoint,
): Evaluation {
  const lines = evaluation.lines.map((evaluated, index) => {
    const line = quote.lines[index];
    const earlier = line ? bestFirst(book.linesFor(line.product, finalConsigneeOf(line, quote)), viewpoint) : [];
    if (!line || earlier.length === 0) return evaluated;
    return {
      ...evaluated,
      lastQuotedPrice: earlier[0]?.price ?? null,
      orderVolumes: line.orderVolumes.map((volume) => ({ lastQuotedPrice: priceOfRangeAround(volume, earlier) })),
    };
  });
  return { ...evaluation, lines };
}

/** Active lines, then inactive lines of sales-started quotes, then lines of expired quotes; in each rank the latest. */
function bestFirst(lines: readonly BookedLine[], viewpoint: Viewpoint): ActivatedLine[] {
  const hasHappened = (entry: { number: number } | undefined): boolean =>
    entry !== undefined && entry.number < (viewpoint.number ?? Number.POSITIVE_INFINITY);
  const rank = ({ booking, supersededBy }: BookedLine): number => {
    const { activation, exhaustedBy, cancelledBy } = booking;
    if (activation.validToInternal < viewpoint.businessDate || hasHappened(exhaustedBy) || hasHappened(cancelledBy))
      return 2;
    return hasHappened(supersededBy) ? 1 : 0;
  };
  return lines
    .filter(({ booking: { activation } }) => hasHappened(activation) && activation.quote !== viewpoint.quote)
    .filter(({ booking: { cancelledBy } }) => !(cancelledBy?.beforeStart && hasHappened(cancelledBy)))
    .reverse()
    .sort((one, other) => rank(one) - rank(other))
    .map(({ line }) => line);
}

function priceOfRangeAround(inner: OrderVolume, lines: readonly ActivatedLine[]): string | null {
  const contains = ({ from, to }: OrderVolume): boolean =>
    decimal(from).lte(inner.from) && (to === null || (inner.to !== null && decimal(to).gte(inner.to)));
  for (const { orderVolumes } of lines) {
    const around = orderVolumes.find(contains);
    if (around) return around.price;
  }
  return null;
}
