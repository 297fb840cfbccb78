import { createHash } from 'node:crypto';
import type { ConfigReader } from '../config/config.ts';
import { units } from '../master-data/tables.ts';
import { Problem } from '../platform/http/problem.ts';
import {
  type CustomerMaterial,
  dunsKeyOf,
  type MappedOrder,
  mapOrder,
  type OrderDocument,
  readOrderDocument,
  type SiteCodes,
  STANDARD_CODES,
  senderRowOf,
  type XmlElement,
} from '../rules/index.ts';
import * as tables from './tables.ts';
import { orderElementOf } from './xml.ts';

const LARGEST_HEADER = 200_000;

export interface ReadOrder {
  document: OrderDocument;
  /** Of what the document says, whatever its encoding, prefixes, layout and wrapper. It is stored, so it must not change. */
  digest: string;
}

/** Throws a Problem that lists every fault. */
export async function readOrder(bytes: Uint8Array): Promise<ReadOrder> {
  const element = await orderElementOf(bytes);
  const { document, faults } = readOrderDocument(element);
  if (faults.length > 0) {
    throw new Problem(400, 'INVALID_ORDER', 'The order is not complete. Correct what "errors" lists.', {
      errors: faults,
    });
  }
  if (JSON.stringify(document.header).length > LARGEST_HEADER) {
    throw new Problem(
      422,
      'XML_TOO_LARGE',
      `Its parties and references have over ${LARGEST_HEADER} characters. Send fewer.`,
    );
  }
  return {
    document,
    digest: createHash('sha256')
      .update(JSON.stringify(contentOf(element)))
      .digest('hex'),
  };
}

/** Its purchase order number, even if the rest of it is at fault. */
export async function purchaseOrderIn(bytes: Uint8Array): Promise<string | null> {
  const element = await orderElementOf(bytes).catch(() => undefined);
  return (element && readOrderDocument(element).document.header.purchaseOrderNumber) || null;
}

function contentOf({ name, attributes, text, children }: XmlElement): unknown[] {
  const meant = Object.entries(attributes).filter(([attribute]) => !/schemaLocation$/i.test(attribute));
  return [name, meant.sort(), text.trim().normalize().replace(/\s+/g, ' '), children.map(contentOf)];
}

/** The same few reads of the configuration, however many lines there are. */
export async function mapWith(
  config: ConfigReader,
  document: OrderDocument,
  {
    codes = STANDARD_CODES,
    moreMaterials = [],
  }: { codes?: SiteCodes; moreMaterials?: readonly CustomerMaterial[] } = {},
): Promise<MappedOrder> {
  const senders = await config.rows(tables.ediSenders, dunsKeyOf(document.header.sender));
  const soldTo = senderRowOf(document.header, senders)?.soldTo ?? '';
  const [salesAreas, partners, materials, paymentTerms, s4Units, texts, extensionFields, orderTypes] =
    await Promise.all([
      config.rows(tables.ediSalesAreas, soldTo),
      config.rows(tables.ediPartners, soldTo),
      config.rows(tables.customerMaterials, soldTo),
      config.rows(tables.ediPaymentTerms, soldTo),
      config.rows(units, 's4'),
      config.rows(tables.orderTexts),
      config.rows(tables.orderExtensionFields),
      config.rows(tables.orderTypes),
    ]);
  const data = { senders, salesAreas, partners, materials, paymentTerms, units: s4Units, texts, extensionFields };
  return mapOrder(document, { ...data, materials: [...materials, ...moreMaterials], orderTypes, codes });
}
