import * as z from 'zod';
import { accept, messageIdOf, type Receipt, type Sender } from '../messages/accept.ts';
import { replayMessage } from '../messages/operator-actions.ts';
import { Problem } from '../platform/http/problem.ts';
import {
  fitted,
  orderChangeSchema,
  orderFindingSchema,
  orderHeaderSchema,
  priceCheckSchema,
  SALES_ORDER_SERVICE,
} from '../rules/index.ts';
import { ifSapAnswers, previewChange } from './changes/review.ts';
import { canOnlyChange } from './changes/target.ts';
import { orderFlow } from './flow.ts';
import { mapDocument } from './mapping.ts';
import { firstRecord, identityOf } from './order-store.ts';
import { checkOrderPrices } from './prices.ts';
import { readOrder } from './read-order.ts';
import { identifierReused, keepRefused } from './refused.ts';
import type { OrderServices } from './services.ts';

export const orderPreviewSchema = z
  .object({
    salesOrder: z.record(z.string(), z.unknown()).describe('The exact body that SAP would get.'),
    header: orderHeaderSchema,
    findings: z.array(orderFindingSchema).describe('All that keeps it from SAP.'),
    warnings: z.array(z.string()),
    priceChecks: z.array(priceCheckSchema),
    changes: z
      .array(orderChangeSchema)
      .nullable()
      .describe('Null unless it revises a sales order that SAP could be asked for.'),
  })
  .meta({ id: 'OrderPreview' });

export async function previewOrder(
  services: OrderServices,
  bytes: Uint8Array,
): Promise<z.output<typeof orderPreviewSchema>> {
  const { document } = await readOrder(bytes);
  const askSap = ifSapAnswers(services);
  const { salesOrder: wanted, findings, isIgnored, ...mapped } = await mapDocument(services, document, askSap);
  const { priceChecks, differences, isHeld } = await checkOrderPrices(services, document, wanted);
  const model = await askSap(() => services.s4.model(SALES_ORDER_SERVICE.name));
  const fit = fitted(wanted, model?.get(SALES_ORDER_SERVICE.entitySet));
  const change = findings.length === 0 ? await previewChange(services, document, wanted) : undefined;
  const warnings = [
    ...differences,
    ...(isHeld ? ['The order would be held for that, as PRICE_DIFFERS.'] : []),
    ...(isIgnored ? ['order-types says to ignore this type, so it would be skipped.'] : []),
    ...mapped.warnings,
    ...fit.warnings,
    ...(change ? [...change.obstacles.map((each) => `${each} So it could not be applied.`), ...change.remarks] : []),
    ...(!change && canOnlyChange(document)
      ? ['This is a change, and it could not be compared with a sales order in SAP.']
      : []),
  ];
  return {
    salesOrder: fit.entity,
    findings,
    warnings,
    priceChecks,
    header: document.header,
    changes: change?.changes ?? null,
  };
}

export async function acceptOrder(services: OrderServices, bytes: Uint8Array, sender: Sender): Promise<Receipt> {
  try {
    return await acceptReadable(services, bytes, sender);
  } catch (error) {
    const isRefusal = error instanceof Problem && error.status < 500;
    throw isRefusal ? await keepRefused(services, orderFlow, bytes, error, sender) : error;
  }
}

async function acceptReadable(services: OrderServices, bytes: Uint8Array, sender: Sender): Promise<Receipt> {
  const {
    document: { header },
    digest,
  } = await readOrder(bytes);
  const identity = identityOf(header);
  const id = messageIdOf(orderFlow, identity);
  const first = await firstRecord(services.orders, {
    id,
    receivedAt: services.clock.now().toISOString(),
    digest,
    header,
  });
  if (first.digest !== digest) throw identifierReused(first);
  if (first.salesOrder) return { id, duplicate: true };
  const payload = { bytes, headers: { 'content-type': 'application/xml' } };
  const receipt = await accept(services, orderFlow, { identity, payload, key: header.purchaseOrderNumber }, sender);
  if (receipt.duplicate && (await services.ledger.get(id))?.value.status === 'discarded') {
    const order = { id, ...sender, comment: 'The sender has sent it again.', hasRole: () => true };
    await replayMessage(services, order).catch((error: unknown) => {
      // Someone else has just run it again.
      if (!(error instanceof Problem && error.status === 409)) throw error;
    });
  }
  return receipt;
}
