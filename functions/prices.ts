import * as z from 'zod';
import { JOB_HEADERS } from '../src/messages/jobs.ts';
import { pageSchema } from '../src/platform/http/paging.ts';
import { dryRunFlag, Reply } from '../src/platform/http/route.ts';
import { QUOTE_READERS } from '../src/quotes/ownership.ts';
import { listPrices, priceSchema, pricesQuery } from '../src/quotes/prices.ts';
import { identifier } from '../src/rules/index.ts';
import { differenceSchema, differencesQuery, listDifferences } from '../src/sap-prices/differences.ts';
import { previewSending, sendingPreviewSchema, sendToSap } from '../src/sap-prices/sending.ts';
import { SHEET_MEDIA_TYPES } from '../src/sheets/write.ts';
import { type AppRoute, route } from './route.ts';

export const priceRoutes: AppRoute[] = [
  route({
    name: 'listPrices',
    method: 'GET',
    path: 'prices',
    summary: 'The prices in force on a day',
    roles: QUOTE_READERS,
    query: pricesQuery,
    response: pageSchema(priceSchema),
    downloads: SHEET_MEDIA_TYPES,
    handle: ({ query, caller }, services) => listPrices(services, query, caller),
  }),
  route({
    name: 'sendQuoteToSap',
    method: 'POST',
    path: 'quotes/{id}/send-to-sap',
    summary: "Make SAP's condition records equal the prices in force, for each combination of the quote",
    roles: ['prices.send'],
    params: z.object({ id: identifier }),
    query: z.strictObject({ dryRun: dryRunFlag }),
    headers: JOB_HEADERS,
    response: z.union([
      z.object({ id: z.string().describe("Its message's id.") }).meta({ id: 'SendingReceipt' }),
      sendingPreviewSchema,
    ]),
    statuses: [202, 200],
    refusals: [404, 409, 422],
    handle: async (call, services) =>
      call.query.dryRun
        ? new Reply({ status: 200, jsonBody: await previewSending(services, call.params.id) })
        : sendToSap(services, call.params.id, call),
  }),
  route({
    name: 'listPriceDifferences',
    method: 'GET',
    path: 'prices/differences',
    summary: 'Where SAP no longer holds what we sent. A page ends after 500 combinations that are right',
    roles: ['prices.send', 'ops', 'ops.read'],
    query: differencesQuery,
    response: pageSchema(differenceSchema),
    handle: ({ query }, services) => listDifferences(services, query),
  }),
];
