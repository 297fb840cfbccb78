import * as z from 'zod';
import { type Page, pageQuery, takePage } from '../platform/http/paging.ts';
import { newestFirstWithin, periodFields } from '../platform/http/periods.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { IndexedRecords } from '../platform/storage/indexed-records.ts';
import { descending, keyOf } from '../platform/storage/keys.ts';
import type { Clock } from '../platform/time/clock.ts';
import { documentNumber, identifier } from '../rules/index.ts';

export const transmissionSchema = z
  .object({
    id: z.string().describe('The Idempotency-Key that the warehouse got.'),
    docType: z.literal('DELIVERY'),
    docId: z.string(),
    warehouse: z.string(),
    event: z.string(),
    sequence: z.int(),
    sentAt: z.iso.datetime(),
    dateSent: z.string().describe('In the business time zone, like timeSent.'),
    timeSent: z.string(),
    messageId: z.string(),
  })
  .meta({ id: 'Transmission' });

export type Transmission = z.output<typeof transmissionSchema>;

/** The monitoring table: what warehouses have accepted. */
export type Transmissions = IndexedRecords<Transmission>;

const ALL = keyOf('all');
const listOfDocument = (docId: string): string => keyOf('document', documentNumber(docId));
const listOfWarehouse = (warehouse: string): string => keyOf('warehouse', warehouse);

export function transmissionStore(storage: StorageAccount): Transmissions {
  const format = { name: 'transmission', version: 1, schema: transmissionSchema };
  return new IndexedRecords(storage, 'transmissions', format, ({ docId, warehouse, sentAt }) => {
    const order = keyOf(descending(Date.parse(sentAt)));
    return [ALL, listOfDocument(docId), listOfWarehouse(warehouse)].map((list) => ({ list, order }));
  });
}

export const transmissionQuery = pageQuery.extend({
  docId: identifier.optional(),
  warehouse: identifier.optional(),
  ...periodFields,
});

/** Newest first. */
export function listTransmissions(
  { transmissions, clock }: { transmissions: Transmissions; clock: Clock },
  query: z.output<typeof transmissionQuery>,
): Promise<Page<Transmission>> {
  const { docId, warehouse, limit } = query;
  const list = docId ? listOfDocument(docId) : warehouse ? listOfWarehouse(warehouse) : ALL;
  const range = { ...newestFirstWithin(query, clock), expected: limit + 1 };
  return takePage(
    transmissions.find(list, range, { record: (sent) => !warehouse || sent.warehouse === warehouse }),
    limit,
  );
}

export async function transmissionsOf(transmissions: Transmissions, docId: string): Promise<Transmission[]> {
  const sent: Transmission[] = [];
  for await (const { value } of transmissions.find(listOfDocument(docId))) if (value) sent.push(value);
  return sent;
}

export function transmissionsBefore(
  transmissions: Transmissions,
  time: string,
): ReturnType<Transmissions['candidates']> {
  return transmissions.candidates(ALL, { after: descending(Date.parse(time) - 1) });
}
