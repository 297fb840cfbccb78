import * as z from 'zod';
import { jsonBody } from '../src/platform/http/bodies.ts';
import { pageQuery, pageSchema } from '../src/platform/http/paging.ts';
import { copyQuote, copySchema } from '../src/quotes/copy.ts';
import { downloadDocument, PDF } from '../src/quotes/document/download.ts';
import { saveDraft } from '../src/quotes/drafts.ts';
import { listApprovals, listQuotes, quotesQuery } from '../src/quotes/finding.ts';
import { QUOTE_READERS, QUOTE_WRITERS, quoteToRead } from '../src/quotes/ownership.ts';
import { quoteBody } from '../src/quotes/quote-body.ts';
import { quoteViewSchema, showQuote } from '../src/quotes/reading.ts';
import { historyEntrySchema, quoteSummarySchema } from '../src/quotes/records.ts';
import { identifier } from '../src/rules/index.ts';
import { QUOTE } from './examples.ts';
import { type AppRoute, route } from './route.ts';

const params = z.object({ id: identifier });

export const quoteRoutes: AppRoute[] = [
  route({
    name: 'saveQuote',
    method: 'PUT',
    path: 'quotes/{id}',
    summary: 'Save a draft, errors and all. A change makes earlier approvals lapse',
    roles: QUOTE_WRITERS,
    params,
    headers: { 'If-Match': 'The ETag that was last read. Required to change a quote.' },
    body: quoteBody,
    example: { params: { id: 'Q1' }, body: QUOTE },
    response: quoteViewSchema,
    statuses: [200, 201],
    refusals: [409, 412, 422],
    async handle({ params: { id }, body, caller, headers }, services) {
      const { record, isNew } = await saveDraft(services, { id, caller, ifMatch: headers.get('if-match') }, body);
      return showQuote(services, record, isNew ? 201 : 200);
    },
  }),
  route({
    name: 'copyQuote',
    method: 'POST',
    path: 'quotes/{id}/copy',
    summary: 'Make a new draft from a quote, to renew, extend or correct it',
    roles: QUOTE_WRITERS,
    params,
    body: jsonBody(copySchema),
    example: {
      params: { id: 'Q1' },
      body: { id: 'Q1-renewal', validFrom: '2031-01-01', validToInternal: '2031-12-31' },
    },
    response: quoteViewSchema,
    statuses: [201, 200],
    refusals: [404, 409],
    async handle({ params: { id }, body, caller }, services) {
      const { record, isNew } = await copyQuote(services, { id, caller }, body);
      return showQuote(services, record, isNew ? 201 : 200);
    },
  }),
  route({
    name: 'getQuote',
    method: 'GET',
    path: 'quotes/{id}',
    summary: 'A quote with its status, evaluation and active lines',
    roles: QUOTE_READERS,
    params,
    response: quoteViewSchema,
    refusals: [404],
    handle: async ({ params: { id }, caller }, services) =>
      showQuote(services, await quoteToRead(services, id, caller)),
  }),
  route({
    name: 'getQuoteDocument',
    method: 'GET',
    path: 'quotes/{id}/document',
    summary: 'The quote as a PDF for the customer. Until it is approved, it is marked as a draft',
    roles: QUOTE_READERS,
    params,
    downloads: [PDF],
    refusals: [404],
    handle: async ({ params: { id }, caller }, services) =>
      downloadDocument(services, await quoteToRead(services, id, caller)),
  }),
  route({
    name: 'listQuoteHistory',
    method: 'GET',
    path: 'quotes/{id}/history',
    summary: 'Who did what to a quote and why, oldest first',
    roles: QUOTE_READERS,
    params,
    query: pageQuery,
    response: pageSchema(historyEntrySchema.meta({ id: 'QuoteHistoryEntry' })),
    refusals: [404],
    async handle({ params: { id }, query, caller }, services) {
      await quoteToRead(services, id, caller);
      return services.quotes.history(id, query);
    },
  }),
  route({
    name: 'listQuotes',
    method: 'GET',
    path: 'quotes',
    summary: 'Find quotes. With no filter, by status and then id',
    roles: QUOTE_READERS,
    query: quotesQuery,
    response: pageSchema(quoteSummarySchema),
    handle: ({ query, caller }, services) => listQuotes(services, query, caller),
  }),
  route({
    name: 'listApprovals',
    method: 'GET',
    path: 'approvals',
    summary: 'The quotes that wait for the caller, or for someone whose deputy they are, the longest waiting first',
    roles: ['quotes.approve'],
    query: pageQuery,
    response: pageSchema(quoteSummarySchema),
    handle: ({ query, caller }, services) => listApprovals(services, caller, query),
  }),
];
