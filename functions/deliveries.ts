import * as z from 'zod';
import { acceptEvents, acceptResend, allowOrigin } from '../src/deliveries/intake.ts';
import {
  previewReconciliation,
  reconcileOnSchedule,
  reconciliationPreviewSchema,
  startReconciliation,
} from '../src/deliveries/reconciliation.ts';
import { readRouting } from '../src/deliveries/routing.ts';
import { listTransmissions, transmissionQuery, transmissionSchema } from '../src/deliveries/transmissions.ts';
import { JOB_HEADERS } from '../src/messages/jobs.ts';
import { jsonBody, rawBody } from '../src/platform/http/bodies.ts';
import { pageSchema } from '../src/platform/http/paging.ts';
import { dryRunFlag, Reply } from '../src/platform/http/route.ts';
import type { Timer } from '../src/platform/time/timers.ts';
import { isoDate, occurrenceSchema, relevanceOf, relevanceSchema } from '../src/rules/index.ts';
import type { Services } from '../src/wiring.ts';
import { DELIVERY_EVENT } from './examples.ts';
import { type AppRoute, route } from './route.ts';

/** Brokers allow an event 1 MB, not always counting its envelope, and batch them. */
const LARGEST_EVENTS_MB = 4;

const receipt = z.object({ id: z.string().describe('Of its message.') }).meta({ id: 'DeliveryReceipt' });

export function deliveryTimers({ settings: { RECONCILIATION_SCHEDULE: schedule } }: Services): Timer<Services>[] {
  return schedule ? [{ name: 'reconcileDeliveries', schedule, run: reconcileOnSchedule }] : [];
}

export const deliveryRoutes: AppRoute[] = [
  route({
    name: 'acceptDeliveryEvents',
    method: 'POST',
    path: 'deliveries/events',
    summary:
      "Take delivery events: CloudEvents 1.0 (structured, binary or batch), SAP's older envelope or Event Grid's schema",
    roles: ['deliveries.write'],
    body: rawBody(
      ['application/cloudevents+json', 'application/cloudevents-batch+json', 'application/json'],
      LARGEST_EVENTS_MB,
    ),
    // A broker must not wait behind someone's spreadsheet.
    isHeavy: () => false,
    example: { body: DELIVERY_EVENT },
    response: z.union([
      z.object({ items: z.array(z.object({ id: z.string(), duplicate: z.boolean() }).meta({ id: 'EventReceipt' })) }),
      z.object({ validationResponse: z.string() }).meta({ id: 'SubscriptionValidation' }),
    ]),
    statuses: [202, 200],
    handle: (call, services) => acceptEvents(services, call.body, call.headers, call),
  }),
  route({
    name: 'resendDelivery',
    method: 'POST',
    path: 'deliveries/{number}/resend',
    summary: "Send a delivery's present state to its warehouse again, under a new key",
    roles: ['deliveries.write', 'ops'],
    params: z.object({ number: z.string().regex(/^\w{1,10}$/, 'Expected a delivery number of up to 10 characters') }),
    headers: JOB_HEADERS,
    response: receipt,
    statuses: [202],
    handle: (call, services) => acceptResend(services, call.params.number, call),
  }),
  route({
    name: 'startDeliveryReconciliation',
    method: 'POST',
    path: 'deliveries/reconciliations',
    summary: "Compare SAP's open deliveries with what the warehouses hold, and send what differs",
    roles: ['deliveries.write', 'ops'],
    query: z.strictObject({
      from: isoDate.optional().describe('Only deliveries that were created on this day or later.'),
      dryRun: dryRunFlag,
    }),
    headers: JOB_HEADERS,
    response: z.union([receipt, reconciliationPreviewSchema]),
    statuses: [202, 200],
    handle: async (call, services) =>
      call.query.dryRun
        ? new Reply({ status: 200, jsonBody: await previewReconciliation(services, call.query.from) })
        : startReconciliation(services, call.query.from, call),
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
