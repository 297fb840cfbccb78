import type { Caller } from '../platform/http/auth.ts';
import { takePage } from '../platform/http/paging.ts';
import { type Hit, MOST_HITS } from '../platform/http/search.ts';
import { listOfPurchaseOrder, listOfSalesOrder } from './order-store.ts';
import { ORDER_READERS } from './reading.ts';
import type { OrderServices } from './services.ts';

export async function searchOrders({ orders }: OrderServices, q: string, caller: Caller): Promise<Hit[]> {
  if (!caller.hasRole(...ORDER_READERS)) return [];
  const pages = await Promise.all(
    [listOfPurchaseOrder(q), listOfSalesOrder(q)].map((list) => takePage(orders.find(list), MOST_HITS)),
  );
  return [...new Map(pages.flatMap(({ items }) => items.map((order) => [order.id, order]))).values()].map(
    ({ id, header, salesOrder }) => ({
      kind: 'order',
      id,
      title: `Purchase order ${header.purchaseOrderNumber}`,
      detail: [header.buyer.name, salesOrder && `sales order ${salesOrder}`].filter(Boolean).join(', '),
    }),
  );
}
