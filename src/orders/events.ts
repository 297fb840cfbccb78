import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { type BusinessEvent, type EventDefinition, eventOf } from '../events/definition.ts';
import { amountOf, factsOf, viewOf } from '../events/notice.ts';
import { orderChangeSchema, type PriceCheck, priceCheckSchema } from '../rules/index.ts';
import type { OrderRecord } from './order-store.ts';

const MOST_LINES = 50;
const orderSchema = z.object({
  order: z.string(),
  purchaseOrder: z.string(),
  buyer: z.string().nullable().describe("The buyer's name."),
});
const createdSchema = orderSchema.extend({ salesOrder: z.string(), soldTo: z.string().nullable() });
const changedSchema = orderSchema.extend({
  salesOrder: z.string(),
  revision: z.string().nullable(),
  changes: z.array(orderChangeSchema).describe(`The first ${MOST_LINES}.`),
});
const differsSchema = orderSchema.extend({
  lines: z.array(priceCheckSchema).describe(`The first ${MOST_LINES} that differ.`),
});

const orderCreated: EventDefinition<z.output<typeof createdSchema>> = {
  name: 'order.created',
  description: 'An EDI order has become a sales order in SAP.',
  data: createdSchema,
  noticeOf: ({ order, purchaseOrder, buyer, salesOrder }) => ({
    title: `The purchase order ${purchaseOrder} is the sales order ${salesOrder}`,
    facts: factsOf({ Buyer: buyer }),
    view: viewOf('message', order),
  }),
};

const orderChanged: EventDefinition<z.output<typeof changedSchema>> = {
  name: 'order.changed',
  description: "A buyer's change has been applied to a sales order in SAP.",
  data: changedSchema,
  noticeOf: ({ order, purchaseOrder, buyer, salesOrder, revision, changes }) => ({
    title: `The sales order ${salesOrder} for the purchase order ${purchaseOrder} has been changed`,
    facts: factsOf({ Buyer: buyer, Revision: revision }),
    sections: changes.map(({ line, field, before, after }) => ({
      title: field === 'line' ? `Line ${line}, ${after ? 'added' : 'deleted'}` : `Line ${line}, ${field}`,
      facts: factsOf({ Before: before, After: after }),
    })),
    view: viewOf('message', order),
  }),
};

const priceDiffers: EventDefinition<z.output<typeof differsSchema>> = {
  name: 'order.price-differs',
  description: 'An EDI order names another price than its quote.',
  data: differsSchema,
  noticeOf: ({ order, purchaseOrder, buyer, lines }) => ({
    title: `The purchase order ${purchaseOrder} has another price than its quote`,
    facts: factsOf({ Buyer: buyer }),
    sections: lines.map(({ line, ordered, quoted, quote, currency, unit }) => ({
      title: `Line ${line}`,
      facts: factsOf({
        'Ordered at': amountOf(ordered, `${currency}/${unit}`),
        Quoted: amountOf(quoted, `${currency}/${unit}`),
        Quote: quote,
      }),
    })),
    view: viewOf('message', order),
  }),
};

export const ORDER_EVENTS: readonly EventDefinition[] = [orderCreated, orderChanged, priceDiffers];

export function eventsOfChange(before: OrderRecord, after: OrderRecord, time: string): BusinessEvent[] {
  const { id: order, header, salesOrder, postedFor, change } = after;
  const about = { order, purchaseOrder: header.purchaseOrderNumber, buyer: header.buyer.name };
  const differing = ({ priceChecks }: OrderRecord): PriceCheck[] =>
    priceChecks.filter(({ outcome }) => outcome === 'differs').slice(0, MOST_LINES);
  const lines = differing(after);
  const isNewDifference = lines.length > 0 && !isDeepStrictEqual(lines, differing(before));
  const events = isNewDifference
    ? [eventOf(priceDiffers, { subject: order, occasion: time, time }, { ...about, lines })]
    : [];
  if (!salesOrder || before.salesOrder) return events;
  const occasion = { subject: order, occasion: salesOrder, time };
  if (!change)
    return [...events, eventOf(orderCreated, occasion, { ...about, salesOrder, soldTo: postedFor?.soldTo ?? null })];
  const changed = {
    ...about,
    salesOrder,
    revision: header.revisionNumber,
    changes: change.changes.slice(0, MOST_LINES),
  };
  return change.changes.length > 0 ? [...events, eventOf(orderChanged, occasion, changed)] : events;
}
