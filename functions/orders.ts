import * as z from 'zod';
import { messageSchema } from '../src/messages/message.ts';
import { applyChange } from '../src/orders/changes/review.ts';
import { acceptOrder, orderPreviewSchema, previewOrder } from '../src/orders/intake.ts';
import { getOrder, listOrders, ORDER_READERS, orderQuery, orderSchema } from '../src/orders/reading.ts';
import { LARGEST_XML_MB } from '../src/orders/xml.ts';
import { rawBody } from '../src/platform/http/bodies.ts';
import { pageSchema } from '../src/platform/http/paging.ts';
import { dryRunFlag, Reply } from '../src/platform/http/route.ts';
import { identifier, optionalText } from '../src/rules/index.ts';
import { ORDER } from './examples.ts';
import { type AppRoute, route } from './route.ts';

export const orderRoutes: AppRoute[] = [
  route({
    name: 'acceptOrder',
    method: 'POST',
    path: 'orders',
    summary: 'Take a Chem eStandards OrderCreate or OrderChange, to create or change a sales order in S/4HANA',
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
    roles: ORDER_READERS,
    query: orderQuery,
    response: pageSchema(orderSchema),
    handle: ({ query }, services) => listOrders(services, query),
  }),
  route({
    name: 'getOrder',
    method: 'GET',
    path: 'orders/{id}',
    summary: "An order's status, SAP's number for it, and the header data that SAP has no place for",
    roles: ORDER_READERS,
    params: z.object({ id: identifier }),
    response: orderSchema,
    refusals: [404],
    handle: ({ params }, services) => getOrder(services, params.id),
  }),
  route({
    name: 'applyOrderChange',
    method: 'POST',
    path: 'orders/{id}/apply',
    summary: "Apply a buyer's change that waits for review to its sales order",
    roles: ['ops'],
    params: z.object({ id: identifier }),
    query: z.strictObject({ comment: optionalText(1000) }),
    response: messageSchema,
    statuses: [202],
    refusals: [404, 409],
    handle: ({ params, query, caller, log }, services) =>
      applyChange(services, { ...params, ...query, ...caller, log }),
  }),
];
