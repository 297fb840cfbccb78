import type { Attempt } from '../messages/flow.ts';
import { isStillAwaited, PeerWrite } from '../messages/unanswered.ts';
import { Failure } from '../platform/peers/failure.ts';
import { someOf } from '../platform/telemetry/diagnostics.ts';
import {
  childrenOf,
  documentNumber,
  heldEntity,
  ordersItMayRepeat,
  partnersNotKept,
  SALES_ORDER_SERVICE,
  type SapEntity,
} from '../rules/index.ts';
import { unreadable } from '../sap/odata-v2-answers.ts';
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

/** SAP compares the text exactly, and whoever keyed the order in may have left out its zeros. */
async function salesOrdersFor({ s4 }: OrderServices, soldTo: string, number: string): Promise<string[]> {
  const spellings = [...new Set([number, documentNumber(number)])];
  const found = spellings.map((each) =>
    s4.find(SALES_ORDER_SERVICE, { SoldToParty: soldTo, PurchaseOrderByCustomer: each }, 'SalesOrder'),
  );
  return [...new Set((await Promise.all(found)).flat().map(documentNumber))];
}

/** What we have posted for a purchase order, and the sales orders that SAP has for it. */
export type Settled = [postings: Postings, inSap: string[]];

/** Asks SAP what it has for a purchase order, and with that closes the open post, whoever made it. */
export async function settle(services: OrderServices, purchaseOrder: PurchaseOrder): Promise<Settled> {
  const postings = await Postings.of(services, purchaseOrder);
  const askedAt = services.clock.now();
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
    if (!made && isStillAwaited(open.until, askedAt)) throw new NotSettled();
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
  [postings, beside]: Settled,
): Promise<Placement> {
  const { clock, settings, s4 } = services;
  const own = postings.salesOrderOf(orderId);
  if (own) return { salesOrder: own, warnings: [FOUND] };
  const repeated = ordersItMayRepeat(release, beside, postings.state.placed);
  if (repeated.length > 0 && !forced.includes('DUPLICATE_PURCHASE_ORDER')) {
    await postings.assertUnchanged();
    throw duplicate(purchaseOrder, release, repeated);
  }

  const openUntil = (until: string): Promise<void> =>
    postings.open({ orderId, release, beside, number: purchaseOrder.number, until });
  const newWrite = (): PeerWrite =>
    new PeerWrite(services, { seconds: settings.ORDER_SETTLE_SECONDS ?? 10 * settings.PEER_TIMEOUT_SECONDS });
  let write: PeerWrite | undefined;
  const created = await s4
    .create(SALES_ORDER_SERVICE, body, async () => {
      await keepAlive();
      await openUntil(newWrite().landsBy);
      write = newWrite();
    })
    .catch(async (error: unknown) => {
      if (!write) throw error;
      const { status, wasTurnedAway } = error instanceof Failure ? error.particulars : {};
      const isRefused = wasTurnedAway && status !== 503 && status !== 408;
      if (isRefused) await postings.conclude(orderId, () => postings.close(undefined));
      else if (!write.landsByAfter(error)) await postings.conclude(orderId, () => openUntil(clock.now().toISOString()));
      throw isRefused ? error : withOutcomeUnknown(error);
    });
  const { SalesOrder } = created.entity;
  if (typeof SalesOrder !== 'string' || !SalesOrder) throw unreadable('it names no sales order', { isPassing: true });
  const salesOrder = documentNumber(SalesOrder);
  await postings.conclude(orderId, () => postings.close(salesOrder));
  return { salesOrder, warnings: [...created.messages, ...(await comparePartners(services, salesOrder, body))] };
}

/** The order exists by now, so failing to read it must not fail the message. */
async function comparePartners({ s4 }: OrderServices, key: string, sent: SapEntity): Promise<string[]> {
  const { name: service, entitySet } = SALES_ORDER_SERVICE;
  const hasOwnPartners = childrenOf(sent, 'to_Item').some((item) => item.to_Partner);
  if (!sent.to_Partner && !hasOwnPartners) return [];
  const expand = ['to_Partner', ...(hasOwnPartners ? ['to_Item/to_Partner'] : [])];
  const held = await s4
    .read({ service, entitySet, key, expand, asWritten: true }, async () => {})
    .catch(() => undefined);
  return held
    ? partnersNotKept(sent, heldEntity(held))
    : ['The order could not be read back, so check its partners in SAP.'];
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
