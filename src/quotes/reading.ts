import * as z from 'zod';
import type { Config } from '../config/config.ts';
import { mapPage, type Page, type PageQuery, takePage } from '../platform/http/paging.ts';
import { Reply } from '../platform/http/route.ts';
import { keyOf } from '../platform/storage/keys.ts';
import {
  allowedMoves,
  awaitedApprovers,
  type Evaluation,
  evaluationSchema,
  isOverdue,
  type Quote,
  type QuoteStatus,
  quoteSchema,
  withLastQuotedPrices,
  withPresentSapAccounts,
} from '../rules/index.ts';
import { activeLinesOf, caughtUp } from './catch-up.ts';
import { etagOf } from './guards.ts';
import { catalogueForQuote } from './master-data.ts';
import { inboxOf, listOfAccount } from './quote-store.ts';
import { type QuoteRecord, type QuoteSummary, quoteSummarySchema, summaryOf } from './records.ts';
import type { QuoteServices } from './services.ts';
import { evaluateAtTodaysPrices } from './validate.ts';

export const quoteViewSchema = z
  .object({
    ...quoteSummarySchema.shape,
    ...quoteSchema.shape,
    overdue: z.boolean().describe('Its last day has passed, and the next sweep will expire it.'),
    allowedMoves: z.array(z.string()),
    awaitedApprovers: z.array(z.string()),
    lines: z.array(quoteSchema.shape.lines.unwrap().element.extend({ active: z.boolean() })),
    evaluation: evaluationSchema,
  })
  .meta({ id: 'StoredQuote' });

export type QuoteView = z.output<typeof quoteViewSchema>;

/** The whole quote with its ETag: the answer to every route of one quote. */
export async function showQuote(services: QuoteServices, stored: QuoteRecord, status = 200): Promise<Reply<QuoteView>> {
  const { quotes, priceBooks, config, clock } = services;
  const { quote, evaluation: submitted } = await quotes.contentOf(stored);
  const [evaluation, book] = await Promise.all([
    presentEvaluation(config, quote, stored.submission && submitted),
    priceBooks.read(stored),
  ]);
  const { record } = caughtUp(stored, book);
  const today = clock.today();
  const frozen = record.status === 'closed_sales_started' ? book.bookingOf(record.id)?.activation : undefined;
  const active = activeLinesOf(record, book);
  const jsonBody = {
    ...summaryOf(record),
    overdue: isOverdue(record, today),
    allowedMoves: allowedMoves(record, today),
    awaitedApprovers: awaitedApprovers(record),
    ...quote,
    lines: quote.lines.map((line, index) => ({ ...line, active: active[index] ?? false })),
    evaluation: withLastQuotedPrices(evaluation, quote, book, frozen ?? { businessDate: today, quote: record.id }),
  };
  return new Reply({ status, headers: { ETag: etagOf(record) }, jsonBody });
}

async function presentEvaluation(config: Config, quote: Quote, submitted: Evaluation | null): Promise<Evaluation> {
  if (!submitted) return evaluateAtTodaysPrices(config, quote);
  if (submitted.canSendToSap) return submitted;
  return withPresentSapAccounts(submitted, quote, await catalogueForQuote(await config.reader(), quote));
}

export async function listQuotes(
  { quotes }: QuoteServices,
  { account, status, cursor, limit }: PageQuery & { account?: string; status?: QuoteStatus },
): Promise<Page<QuoteSummary>> {
  const range = { prefix: status && keyOf(status), after: cursor, expected: limit + 1 };
  return mapPage(await takePage(quotes.records.find(listOfAccount(account), range), limit), summaryOf);
}

/** What the approver can approve now, the longest waiting first. */
export async function listApprovals(
  { quotes, clock }: QuoteServices,
  approver: string,
  { cursor, limit }: PageQuery,
): Promise<Page<QuoteSummary>> {
  const today = clock.today();
  const waiting = quotes.records.find(
    inboxOf(approver),
    { after: cursor },
    { record: (quote) => !isOverdue(quote, today) },
  );
  return mapPage(await takePage(waiting, limit), summaryOf);
}
