import { pageSchema } from '../src/platform/http/paging.ts';
import { QUOTE_READERS } from '../src/quotes/ownership.ts';
import { listPrices, priceSchema, pricesQuery } from '../src/quotes/prices.ts';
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
];
