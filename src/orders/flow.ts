import { createHash } from 'node:crypto';
import type { Attempt, Flow, Outcome, Payload } from '../messages/flow.ts';
import { Problem } from '../platform/http/problem.ts';
import { Failure, inWords } from '../platform/peers/failure.ts';
import { Conflict } from '../platform/storage/faults.ts';
import { someOf } from '../platform/telemetry/diagnostics.ts';
import { after } from '../platform/time/instants.ts';
import { fitted, type OrderDocument, type OrderFinding, SALES_ORDER_SERVICE, type SapEntity } from '../rules/index.ts';
import { S4 } from '../sap/s4.ts';
import { changeOrder, REVIEW } from './changes/apply.ts';
import { notApplicable } from './changes/compare.ts';
import { canOnlyChange, type Target, targetsOf } from './changes/target.ts';
import { mapDocument } from './mapping.ts';
import { OpenOrder } from './open-order.ts';
import type { PurchaseOrder } from './order-store.ts';
import { findPlaced, NotSettled, type Placement, placeOrder, type Settled, settle } from './place-order.ts';
import { type CheckedPrices, checkOrderPrices, priceDiffers } from './prices.ts';
import { purchaseOrderIn, readOrder } from './read-order.ts';
import { admitRefused, asDeadLetter } from './refused.ts';
import type { OrderServices } from './services.ts';

const [DUPLICATE, TYPE_HELD] = ['DUPLICATE_PURCHASE_ORDER', 'ORDER_TYPE_NOT_HANDLED'];
const MOST_WARNINGS_KEPT = 500;
const HOURS_A_CHANGE_WAITS = 24;

interface Working {
  services: OrderServices;
  attempt: Attempt;
  order: OpenOrder;
}

interface Prepared extends Working {
  document: OrderDocument;
  wanted: SapEntity;
  prices: CheckedPrices;
  purchaseOrder: PurchaseOrder;
}

export const orderFlow: Flow<OrderServices> = {
  name: 'order',
  forcible: [DUPLICATE, 'PRICE_DIFFERS', TYPE_HELD, REVIEW],

  keyOf: ({ bytes }) => purchaseOrderIn(bytes),

  async work(attempt, services) {
    try {
      const order = await openOrder(services, attempt);
      if (order.record.salesOrder) return order.outcome;
      const working = { services, attempt, order };
      const earlier = await madeEarlier(working);
      return await (earlier ? conclude(working, earlier) : carryOut(working));
    } catch (error) {
      if (!(error instanceof NotSettled || error instanceof Conflict)) throw error;
      return { status: 'waiting', detail: 'SAP may still be working on a post for this purchase order.' };
    }
  },
};

async function openOrder(services: OrderServices, attempt: Attempt): Promise<OpenOrder> {
  const open = (): Promise<OpenOrder | undefined> => OpenOrder.of(services, attempt.messageId);
  const order = (await open()) ?? (await admitRefused(services, attempt).then(open));
  if (order) return order;
  throw new Failure('ORDER_UNREADABLE', 'This did not come from POST /api/orders. Discard it, and post the order.');
}

async function madeEarlier({ services, attempt, order }: Working): Promise<Placement | undefined> {
  const { id, postedFor } = order.record;
  const found = postedFor && (await attempt.using(S4, () => findPlaced(services, id, postedFor)));
  if (!found) return undefined;
  const ignored =
    postedFor.payloadHash === hashOf(attempt.payload)
      ? []
      : ['The correction was NOT applied: SAP had already created the order as it was before. Change it in SAP.'];
  return { ...found, warnings: [...found.warnings, ...ignored] };
}

function hashOf({ bytes }: Payload): string {
  return createHash('sha256').update(bytes).digest('hex');
}

async function carryOut(working: Working): Promise<Outcome> {
  const { services, attempt, order } = working;
  // Only a corrected payload can fail here: intake has read the original.
  const { document } = await readOrder(attempt.payload.bytes).catch((error: unknown) => {
    throw error instanceof Problem ? asDeadLetter(error, 'ORDER_UNREADABLE') : error;
  });
  const { header } = document;
  const mapped = await mapDocument(services, document, (calls) => attempt.using(S4, calls), attempt.keepAlive);
  if (mapped.isIgnored)
    return {
      status: 'skipped',
      reason: 'ORDER_TYPE_IGNORED',
      detail: `order-types says to ignore the type ${header.purchaseOrderType}.`,
    };
  const wanted = mapped.salesOrder;
  const findings = mapped.findings.filter(({ code }) => !attempt.forced.includes(code));
  const prices = await checkOrderPrices(services, document, wanted);
  const purchaseOrder = { soldTo: String(wanted.SoldToParty), number: header.purchaseOrderNumber };
  const mayPost = findings.length === 0 && !canOnlyChange(document);
  await order.change({
    header,
    warnings: [...prices.differences, ...mapped.warnings].slice(0, MOST_WARNINGS_KEPT),
    postedFor: mayPost ? { ...purchaseOrder, payloadHash: hashOf(attempt.payload) } : null,
    priceChecks: prices.priceChecks,
    lineNumbers: document.lines.map(({ number }) => number),
    ...(!order.record.change && { volumes: prices.volumes }),
  });
  if (findings.length > 0) throw refusalOf(findings);
  return attempt.using(S4, () => createOrChange({ ...working, document, wanted, prices, purchaseOrder }));
}

