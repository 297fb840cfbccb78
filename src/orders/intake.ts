import * as z from 'zod';
import { accept, messageIdOf, type Receipt, type Sender } from '../messages/accept.ts';
import { Problem } from '../platform/http/problem.ts';
import { compositeKey, dunsKeyOf, orderFindingSchema, orderHeaderSchema, priceCheckSchema } from '../rules/index.ts';
import { orderFlow } from './flow.ts';
import { firstRecord } from './order-store.ts';
import { checkOrderPrices } from './prices.ts';
import { mapWith, readOrder } from './read-order.ts';
import type { OrderServices } from './services.ts';

export const orderPreviewSchema = z
  .object({
    salesOrder: z.record(z.string(), z.unknown()).describe('The exact body that SAP would get.'),
    header: orderHeaderSchema,
    findings: z.array(orderFindingSchema).describe('All that keeps it from SAP.'),
    warnings: z.array(z.string()),
    priceChecks: z.array(priceCheckSchema),
  })
  .meta({ id: 'OrderPreview' });

export async function previewOrder(
  services: OrderServices,
  bytes: Uint8Array,
): Promise<z.output<typeof orderPreviewSchema>> {
  const { document } = await readOrder(bytes);
  const mapped = await mapWith(await services.config.reader(), document);
  const { priceChecks, differences, isHeld } = await checkOrderPrices(services, document, mapped.salesOrder);
  const warnings = [
    ...differences,
    ...(isHeld ? ['The order would be held for that, as PRICE_DIFFERS.'] : []),
    ...mapped.warnings,
  ];
  return { ...mapped, warnings, priceChecks, header: document.header };
}

export async function acceptOrder(services: OrderServices, bytes: Uint8Array, sender: Sender): Promise<Receipt> {
  const { document, digest } = await readOrder(bytes);
  const { header } = document;
  const identity = compositeKey(dunsKeyOf(header.sender), header.documentIdentifier);
  const id = messageIdOf(orderFlow, identity);
  const receivedAt = services.clock.now().toISOString();
  const first = await firstRecord(services.orders, {
    id,
    receivedAt,
    digest,
    header,
    postedFor: null,
    salesOrder: null,
    warnings: [],
    priceChecks: [],
    volumes: [],
  });
  if (first.digest !== digest) {
    const detail = `This sender's document ${header.documentIdentifier} came at ${first.receivedAt} with other content. Give a new document its own identifier.`;
    throw new Problem(409, 'DOCUMENT_IDENTIFIER_REUSED', detail, { members: { id } });
  }
  if (first.salesOrder) return { id, duplicate: true };
  const payload = { bytes, headers: { 'content-type': 'application/xml' } };
  return accept(services, orderFlow, { identity, payload, key: header.purchaseOrderNumber }, sender);
}
