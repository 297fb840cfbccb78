import * as z from 'zod';
import type { StorageAccount } from '../platform/storage/account.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import { asItIs } from '../platform/storage/formats.ts';
import { IndexedRecords } from '../platform/storage/indexed-records.ts';
import { descending, keyOf } from '../platform/storage/keys.ts';
import {
  compositeKey,
  documentNumber,
  dunsKeyOf,
  type OrderHeader,
  orderChangeSchema,
  orderedVolumeSchema,
  orderHeaderSchema,
  priceCheckSchema,
} from '../rules/index.ts';

const purchaseOrderSchema = z.object({ soldTo: z.string(), number: z.string() });
export type PurchaseOrder = z.output<typeof purchaseOrderSchema>;

const recordSchema = z.object({
  id: z.string(),
  receivedAt: z.iso.datetime(),
  /** Of the document as it first came. */
  digest: z.string(),
  header: orderHeaderSchema,
  /** Noted before each post, since a correction or a changed table may lead the next attempt to another. */
  postedFor: purchaseOrderSchema.extend({ payloadHash: z.string() }).nullable(),
  salesOrder: z.string().nullable(),
  warnings: z.array(z.string()),
  priceChecks: z.array(priceCheckSchema).default([]),
  /** What it takes from each quote, once SAP has it. */
  volumes: z.array(orderedVolumeSchema).default([]),
  /** The buyer's number for each of its lines, in the order of the items that they became. */
  lineNumbers: z.array(z.string()).default([]),
  /** For a document that changes a sales order: what SAP last differed in, and whether we have sent that. */
  change: z
    .object({ salesOrder: z.string(), changes: z.array(orderChangeSchema), isSent: z.boolean() })
    .nullable()
    .default(null),
});

export type OrderRecord = z.output<typeof recordSchema>;

/** An order is kept for good, long after retention has removed its message. */
export type OrderStore = IndexedRecords<OrderRecord>;

export const ALL_ORDERS: string = keyOf('all');

/** Found in any case, and with or without leading zeros. */
export function purchaseOrderKey(number: string): string {
  return documentNumber(number).toUpperCase();
}

export function listOfPurchaseOrder(number: string): string {
  return keyOf('purchaseOrder', purchaseOrderKey(number));
}

export function listOfSalesOrder(number: string): string {
  return keyOf('salesOrder', documentNumber(number));
}

export function orderStore(storage: StorageAccount): OrderStore {
  return new IndexedRecords(
    storage,
    'orders',
    { name: 'order', version: 2, schema: recordSchema, upgrades: [asItIs] },
    (record) => {
      const order = keyOf(descending(Date.parse(record.receivedAt)));
      const inSap = record.salesOrder ? [listOfSalesOrder(record.salesOrder)] : [];
      return [ALL_ORDERS, listOfPurchaseOrder(record.header.purchaseOrderNumber), ...inSap].map((list) => ({
        list,
        order,
      }));
    },
  );
}

/** Two documents with the same identity are one order, if they say the same. */
export function identityOf({ sender, documentIdentifier }: OrderHeader): string {
  return compositeKey(dunsKeyOf(sender), documentIdentifier);
}

/** Stores a new record unless its id is taken, and answers the one that stands. */
export function firstRecord(
  orders: OrderStore,
  given: Pick<OrderRecord, 'id' | 'receivedAt' | 'digest' | 'header'>,
): Promise<OrderRecord> {
  const record = recordSchema.parse({ ...given, postedFor: null, salesOrder: null, warnings: [] });
  return retryOnConflict(async () => ((await orders.get(record.id)) ?? (await orders.save(undefined, record))).value);
}
