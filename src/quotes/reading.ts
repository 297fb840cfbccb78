import * as z from 'zod';
import { Reply } from '../platform/http/route.ts';
import type { Clock } from '../platform/time/clock.ts';
import {
  allowedMoves,
  annualDiscountOf,
  awaitedApprovers,
  decimalText,
  evaluationSchema,
  isOverdue,
  quoteSchema,
  type Viewpoint,
  withLastQuotedPrices,
} from '../rules/index.ts';
import { canCancel } from './cancellation.ts';
import { activeLinesOf, caughtUp } from './catch-up.ts';
import { presentEvaluation } from './evaluating.ts';
import { etagOf } from './guards.ts';
import { awaitedDeputies } from './mandates.ts';
import { orderedVolumesOf } from './ordered-volumes.ts';
import type { StoredBook } from './price-books.ts';
import { type QuoteRecord, quoteSummarySchema } from './records.ts';
import type { QuoteServices } from './services.ts';
import { summaryOf } from './summary.ts';

export const quoteViewSchema = z
  .object({
    ...quoteSummarySchema.shape,
    ...quoteSchema.shape,
    overdue: z.boolean().describe('Its last day has passed, and the next sweep will expire it.'),
    allowedMoves: z.array(z.string()),
    canCancel: z.boolean(),
    annualDiscount: decimalText.describe('What the prices under their reference price cost in a year.'),
    awaitedApprovers: z.array(z.string()),
    awaitedDeputies: z.array(z.string()).describe('Who can approve in their place today.'),
    lines: z.array(
      quoteSchema.shape.lines.unwrap().element.extend({
        active: z.boolean(),
        orderedVolume: decimalText.describe('What EDI orders have taken at its price so far, in its unit.'),
      }),
    ),
    evaluation: evaluationSchema,
  })
  .meta({ id: 'StoredQuote' });

export type QuoteView = z.output<typeof quoteViewSchema>;

/** The whole quote with its ETag: the answer to every route of one quote. */
export async function showQuote(services: QuoteServices, stored: QuoteRecord, status = 200): Promise<Reply<QuoteView>> {
  const jsonBody = await viewOf(services, stored);
  return new Reply({ status, headers: { ETag: etagOf(jsonBody) }, jsonBody });
}

export async function viewOf(services: QuoteServices, stored: QuoteRecord): Promise<QuoteView> {
  const { quotes, priceBooks, config, clock } = services;
  const { quote, evaluation: submitted } = await quotes.contentOf(stored);
  const [evaluation, book] = await Promise.all([
    presentEvaluation(config, { quote, evaluation: stored.submission && submitted }, [
      ...stored.authors,
      ...stored.intermediaries,
    ]),
    priceBooks.read(stored),
  ]);
  const { record } = caughtUp(stored, book);
  const today = clock.today();
  const viewpoint = book.bookingOf(record.id)?.activation ?? viewpointOf(record, book, clock);
  const active = activeLinesOf(record, book);
  const orderedOf = await orderedVolumesOf(services, record);
  return {
    ...(await summaryOf(services, record)),
    overdue: isOverdue(record, today),
    allowedMoves: allowedMoves(record, today),
    canCancel: await canCancel(services, record),
    awaitedDeputies: await awaitedDeputies(services, record),
    awaitedApprovers: awaitedApprovers(record),
    annualValue: evaluation.annualValue,
    annualDiscount: annualDiscountOf(quote, evaluation),
    ...quote,
    lines: quote.lines.map((line, index) => ({
      ...line,
      active: active[index] ?? false,
      orderedVolume: orderedOf(line),
    })),
    evaluation: withLastQuotedPrices(evaluation, quote, book, viewpoint),
  };
}

/** A quote that closed without being activated looks at the book as it stood then. */
function viewpointOf({ id, closedAt }: QuoteRecord, book: StoredBook, clock: Clock): Viewpoint {
  if (!closedAt) return { businessDate: clock.today(), quote: id };
  const entries = book.bookings().flatMap(({ activation, cancelledBy }) => [activation, cancelledBy ?? []].flat());
  const later = entries.filter(({ at }) => at > closedAt).map(({ number }) => number);
  return { businessDate: clock.wallTime(new Date(closedAt)).date, quote: id, number: Math.min(...later) };
}
