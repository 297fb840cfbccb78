import * as z from 'zod';
import manifest from '../package.json' with { type: 'json' };
import { EVENTS } from '../src/capabilities.ts';
import { schemaOfEvent } from '../src/events/cloud-events.ts';
import { openApiDocument } from '../src/platform/http/openapi.ts';
import { lazy } from '../src/platform/scheduling/lazy.ts';
import { type AppRoute, route } from './route.ts';

/** By the first part of a route's path. */
const TAGS = {
  quotes: 'Price, check, save, approve and activate quotes.',
  'quote-imports': 'How an import of running contracts is going.',
  approvals: 'What waits for an approver.',
  reassignments: 'Moving quotes to another owner or approver.',
  prices: 'What customers pay on a given day.',
  search: 'One search for quotes, accounts, orders, deliveries and batches.',
  accounts: 'Find customers in the master data.',
  products: 'Find products in the master data.',
  classifications: 'The end use and market of CRM records.',
  pricing: 'Price recommendations from sales history.',
  orders: "Customers' EDI orders, which become sales orders in S/4HANA.",
  deliveries: "SAP's delivery events, which are passed on to warehouses.",
  batches: 'Uploads to Batch Release Hub, and their activation.',
  recipes: 'Conversions of master recipes for S/4HANA.',
  events: 'What has happened, as a feed and as webhooks.',
  subscriptions: 'Who is told of events.',
  config: 'The configuration tables, with their rows and history.',
  ops: 'Messages, replays, sweeps and diagnostics, for operators.',
  health: 'Whether the app is up.',
  console: 'The web console.',
  'sign-in': 'How the console signs people in.',
  'openapi.json': 'The description of this API.',
};

/** The routes, and one more that describes them all. */
export function withOpenApi(routes: readonly AppRoute[]): AppRoute[] {
  const document = lazy(() =>
    openApiDocument(
      all,
      manifest.version,
      TAGS,
      EVENTS.map((event) => ({ ...event, schema: schemaOfEvent(event) })),
    ),
  );
  const all: AppRoute[] = [
    ...routes,
    route({
      name: 'getOpenApi',
      method: 'GET',
      path: 'openapi.json',
      summary: 'This document',
      roles: 'open',
      response: z.record(z.string(), z.unknown()),
      handle: async () => document(),
    }),
  ];
  return all;
}
