import type { Attempt } from '../messages/flow.ts';
import { after } from '../messages/message.ts';
import { Failure } from '../platform/peers/failure.ts';
import { someOf } from '../platform/telemetry/diagnostics.ts';
import { documentNumber, ordersItMayRepeat, SALES_ORDER_SERVICE, type SapEntity } from '../rules/index.ts';
import { unreadable } from '../sap/odata-v2.ts';
import type { PurchaseOrder } from './order-store.ts';
import { Postings } from './postings.ts';
import type { OrderServices } from './services.ts';

export interface Placement {
  salesOrder: string;
  warnings: string[];
}

/** SAP may still be working on a post for this purchase order. */
export class NotSettled extends Error {}

const FOUND = "SAP's answer to the post was lost, with any warnings in it. The order was found by its purchase order.";
const LONGEST_PROMPT_ANSWER_SECONDS = 10;

/** A prompt 500 or 503 is SAP's own, so it has finished. A late one may be the Web Dispatcher giving up, like a 502 or 504. */
function hasFinished(status: number, seconds: number, timeoutSeconds: number): boolean {
  return [500, 503].includes(status) && seconds < Math.min(LONGEST_PROMPT_ANSWER_SECONDS, timeoutSeconds / 2);
}

/** SAP compares the text exactly, and whoever keyed the order in may have left out its zeros. */
async function salesOrdersFor({ s4 }: OrderServices, soldTo: string, number: string): Promise<string[]> {
  const spellings = [...new Set([number, documentNumber(number)])];
  const found = spellings.map((each) =>
    s4.find(SALES_ORDER_SERVICE, { SoldToParty: soldTo, PurchaseOrderByCustomer: each }, 'SalesOrder'),
  );
  return [...new Set((await Promise.all(found)).flat().map(documentNumber))];
}

/** Asks SAP what it has for a purchase order, and with that closes the open post, whoever made it. */
async function settle(services: OrderServices, purchaseOrder: PurchaseOrder): Promise<[Postings, string[]]> {
  const postings = await Postings.of(services, purchaseOrder);
  const askedAt = services.clock.now().toISOString();
  const { open, placed } = postings.state;
  const lookUp = (number: string): Promise<string[]> =>
    salesOrdersFor(services, purchaseOrder.soldTo, number).catch((error: unknown) => {
      throw open ? withOutcomeUnknown(error) : error;
    });
  const inSap = await lookUp(purchaseOrder.number);
  if (open) {
    const earlier = new Set([...open.beside, ...placed.map(({ salesOrder }) => salesOrder)]);
    const posted = open.number ?? purchaseOrder.number;
    const made = (posted === purchaseOrder.number ? inSap : await lookUp(posted)).find(
      (salesOrder) => !earlier.has(salesOrder),
    );
    if (!made && askedAt < open.until) throw new NotSettled();
    await postings.close(made);
  }
  return [postings, inSap];
}

/** The sales order that an earlier attempt made, if it made one. */
export async function findPlaced(
  services: OrderServices,
  orderId: string,
  purchaseOrder: PurchaseOrder,
): Promise<Placement | undefined> {
  const [postings] = await settle(services, purchaseOrder);
  const salesOrder = postings.salesOrderOf(orderId);
  return salesOrder ? { salesOrder, warnings: [FOUND] } : undefined;
}

/** Creates the sales order, unless SAP may have it. A Conflict if another document got in between. */
export async function placeOrder(
  services: OrderServices,
  { messageId: orderId, forced, keepAlive }: Attempt,
  { purchaseOrder, release, body }: { purchaseOrder: PurchaseOrder; release: string | null; body: SapEntity },
): Promise<Placement> {
  const { clock, settings, s4 } = services;
  const [postings, beside] = await settle(services, purchaseOrder);
  const own = postings.salesOrderOf(orderId);
  if (own) return { salesOrder: own, warnings: [FOUND] };
  const repeated = ordersItMayRepeat(release, beside, postings.state.placed);
  if (repeated.length > 0 && !forced.includes('DUPLICATE_PURCHASE_ORDER'))
    throw duplicate(purchaseOrder, release, repeated);

  const openFor = (seconds: number): Promise<void> =>
    postings.open({ orderId, release, beside, number: purchaseOrder.number, until: after(clock.now(), seconds) });
  const { PEER_TIMEOUT_SECONDS: timeout, ORDER_SETTLE_SECONDS: settling = 10 * timeout } = settings;
  let postedAt = performance.now();
  const created = await s4
    .create(SALES_ORDER_SERVICE, body, async () => {
      await keepAlive();
      await openFor(timeout + settling);
      postedAt = performance.now();
    })
    .catch(async (error: unknown) => {
      const { status = 0, wasTurnedAway } = error instanceof Failure ? error.particulars : {};
      const isOver = hasFinished(status, (performance.now() - postedAt) / 1000, timeout);
      const isRefused = wasTurnedAway && status !== 503 && status !== 408;
      if (isOver) await postings.conclude(orderId, () => openFor(0));
      if (isRefused) await postings.conclude(orderId, () => postings.close(undefined));
      throw isRefused ? error : withOutcomeUnknown(error);
    });
  const { SalesOrder } = created.entity;
  if (typeof SalesOrder !== 'string' || !SalesOrder) throw unreadable('it names no sales order', { isPassing: true });
  const salesOrder = documentNumber(SalesOrder);
  await postings.conclude(orderId, () => postings.close(salesOrder));
  return { salesOrder, warnings: created.messages };
}

function withOutcomeUnknown(error: unknown): unknown {
  const caution = 'SAP may have created the order: do not discard it or key it in before you have looked there.';
  return error instanceof Failure ? new Failure(error.code, `${error.message} ${caution}`, error.particulars) : error;
}

function duplicate({ soldTo, number }: PurchaseOrder, release: string | null, salesOrders: readonly string[]): Failure {
  const which = `${number}${release ? `, release ${release.slice(0, 100)},` : ''} of the customer ${soldTo}`;
  return new Failure(
    'DUPLICATE_PURCHASE_ORDER',
    `SAP already has the sales order ${someOf(salesOrders)}, which the purchase order ${which} may repeat. Discard this, or replay it with force to create another.`,
  );
}
