import { createHash } from 'node:crypto';
import type { Attempt, Flow, Outcome, Payload } from '../messages/flow.ts';
import { Problem } from '../platform/http/problem.ts';
import { Failure, inWords } from '../platform/peers/failure.ts';
import { Conflict } from '../platform/storage/faults.ts';
import type { OrderFinding } from '../rules/index.ts';
import { S4 } from '../sap/s4.ts';
import { OpenOrder } from './open-order.ts';
import type { OrderRecord } from './order-store.ts';
import { findPlaced, NotSettled, type Placement, placeOrder } from './place-order.ts';
import { checkOrderPrices } from './prices.ts';
import { mapWith, type ReadOrder, readOrder } from './read-order.ts';
import type { OrderServices } from './services.ts';

type Made = Placement & Pick<OrderRecord, 'volumes'>;

const MOST_WARNINGS_TOLD = 20;
const MOST_WARNINGS_KEPT = 500;

export const orderFlow: Flow<OrderServices> = {
  name: 'order',
  forcible: ['DUPLICATE_PURCHASE_ORDER', 'PRICE_DIFFERS'],

  keyOf: ({ bytes }) =>
    readOrder(bytes).then(
      ({ document }) => document.header.purchaseOrderNumber,
      () => null,
    ),

  async work(attempt, services) {
    try {
      return await createOnce(attempt, services);
    } catch (error) {
      if (!(error instanceof NotSettled || error instanceof Conflict)) throw error;
      return { status: 'waiting', detail: 'SAP may still be working on a post for this purchase order.' };
    }
  },
};

async function createOnce(attempt: Attempt, services: OrderServices): Promise<Outcome> {
  const { messageId: id } = attempt;
  const order = await OpenOrder.of(services, id);
  if (!order)
    throw new Failure('ORDER_UNREADABLE', 'This did not come from POST /api/orders. Discard it, and post the order.');
  const { record } = order;
  if (record.salesOrder) return done(record.salesOrder);
  const { salesOrder, warnings, volumes } =
    (await madeEarlier(attempt, services, record)) ?? (await create(attempt, services, order));
  await services.quotedPrices.noteOrdered(id, volumes);
  await order.change({ salesOrder, warnings });
  return done(salesOrder, warnings);
}

async function madeEarlier(
  { payload, using }: Attempt,
  services: OrderServices,
  { id, postedFor, warnings, volumes }: OrderRecord,
): Promise<Made | undefined> {
  const found = postedFor && (await using(S4, () => findPlaced(services, id, postedFor)));
  if (!found) return undefined;
  const ignored =
    postedFor.payloadHash === hashOf(payload)
      ? []
      : ['The correction was NOT applied: SAP had already created the order as it was before. Change it in SAP.'];
  return { ...found, volumes, warnings: [...warnings, ...found.warnings, ...ignored] };
}

function hashOf({ bytes }: Payload): string {
  return createHash('sha256').update(bytes).digest('hex');
}

async function create(attempt: Attempt, services: OrderServices, order: OpenOrder): Promise<Made> {
  const { document } = await readPayload(attempt.payload.bytes);
  const { header } = document;
  const mapped = await mapWith(await services.config.reader(), document);
  const { priceChecks, volumes, differences, ...prices } = await checkOrderPrices(
    services,
    document,
    mapped.salesOrder,
  );
  const isHeld = prices.isHeld && !attempt.forced.includes('PRICE_DIFFERS');
  const warnings = [...differences, ...mapped.warnings].slice(0, MOST_WARNINGS_KEPT);
  const purchaseOrder = { soldTo: String(mapped.salesOrder.SoldToParty), number: header.purchaseOrderNumber };
  const postedFor =
    mapped.findings.length === 0 && !isHeld ? { ...purchaseOrder, payloadHash: hashOf(attempt.payload) } : null;
  await order.change({ header, warnings, postedFor, priceChecks, volumes });
  if (mapped.findings.length > 0) throw refusalOf(mapped.findings);
  if (isHeld) {
    throw new Failure(
      'PRICE_DIFFERS',
      `${inWords(differences)} Settle it with the customer. Then replay it corrected, or with force to create it at SAP's price.`,
    );
  }
  const placed = await attempt.using(S4, () =>
    placeOrder(services, attempt, {
      purchaseOrder,
      release: header.releaseNumber,
      body: mapped.salesOrder,
    }),
  );
  return { ...placed, volumes, warnings: [...warnings, ...placed.warnings] };
}

function done(salesOrder: string, warnings: readonly string[] = []): Outcome {
  const told = warnings.slice(-MOST_WARNINGS_TOLD);
  return { status: 'done', detail: [`Created as the sales order ${salesOrder}.`, ...told].join(' ') };
}

/** Only a corrected payload can fail here: intake has read the original. */
function readPayload(bytes: Uint8Array): Promise<ReadOrder> {
  return readOrder(bytes).catch((error: unknown) => {
    if (!(error instanceof Problem)) throw error;
    const faults = error.code === 'INVALID_ORDER' ? (error.particulars.errors ?? []) : [];
    const words = inWords(faults.map(({ path, message }) => `${path}: ${message}.`)) || error.message;
    throw new Failure('ORDER_UNREADABLE', `${words} Replay it with a corrected payload.`);
  });
}

function refusalOf(findings: readonly OrderFinding[]): Failure {
  const missingRows = findings.flatMap(({ table, key }) => (table && key ? { table, key } : []));
  const words = inWords(findings.map(({ message }) => message));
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
