import * as z from 'zod';
import { acceptOrder, orderPreviewSchema, previewOrder } from '../src/orders/intake.ts';
import { getOrder, listOrders, orderQuery, orderSchema } from '../src/orders/reading.ts';
import { LARGEST_XML_MB } from '../src/orders/xml.ts';
import { rawBody } from '../src/platform/http/bodies.ts';
import { pageSchema } from '../src/platform/http/paging.ts';
import { dryRunFlag, Reply } from '../src/platform/http/route.ts';
import { identifier } from '../src/rules/index.ts';
import { ORDER } from './examples.ts';
import { type AppRoute, route } from './route.ts';

const readers = ['orders.write', 'ops', 'ops.read'] as const;

export const orderRoutes: AppRoute[] = [
  route({
    name: 'acceptOrder',
    method: 'POST',
    path: 'orders',
    summary: 'Take a Chem eStandards OrderCreate, to become a sales order in S/4HANA',
    roles: ['orders.write'],
    query: z.strictObject({ dryRun: dryRunFlag }),
    body: rawBody(['application/xml', 'text/xml', 'application/soap+xml'], LARGEST_XML_MB),
    example: { body: ORDER },
    response: z.union([
      z.object({ id: z.string(), duplicate: z.boolean() }).meta({ id: 'OrderReceipt' }),
      orderPreviewSchema,
    ]),
    statuses: [202, 200],
    refusals: [409, 422],
    handle: async (call, services) =>
      call.query.dryRun
        ? new Reply({ status: 200, jsonBody: await previewOrder(services, call.body) })
        : acceptOrder(services, call.body, call),
  }),
  route({
    name: 'listOrders',
    method: 'GET',
    path: 'orders',
    summary: "Orders, newest first, or those for a buyer's purchase order",
    roles: readers,
    query: orderQuery,
    response: pageSchema(orderSchema),
    handle: ({ query }, services) => listOrders(services, query),
  }),
  route({
    name: 'getOrder',
    method: 'GET',
    path: 'orders/{id}',
    summary: "An order's status, SAP's number for it, and the header data that SAP has no place for",
    roles: readers,
    params: z.object({ id: identifier }),
    response: orderSchema,
    refusals: [404],
    handle: ({ params }, services) => getOrder(services, params.id),
  }),
];
