import pMap from 'p-map';
import * as z from 'zod';
import { messageSchema } from '../messages/message.ts';
import { type Page, pageQuery, takePage, unreadableRecord } from '../platform/http/paging.ts';
import { ifUnreadable } from '../platform/storage/formats.ts';
import {
  identifier,
  type OrderChange,
  orderChangeSchema,
  orderHeaderSchema,
  priceCheckSchema,
} from '../rules/index.ts';
import { ifSapAnswers, orderNotFound, previewChange } from './changes/review.ts';
import { mapDocument } from './mapping.ts';
import { ALL_ORDERS, listOfPurchaseOrder, type OrderRecord } from './order-store.ts';
import { readOrder } from './read-order.ts';
import type { OrderServices } from './services.ts';

export const ORDER_READERS = ['orders.write', 'orders.read', 'ops', 'ops.read'] as const;

export const orderSchema = messageSchema
  .pick({ id: true, status: true, error: true, receivedAt: true })
  .extend({
    salesOrder: z.string().nullable().describe("SAP's number."),
    header: orderHeaderSchema,
    warnings: z.array(z.string()).describe("Ours, and SAP's in its own words."),
    priceChecks: z.array(priceCheckSchema).describe('One for each line, once it has been worked on.'),
    changeOf: z.string().nullable().describe('The sales order that it revises.'),
    changes: z.array(orderChangeSchema).describe('What it changes there. Once it is done, what it has changed.'),
    areChangesCurrent: z.boolean().describe('Whether SAP was asked just now. If not, they are as of its last attempt.'),
  })
  .meta({ id: 'Order' });

export type Order = z.output<typeof orderSchema>;

export const orderQuery = pageQuery.extend({ purchaseOrder: identifier.optional() });

/** Undefined for one that has neither a message nor a sales order: it was never accepted, or was discarded long ago. */
async function orderOf({ ledger }: OrderServices, record: OrderRecord): Promise<Order | undefined> {
  const { id, receivedAt, salesOrder, header, warnings, priceChecks, change } = record;
  const standing = salesOrder ? ({ status: 'done', error: null } as const) : (await ledger.get(id))?.value;
  if (!standing) return undefined;
  // The message may have finished since the record was read.
  const status = standing.status === 'done' && !salesOrder ? 'processing' : standing.status;
  return {
    id,
    status,
    error: standing.error,
    receivedAt,
    salesOrder,
    header,
    warnings,
    priceChecks,
    changeOf: change?.salesOrder ?? null,
    changes: change?.changes ?? [],
    areChangesCurrent: false,
  };
}

export async function getOrder(services: OrderServices, id: string): Promise<Order> {
  const held = await services.orders.get(id);
  const order = held && (await orderOf(services, held.value));
  if (!order) throw orderNotFound(id);
  const changes = order.changeOf && ['dead', 'discarded'].includes(order.status) && (await changesNow(services, id));
  return changes ? { ...order, changes, areChangesCurrent: true } : order;
}

async function changesNow(services: OrderServices, id: string): Promise<OrderChange[] | undefined> {
  const { payloads } = (await services.ledger.existing(id)).value;
  const { bytes } = await services.ledger.payloadOf(payloads.at(-1) ?? payloads[0]);
  // A correction may be unreadable, which the message's error then says.
  const { document } = (await readOrder(bytes).catch(() => undefined)) ?? {};
  if (!document) return undefined;
  const { salesOrder, findings } = await mapDocument(services, document, ifSapAnswers(services));
  return findings.length === 0 ? (await previewChange(services, document, salesOrder))?.changes : undefined;
}

/** Newest first. */
export async function listOrders(services: OrderServices, query: z.output<typeof orderQuery>): Promise<Page<Order>> {
  const { purchaseOrder, cursor, limit } = query;
  const list = purchaseOrder ? listOfPurchaseOrder(purchaseOrder) : ALL_ORDERS;
  const page = await takePage(services.orders.find(list, { after: cursor, expected: limit + 1 }), limit);
  const unreadable = [...(page.unreadable ?? [])];
  const orders = await pMap(
    page.items,
    (record) =>
      orderOf(services, record).catch(
        (error) => void unreadable.push(unreadableRecord(record.id, ifUnreadable(error))),
      ),
    { concurrency: 16 },
  );
  return {
    items: orders.filter((order) => order !== undefined),
    next: page.next,
    ...(unreadable.length > 0 && { unreadable }),
  };
}
