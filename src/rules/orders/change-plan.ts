import * as z from 'zod';
import { documentNumber } from '../deliveries/notice.ts';
import { groupBy } from '../grouping.ts';
import type { OrderDocument } from './document.ts';
import {
  isSameValue,
  itemNumberOf,
  orderingLinesOf,
  partnerAs,
  quantityOf,
  requestedDayOf,
  textOf,
} from './held-order.ts';
import { type OtherDifferences, otherDifferences } from './other-differences.ts';
import { childrenOf } from './price-checks.ts';
import { linesNamedIn } from './revisions.ts';
import { ITEM_STEP } from './sales-order.ts';
import { type SapEntity, SCHEDULE_LINE_SET, sapDate, sapEntity } from './service.ts';

export const orderChangeSchema = z
  .object({
    line: z.string().describe("The buyer's number for the line."),
    field: z.enum(['quantity', 'date', 'line']),
    before: z.string().nullable().describe('What SAP holds. Null for a line that is added.'),
    after: z.string().nullable().describe('Null for a line that is deleted.'),
  })
  .meta({ id: 'OrderChange' });

export type OrderChange = z.output<typeof orderChangeSchema>;

export interface SapWrite {
  method: 'POST' | 'PATCH';
  path: string;
  body: SapEntity;
  /** The number of the item that it changes or adds, and the buyer's for that line. */
  item: string;
  line: string;
}

export interface ChangePlan extends OtherDifferences {
  changes: OrderChange[];
  writes: SapWrite[];
  /** The lines that it changes, with the item that was ordered until now, if one was. */
  touched: { line: string; was: SapEntity | undefined }[];
}

export interface ChangeFacts {
  /** The sales order in SAP, with its partners, texts, items and schedule lines. */
  held: SapEntity;
  /** The buyer's line for each of our item numbers, for a release of SAP that does not keep it. */
  linesByItem: Readonly<Record<string, string>>;
  /** Whether a later revision has the say on a line. */
  isSettled(line: string): boolean;
  /** Whether any later revision was taken, which then has the say on the header. */
  isOvertaken: boolean;
  rejectionReason: string;
  areDatesReadOnly: boolean;
}

type Step = Partial<Omit<ChangePlan, 'touched'>>;

/** What makes SAP's sales order equal to a revision. `wanted` is the sales order that the document would make. */
export function planChange(document: OrderDocument, wanted: SapEntity, facts: ChangeFacts): ChangePlan {
  const { held, isSettled, isOvertaken } = facts;
  const itemsOfLine = groupBy(
    childrenOf(held, 'to_Item').filter((item) => !Number(textOf(item, 'HigherLevelItem'))),
    (item) =>
      documentNumber(textOf(item, 'UnderlyingPurchaseOrderItem') || (facts.linesByItem[itemNumberOf(item)] ?? '')),
  );
  itemsOfLine.delete('');
  const wantedOfLine = groupBy(childrenOf(wanted, 'to_Item'), (item) =>
    documentNumber(textOf(item, 'UnderlyingPurchaseOrderItem')),
  );
  const lines = new Set([...linesNamedIn(document), ...(document.isChange ? [] : itemsOfLine.keys())]);
  const highest = childrenOf(held, 'to_Item').reduce((most, item) => Math.max(most, Number(itemNumberOf(item))), 0);
  let next = Math.floor(highest / ITEM_STEP) * ITEM_STEP;

  const stepFor = (line: string): Step => {
    const [[ours, ourSecond], [item, second]] = [wantedOfLine.get(line) ?? [], itemsOfLine.get(line) ?? []];
    if (ourSecond || second) return { obstacles: [`Line ${line} stands more than once, in the document or in SAP.`] };
    if (!ours) return item ? deletion(line, item, facts) : {};
    if (item) return alteration(line, document.isChange ? ours : withShipTo(ours, wanted, isOvertaken), item, facts);
    next += ITEM_STEP;
    return addition(line, { ...ours, SalesOrderItem: String(next) }, held);
  };
  const steps = [...lines].filter((line) => !isSettled(line)).map((line) => ({ line, ...stepFor(line) }));
  const all: Step[] = [isOvertaken ? {} : otherDifferences(wanted, held, held, 'The order'), ...steps];
  return {
    changes: all.flatMap((step) => step.changes ?? []),
    writes: all.flatMap((step) => step.writes ?? []),
    obstacles: all.flatMap((step) => step.obstacles ?? []),
    remarks: all.flatMap((step) => step.remarks ?? []),
    touched: steps
      .filter(({ changes }) => changes?.length)
      .map(({ line }) => ({ line, was: itemsOfLine.get(line)?.find((item) => !item.SalesDocumentRjcnReason) })),
  };
}

