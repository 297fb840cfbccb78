import * as z from 'zod';
import { rowsWithWords } from '../config/browse.ts';
import { hasWordsStarting } from '../config/words.ts';
import { accounts } from '../master-data/tables.ts';
import type { Caller } from '../platform/http/auth.ts';
import { chained, merged, type Resumable } from '../platform/http/joined-lists.ts';
import { type Page, type PageQuery, type Positioned, pageQuery, takePage } from '../platform/http/paging.ts';
import { firstParts, keyOf, keyStartingWith, PAST_EVERY_KEY } from '../platform/storage/keys.ts';
import type { RowRange } from '../platform/storage/table.ts';
import {
  approvalsOpenTo,
  identifier,
  isOverdue,
  isoDate,
  needsReassignment,
  quoteStatusSchema,
  sameText,
  text,
} from '../rules/index.ts';
import { FINDER, inboxOf, listOfAccount, NOT_UPGRADED, SECTION, sapStageOf } from './lists.ts';
import { mandateOf } from './mandates.ts';
import { confinedTo, owns } from './ownership.ts';
import { type QuoteRecord, type QuoteSummary, sapStatusSchema } from './records.ts';
import type { QuoteServices } from './services.ts';
import { summaryOf } from './summary.ts';

export const quotesQuery = pageQuery.extend({
  account: identifier.optional(),
  status: quoteStatusSchema.optional(),
  owner: text().optional(),
  product: identifier.optional(),
  endingBefore: isoDate.optional().describe('Only quotes whose `validToInternal` is before this day.'),
  sap: sapStatusSchema.optional().describe('`not_sent` keeps only activated quotes that have not run out.'),
  needsReassignment: z.stringbool().optional(),
  q: text().optional().describe("The start of the quote's id, or the starts of words of the account's name."),
});

const SAP_STAGES = {
  not_sent: ['not_sent'],
  sending: ['under_way'],
  failed: ['under_way'],
  sent: ['under_way', 'sent'],
} as const;

/** `ownerId` is known where callers ask for their own. */
type QuotesQuery = z.output<typeof quotesQuery> & { ownerId?: string | undefined };
type Keep = (quote: QuoteRecord) => boolean;

export async function listQuotes(
  services: QuoteServices,
  query: QuotesQuery,
  caller: Caller,
): Promise<Page<QuoteSummary>> {
  const seller = confinedTo(caller);
  const { by, byId } = caller.actor;
  const owner = query.owner ?? seller?.by;
  const isOwn = sameText(owner ?? null, by);
  if (seller && !isOwn) return { items: [], next: null };
  const today = services.clock.today();
  const keep = (quote: QuoteRecord, { sap: { status } }: QuoteSummary): boolean =>
    !query.sap ||
    (status === query.sap &&
      (status !== 'not_sent' || (sapStageOf(quote) === status && quote.validToInternal >= today)));
  return takePage(
    summarized(services, findQuotes(services, { ...query, owner, ownerId: isOwn ? byId : undefined }), keep),
    query.limit,
  );
}

async function* summarized(
  services: QuoteServices,
  quotes: AsyncIterable<Positioned<QuoteRecord>>,
  keep: (quote: QuoteRecord, summary: QuoteSummary) => boolean = () => true,
): AsyncIterable<Positioned<QuoteSummary>> {
  for await (const { value: quote, ...place } of quotes) {
    const summary = quote && (await summaryOf(services, quote));
    yield { ...place, value: quote && summary && keep(quote, summary) ? summary : undefined };
  }
}

