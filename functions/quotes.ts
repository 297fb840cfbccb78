import * as z from 'zod';
import { pageQuery, pageSchema } from '../src/platform/http/paging.ts';
import { saveDraft } from '../src/quotes/drafts.ts';
import { quoteBody } from '../src/quotes/quote-body.ts';
import { listApprovals, listQuotes, quoteViewSchema, showQuote } from '../src/quotes/reading.ts';
import { historyEntrySchema, quoteSummarySchema } from '../src/quotes/records.ts';
import { identifier, quoteStatusSchema } from '../src/rules/index.ts';
import { QUOTE } from './examples.ts';
import { type AppRoute, route } from './route.ts';

const readers = ['quotes.write', 'quotes.approve', 'ops'] as const;
const params = z.object({ id: identifier });

export const quoteRoutes: AppRoute[] = [
  route({
    name: 'saveQuote',
    method: 'PUT',
    path: 'quotes/{id}',
    summary: 'Save a draft, errors and all. A change makes earlier approvals lapse',
    roles: ['quotes.write'],
    params,
    headers: { 'If-Match': 'The ETag that was last read. Required to change a quote.' },
    body: quoteBody,
    example: { params: { id: 'Q1' }, body: QUOTE },
    response: quoteViewSchema,
    statuses: [200, 201],
    refusals: [409, 412, 422],
    async handle({ params: { id }, body, actor, headers }, services) {
      const { record, isNew } = await saveDraft(services, { id, actor, ifMatch: headers.get('if-match') }, body);
      return showQuote(services, record, isNew ? 201 : 200);
    },
  }),
  route({
    name: 'getQuote',
    method: 'GET',
    path: 'quotes/{id}',
    summary: 'A quote with its status, evaluation and active lines',
    roles: readers,
    params,
    response: quoteViewSchema,
    refusals: [404],
    handle: async ({ params: { id } }, services) => showQuote(services, (await services.quotes.existing(id)).value),
  }),
  route({
    name: 'listQuoteHistory',
    method: 'GET',
    path: 'quotes/{id}/history',
    summary: 'Who did what to a quote and why, oldest first',
    roles: readers,
    params,
    query: pageQuery,
    response: pageSchema(historyEntrySchema.meta({ id: 'QuoteHistoryEntry' })),
    refusals: [404],
    handle: ({ params: { id }, query }, { quotes }) => quotes.history(id, query),
  }),
  route({
    name: 'listQuotes',
    method: 'GET',
    path: 'quotes',
    summary: 'Quotes, by status and then id',
    roles: readers,
    query: pageQuery.extend({ account: identifier.optional(), status: quoteStatusSchema.optional() }),
    response: pageSchema(quoteSummarySchema),
    handle: ({ query }, services) => listQuotes(services, query),
  }),
  route({
    name: 'listApprovals',
    method: 'GET',
    path: 'approvals',
    summary: 'The quotes that wait for the caller, the longest waiting first',
    roles: ['quotes.approve'],
    query: pageQuery,
    response: pageSchema(quoteSummarySchema),
    handle: ({ query, actor }, services) => listApprovals(services, actor.by, query),
  }),
];
