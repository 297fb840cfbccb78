import * as z from 'zod';
import { searchAll } from '../src/capabilities.ts';
import { ORDER_READERS } from '../src/orders/reading.ts';
import { pageSchema } from '../src/platform/http/paging.ts';
import { hitSchema, MOST_HITS } from '../src/platform/http/search.ts';
import { QUOTE_READERS } from '../src/quotes/ownership.ts';
import { identifier } from '../src/rules/index.ts';
import { type AppRoute, route } from './route.ts';

const [first, ...others] = QUOTE_READERS;

export const searchRoute: AppRoute = route({
  name: 'search',
  method: 'GET',
  path: 'search',
  summary: `Find a quote, account, purchase order, sales order, delivery or batch: up to ${MOST_HITS} of each kind that the caller may read`,
  roles: [
    first,
    ...new Set([...others, ...ORDER_READERS, 'deliveries.write', 'batches.write', 'batches.activate'] as const),
  ],
  query: z.strictObject({
    q: identifier.describe("A whole number, the start of a quote's id, or the starts of words of an account's name."),
  }),
  response: pageSchema(hitSchema),
  handle: async ({ query: { q }, caller }, services) => ({ items: await searchAll(services, q, caller), next: null }),
});