/** Reads the list of the narrowest filter, and checks the other filters on each record. */
export function findQuotes(services: QuoteServices, query: QuotesQuery): AsyncIterable<Positioned<QuoteRecord>> {
  const { account, status, q, cursor, limit } = query;
  const list =
    (name: string, range: RowRange, also: Keep = () => true): Resumable<QuoteRecord> =>
    (after) =>
      services.quotes.records.find(
        name,
        { ...range, after, expected: limit + 1 },
        { record: (quote) => matches(quote, query) && also(quote) },
      );
  const byStatus = { prefix: status && keyOf(status) };
  if (!q) {
    if (account) return list(listOfAccount(account), byStatus)(cursor);
    const sections = sectionsFor(query).map((range) => list(FINDER, range));
    const { owner = null, ownerId, needsReassignment, sap } = query;
    if (ownerId && !needsReassignment && !sap) {
      const underEarlierName: Keep = (quote) => !sameText(quote.owner, owner);
      sections.push(list(FINDER, { prefix: SECTION.ofOwnerId(ownerId) + (byStatus.prefix ?? '') }, underEarlierName));
    }
    return chained([list(NOT_UPGRADED, byStatus), ...sections], cursor);
  }

  const hasId: Keep = ({ id }) => id.toLowerCase().startsWith(q.toLowerCase());
  if (account)
    return list(
      listOfAccount(account),
      byStatus,
      (quote) => hasId(quote) || hasWordsStarting(quote.accountName ?? '', q),
    )(cursor);
  const byId = list(FINDER, { prefix: SECTION.ids + keyStartingWith(q.toLowerCase()) }, hasId);
  const ofAccount = (id: string): Resumable<QuoteRecord> => list(listOfAccount(id), byStatus, (quote) => !hasId(quote));
  return chained(
    [list(NOT_UPGRADED, byStatus, hasId), byId, (after) => byAccountName(services, q, ofAccount, after)],
    cursor,
  );
}

function sectionsFor({ status, owner, product, endingBefore, needsReassignment, sap }: QuotesQuery): RowRange[] {
  const ofStatus = status ? keyOf(status) : '';
  if (needsReassignment) return [{ prefix: SECTION.needingReassignment }];
  if (sap) return SAP_STAGES[sap].map((stage) => ({ prefix: SECTION.inSap(stage) }));
  if (owner) return [{ prefix: SECTION.ofOwner(owner) + ofStatus }];
  if (product) return [{ prefix: SECTION.ofProduct(product) }];
  if (!endingBefore) return [{ prefix: SECTION.all + ofStatus }];
  const statuses = status ? [status] : [...quoteStatusSchema.options].sort();
  return statuses.map(SECTION.ending).map((prefix) => ({ prefix, before: prefix + keyOf(endingBefore) }));
}

function matches(quote: QuoteRecord, query: QuotesQuery): boolean {
  const { status, owner, ownerId, product, endingBefore } = query;
  return (
    (!status || quote.status === status) &&
    (!owner || owns({ by: owner, byId: ownerId }, quote)) &&
    (!product || quote.products.some(({ id }) => id === product)) &&
    (!endingBefore || quote.validToInternal < endingBefore) &&
    (query.needsReassignment === undefined || query.needsReassignment === needsReassignment(quote))
  );
}

/** A row is the account's place in the search, which has three parts, and then the quote's place in the account's list. */
async function* byAccountName(
  { config }: QuoteServices,
  q: string,
  quotesOf: (account: string) => Resumable<QuoteRecord>,
  cursor = '',
): AsyncIterable<Positioned<QuoteRecord>> {
  const lastAccount = firstParts(cursor, 3);
  // One character short, so that the search gives that account again.
  for await (const { row, value: account } of rowsWithWords(config, accounts, q, lastAccount.slice(0, -1))) {
    const after = row === lastAccount ? cursor.slice(row.length) : undefined;
    if (account) for await (const found of quotesOf(account.id)(after)) yield { ...found, row: row + found.row };
    yield { row: row + PAST_EVERY_KEY, value: undefined };
  }
}

/** What the caller can approve now, for themselves or as a deputy, the longest waiting first. */
export async function listApprovals(
  services: QuoteServices,
  caller: Caller,
  { cursor, limit }: PageQuery,
): Promise<Page<QuoteSummary>> {
  const { by } = caller.actor;
  const today = services.clock.today();
  const mandate = await mandateOf(services, caller);
  const inboxes = [by, ...mandate.covers].map((approver) => {
    // A quote that is in two of these inboxes counts in the first.
    const record: Keep = (quote) =>
      !isOverdue(quote, today) && sameText(approvalsOpenTo(by, quote, mandate)[0] ?? null, approver);
    return services.quotes.records.find(inboxOf(approver), { after: cursor }, { record });
  });
  return takePage(summarized(services, merged(inboxes)), limit);
}
