import * as z from 'zod';
import { type Matter, turnsSchema } from '../messages/turns.ts';
import { asItIs } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { lastRestore } from '../platform/storage/restores.ts';
import { CREATED, type Picture, pictureSchema } from '../rules/index.ts';
import type { DeliveryServices } from './services.ts';
import { transmissionsOf } from './transmissions.ts';

const stateSchema = turnsSchema.extend({
  docId: z.string(),
  /** Of the last transmission that was tried. */
  sequence: z.int(),
  /** The warehouses that have the delivery, or may have it. */
  holders: z.array(z.string()),
  /** As last read, for the day when SAP no longer has it. */
  lastKnown: z
    .object({ shippingPoint: z.string(), deliveryType: z.string(), api: z.enum(['outbound', 'returns']).optional() })
    .nullable(),
  isDeleted: z.boolean(),
  /** By warehouse. A holder from version 1 has none until it is next looked at. */
  pictures: z.record(z.string(), pictureSchema).default({}),
  /** The requests that a warehouse may have taken, though no answer has come. */
  unconfirmed: z
    .array(
      z.object({
        id: z.string(),
        messageId: z.string(),
        warehouse: z.string(),
        event: z.string(),
        digest: z.string().nullable(),
      }),
    )
    .default([]),
});

export type DeliveryState = z.output<typeof stateSchema>;

/**
 * One message at a time reads a delivery from SAP and sends what it read. That is why a warehouse never gets an older
 * state after a newer one, in whatever order the events come.
 */
export function stateOfDelivery(docId: string): Matter<DeliveryState> {
  return {
    table: 'deliveries',
    partition: keyOf(docId),
    format: { name: 'delivery', version: 2, schema: stateSchema, upgrades: [asItIs] },
    initial: {
      docId,
      sequence: 0,
      holders: [],
      lastKnown: null,
      isDeleted: false,
      pictures: {},
      unconfirmed: [],
      turn: null,
    },
    whileTaken: 'Another event of this delivery is being sent.',
  };
}

/** Version 1 did not note what a warehouse was told, and the monitoring table did. */
export async function picturesOf(
  { transmissions }: DeliveryServices,
  { docId, holders, pictures, lastKnown }: DeliveryState,
): Promise<Record<string, Picture>> {
  const older = holders.filter((warehouse) => !pictures[warehouse]);
  const sent = older.length > 0 ? await transmissionsOf(transmissions, docId) : [];
  const pictureOf = (warehouse: string): Picture => ({
    ...{ shippingPoint: lastKnown?.shippingPoint ?? '', digest: null, isLeaving: false, departures: 0 },
    hasCreation: sent.some((each) => each.warehouse === warehouse && each.event === CREATED),
  });
  return { ...pictures, ...Object.fromEntries(older.map((warehouse) => [warehouse, pictureOf(warehouse)])) };
}

/**
 * A restored store has forgotten the last numbers that it gave, and a warehouse ignores one that is not higher. So they
 * go on above the minute of the restore, counted from 1970.
 */
export async function sequenceFloor({ storage }: DeliveryServices): Promise<number> {
  const restore = await lastRestore(storage);
  return restore ? Math.floor(Date.parse(restore.startedAt) / 60_000) : 0;
}
