import * as z from 'zod';
import { acceptEvents, allowOrigin } from '../src/deliveries/intake.ts';
import { readRouting } from '../src/deliveries/routing.ts';
import { listTransmissions, transmissionQuery, transmissionSchema } from '../src/deliveries/transmissions.ts';
import { jsonBody, rawBody } from '../src/platform/http/bodies.ts';
import { pageSchema } from '../src/platform/http/paging.ts';
import { occurrenceSchema, relevanceOf, relevanceSchema } from '../src/rules/index.ts';
import { DELIVERY_EVENT } from './examples.ts';
import { type AppRoute, route } from './route.ts';

/** Brokers allow an event 1 MB, not always counting its envelope, and batch them. */
const LARGEST_EVENTS_MB = 4;

export const deliveryRoutes: AppRoute[] = [
  route({
    name: 'acceptDeliveryEvents',
    method: 'POST',
    path: 'deliveries/events',
    summary: "Take delivery events: CloudEvents 1.0 (structured, binary or batch) or SAP's older envelope",
    roles: ['deliveries.write'],
    body: rawBody(
      ['application/cloudevents+json', 'application/cloudevents-batch+json', 'application/json'],
      LARGEST_EVENTS_MB,
    ),
    example: { body: DELIVERY_EVENT },
    response: z.object({
      items: z.array(z.object({ id: z.string(), duplicate: z.boolean() }).meta({ id: 'EventReceipt' })),
    }),
    statuses: [202],
    handle: async (call, services) => ({ items: await acceptEvents(services, call.body, call.headers, call) }),
  }),
  route({
    name: 'allowDeliveryEvents',
    method: 'OPTIONS',
    path: 'deliveries/events',
    summary: 'The webhook handshake of Event Mesh and Event Grid',
    roles: ['deliveries.write'],
    headers: { 'WebHook-Request-Origin': 'Repeated in WebHook-Allowed-Origin.' },
    handle: async ({ headers }) => allowOrigin(headers),
  }),
  route({
    name: 'explainDeliveryRelevance',
    method: 'POST',
    path: 'deliveries/relevance',
    summary: 'Whether such an event would be sent, where to, and why. Sends nothing',
    roles: ['deliveries.write', 'config.write', 'ops', 'ops.read'],
    body: jsonBody(occurrenceSchema.meta({ id: 'DeliveryOccurrence' })),
    example: { body: { shippingPoint: '0010', deliveryType: 'LF', event: 'CREATED' } },
    response: relevanceSchema.meta({ id: 'DeliveryRelevance' }),
    handle: async ({ body }, { config }) => relevanceOf(body, await readRouting(await config.reader())),
  }),
  route({
    name: 'listDeliveryTransmissions',
    method: 'GET',
    path: 'deliveries/transmissions',
    summary: 'The monitoring table: what warehouses have accepted, newest first',
    roles: ['deliveries.write', 'ops', 'ops.read'],
    query: transmissionQuery,
    response: pageSchema(transmissionSchema),
    handle: ({ query }, services) => listTransmissions(services, query),
  }),
];