async function createOrChange(prepared: Prepared): Promise<Outcome> {
  const { services, attempt, order, document, wanted, prices, purchaseOrder } = prepared;
  const settled = await settle(services, purchaseOrder);
  const [postings] = settled;
  const isForcedNew = attempt.forced.findLast((code) => code === DUPLICATE || code === REVIEW) === DUPLICATE;
  const isNew = postings.salesOrderOf(attempt.messageId) || (isForcedNew && !canOnlyChange(document));
  const targets = isNew ? [] : await targetsOf(services, document, postings);
  const [target, another] = targets;
  if (target && !another) return changeOrder({ ...prepared, target });
  if (canOnlyChange(document)) return withoutItsOrder(prepared, targets, settled);

  if (order.record.change) await order.change({ change: null, volumes: prices.volumes });
  if (prices.isHeld && !attempt.forced.includes('PRICE_DIFFERS')) throw priceDiffers(prices, 'create');
  const { name, entitySet } = SALES_ORDER_SERVICE;
  const { entity: body, warnings } = fitted(wanted, (await services.s4.model(name)).get(entitySet));
  if (warnings.length > 0) await order.change({ warnings: [...order.record.warnings, ...warnings] });
  const release = document.header.releaseNumber;
  return conclude(prepared, await placeOrder(services, attempt, { purchaseOrder, release, body }, settled));
}

async function conclude({ services, order }: Working, { salesOrder, warnings }: Placement): Promise<Outcome> {
  await services.quotedPrices.noteOrdered(order.record.id, order.record.volumes);
  await order.change({ salesOrder, warnings: [...order.record.warnings, ...warnings] });
  return order.outcome;
}

async function withoutItsOrder(
  { services, order }: Working,
  targets: readonly Target[],
  [postings, inSap]: Settled,
): Promise<Outcome> {
  const byHand = 'Make the change in SAP (VA02), then discard this.';
  if (targets.length > 0)
    throw notApplicable(
      `It may be meant for any of the sales orders ${someOf(targets.map(({ salesOrder }) => salesOrder))}. ${byHand}`,
    );
  await postings.assertUnchanged();
  const known = new Set(postings.state.placed.flatMap(({ salesOrder, beside }) => [salesOrder, ...beside]));
  const others = inSap.filter((salesOrder) => !known.has(salesOrder));
  if (others.length > 0)
    throw notApplicable(
      `The sales order ${someOf(others)} did not come from an EDI order, so its lines are not known. ${byHand}`,
    );
  if (after(services.clock.now(), -HOURS_A_CHANGE_WAITS * 3600) < order.record.receivedAt)
    return { status: 'waiting', detail: 'It waits for the order that it changes.', awaitsLaterMessage: true };
  throw new Failure(
    'CHANGE_WITHOUT_ORDER',
    `The order that this changes has not reached SAP in ${HOURS_A_CHANGE_WAITS} hours. Look for it among the dead letters, or ask the buyer for it. Then replay this.`,
  );
}

function refusalOf(all: readonly OrderFinding[]): Failure {
  // Nobody should add rows for a document that is no order.
  const held = all.filter(({ code }) => code === TYPE_HELD);
  const findings = held.length > 0 ? held : all;
  const missingRows = findings.flatMap(({ table, key }) => (table && key ? { table, key } : []));
  const words = inWords(findings.map(({ message }) => message));
  if (held.length > 0) {
    const remedy = 'Discard it, replay it with force to carry it out, or say in order-types what to do and replay it.';
    return new Failure(TYPE_HELD, `${words} ${remedy}`, missingRows.length > 0 ? { missingRows } : {});
  }
  const remedies = [
    missingRows.length > 0 &&
      `Add ${missingRows.length === 1 ? 'the row' : `the ${missingRows.length} rows`}, then replay.`,
    missingRows.length < findings.length && 'Nothing is cut to fit: replay it with a corrected payload.',
    missingRows[0]?.table === 'edi-senders' && 'The other look-ups need the sold-to, so they may then ask for more.',
  ];
  const message = [words, ...remedies.filter(Boolean)].join(' ');
  return missingRows.length > 0
    ? new Failure('MAPPING_MISSING', message, { missingRows })
    : new Failure('VALUE_DOES_NOT_FIT', message);
}
