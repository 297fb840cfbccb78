import * as z from 'zod';
import type { Matter } from '../../messages/turns.ts';
import { turnsSchema } from '../../messages/turns.ts';
import { keyOf } from '../../platform/storage/keys.ts';
import { isSameRelease, type OrderDocument, revisionNumberOf, revisionSchema } from '../../rules/index.ts';
import type { OrderRecord } from '../order-store.ts';
import type { Postings } from '../postings.ts';
import type { OrderServices } from '../services.ts';

const stateSchema = turnsSchema.extend({
  /** The changes that were taken for it, whether they are applied or still wait for someone. */
  revisions: z.array(revisionSchema),
  /** The buyer's line for each item that a change has added. */
  linesByItem: z.record(z.string(), z.string()),
});

export type ChangesState = z.output<typeof stateSchema>;

/** The changes to one sales order take turns. */
export function changesTo(salesOrder: string): Matter<ChangesState> {
  return {
    table: 'purchaseOrders',
    partition: keyOf('.changes', salesOrder),
    format: { name: 'order changes', version: 1, schema: stateSchema },
    initial: { turn: null, revisions: [], linesByItem: {} },
    whileTaken: `Another change to the sales order ${salesOrder} is under way.`,
  };
}

/** The sales order that a document revises. */
export interface Target {
  salesOrder: string;
  /** The document that created it. */
  first: OrderRecord;
  /** False if the document names no release, and the order is a later one. */
  isCertain: boolean;
}

/** A document that deletes all its lines orders nothing, whatever it is called. */
export function canOnlyChange({ isChange, lines }: OrderDocument): boolean {
  return isChange === true || lines.length === 0;
}

/** Our sales orders that the document may revise. An OrderCreate revises one only if its revision number differs. */
export async function targetsOf(
  { orders }: OrderServices,
  document: OrderDocument,
  { state: { placed } }: Postings,
): Promise<Target[]> {
  const { releaseNumber: release } = document.header;
  const certain = placed.filter((each) => isSameRelease(each.release, release));
  const candidates = certain.length === 0 && release === null && canOnlyChange(document) ? placed : certain;
  const revision = revisionNumberOf(document.header);
  const targets: Target[] = [];
  for (const { orderId, salesOrder } of candidates) {
    const first = (await orders.get(orderId))?.value;
    if (first) targets.push({ salesOrder, first, isCertain: certain.length > 0 });
  }
  const [only, another] = targets;
  const isRevision = only && !another && revision !== null && revision !== (revisionNumberOf(only.first.header) ?? 0);
  return canOnlyChange(document) || isRevision ? targets : [];
}