/** In a whole order, a line that names no ship-to goes to the order's. */
function withShipTo(item: SapEntity, order: SapEntity, isOvertaken: boolean): SapEntity {
  const { to_Address: _, ...shipTo } = partnerAs(order, 'SH') ?? {};
  if (isOvertaken || !shipTo.Customer || partnerAs(item, 'SH')) return item;
  return { ...item, to_Partner: { results: [...childrenOf(item, 'to_Partner'), shipTo] } };
}

function inWords(item: SapEntity): string {
  const day = requestedDayOf(item);
  return `${quantityOf(item)} ${item.RequestedQuantityUnit} of ${item.Material}${day ? ` on ${day}` : ''}`;
}

function keyOfItem(item: SapEntity, { SalesOrder }: SapEntity): string {
  return `SalesOrder='${SalesOrder}',SalesOrderItem='${item.SalesOrderItem}'`;
}

function patchOf(line: string, item: SapEntity, held: SapEntity, body: SapEntity): SapWrite {
  return { method: 'PATCH', path: `A_SalesOrderItem(${keyOfItem(item, held)})`, body, item: itemNumberOf(item), line };
}

/** B is partly delivered, and C wholly. */
function inDelivery(line: string, item: SapEntity): string[] {
  return ['B', 'C'].includes(textOf(item, 'DeliveryStatus'))
    ? [`Line ${line} (item ${itemNumberOf(item)}) is already in delivery: change or delete its delivery first.`]
    : [];
}

function addition(line: string, item: SapEntity, { SalesOrder }: SapEntity): Step {
  return {
    changes: [{ line, field: 'line', before: null, after: inWords(item) }],
    writes: [
      { method: 'POST', path: `A_SalesOrder('${SalesOrder}')/to_Item`, body: item, item: itemNumberOf(item), line },
    ],
  };
}

function deletion(line: string, item: SapEntity, { held, rejectionReason }: ChangeFacts): Step {
  if (item.SalesDocumentRjcnReason) return {};
  return {
    changes: [{ line, field: 'line', before: inWords(item), after: null }],
    writes: [patchOf(line, item, held, { SalesDocumentRjcnReason: rejectionReason })],
    obstacles: inDelivery(line, item),
  };
}

function alteration(line: string, wanted: SapEntity, item: SapEntity, facts: ChangeFacts): Step {
  const { held, rejectionReason, areDatesReadOnly } = facts;
  const [quantity, day] = [quantityOf(wanted), requestedDayOf(wanted)];
  const [isNewQuantity, isNewDay] = [quantity !== quantityOf(item), day !== null && day !== requestedDayOf(item)];
  const rejected = textOf(item, 'SalesDocumentRjcnReason');
  // Only a rejection of ours is taken back. Any other was the seller's decision.
  const isRestored = rejected !== '' && isSameValue(rejected, rejectionReason);
  const bySeller = rejected && !isRestored ? [`Line ${line} is rejected in SAP, for the reason ${rejected}.`] : [];
  const other = otherDifferences(wanted, item, held, `Line ${line}`);
  if (!isNewQuantity && !isNewDay && !isRestored) return { ...other, remarks: [...other.remarks, ...bySeller] };

  const [schedule, second] = orderingLinesOf(item);
  const ofItem = {
    ...sapEntity({ RequestedQuantity: isNewQuantity ? quantity : null }),
    ...(isRestored && { SalesDocumentRjcnReason: '' }),
  };
  const ofSchedule = sapEntity({ RequestedDeliveryDate: sapDate(day ?? undefined) });
  const schedulePath = `${SCHEDULE_LINE_SET}(${keyOfItem(item, held)},ScheduleLine='${schedule?.ScheduleLine}')`;
  const altered: OrderChange[] = [
    ...(isNewQuantity ? [{ line, field: 'quantity' as const, before: quantityOf(item), after: quantity }] : []),
    ...(isNewDay ? [{ line, field: 'date' as const, before: requestedDayOf(item), after: day }] : []),
  ];
  return {
    changes: isRestored ? [{ line, field: 'line', before: null, after: inWords(wanted) }] : altered,
    writes: [
      ...(isNewQuantity || isRestored ? [patchOf(line, item, held, ofItem)] : []),
      ...(isNewDay ? [{ ...patchOf(line, item, held, ofSchedule), path: schedulePath }] : []),
    ],
    remarks: other.remarks,
    obstacles: [
      ...other.obstacles,
      ...bySeller,
      ...inDelivery(line, item),
      ...(second ? [`Line ${line} is split over several dates in SAP.`] : []),
      ...(isNewDay && (areDatesReadOnly || !schedule)
        ? [`Line ${line} asks for ${day}, and this SAP system lets no program change a date.`]
        : []),
    ],
  };
}
