import * as z from 'zod';
import type { Unit } from '../batches/batch.ts';
import { flag, identifier, optionalText, text, unsignedDecimal } from '../values.ts';
import { isHeaderField } from './header.ts';
import { withoutPunctuation } from './parties.ts';

const duns = identifier.overwrite(withoutPunctuation).min(1, 'Expected a DUNS number');
const customer = text(10);

/** In English, the language that orders are created in. `CR` is the carrier. */
export const partnerFunctionSchema = z.enum(['SH', 'PY', 'BP', 'CR']);

export const ediSenderSchema = z.strictObject({
  headerDuns: duns,
  bodyDuns: duns,
  soldTo: customer,
  keepSapAddresses: flag.default(false),
  onPriceDifference: z.enum(['warn', 'hold']).default('warn'),
  priceTolerancePercent: unsignedDecimal.default('0'),
  applyChanges: flag.default(false),
});

export const orderTypeSchema = z.strictObject({
  soldTo: customer,
  code: text(10).toUpperCase(),
  action: z.enum(['create', 'hold', 'ignore']),
  orderType: optionalText(4),
});

export const ediSalesAreaSchema = z.strictObject({
  soldTo: customer,
  sellerId: identifier,
  salesOrganization: text(4),
  distributionChannel: text(2),
  division: text(2),
  orderType: text(4),
});

export const ediPartnerSchema = z.strictObject({
  soldTo: customer,
  partnerFunction: partnerFunctionSchema,
  externalId: identifier,
  customer,
});

export const customerMaterialSchema = z.strictObject({
  soldTo: customer,
  customerMaterial: identifier,
  material: text(40),
});

export const ediPaymentTermsSchema = z.strictObject({ soldTo: customer, description: text(), paymentTerms: text(4) });

export const orderTextSchema = z.strictObject({
  level: z.enum(['header', 'item']),
  instructionType: identifier,
  textId: text(4),
});

export const orderExtensionFieldSchema = z.strictObject({
  field: identifier.refine(isHeaderField, "Expected a field of an order's header, such as buyer.contactName"),
  sapProperty: identifier.regex(/^(Z|YY1_)\w+$/i, 'Expected a name that starts with Z or YY1_'),
  maxLength: optionalText(4).refine((value) => /^[1-9]\d*$/.test(value ?? '1'), 'Expected a whole number'),
});

export type PartnerFunction = z.output<typeof partnerFunctionSchema>;
export type EdiSender = z.output<typeof ediSenderSchema>;
export type OrderType = z.output<typeof orderTypeSchema>;
export type EdiSalesArea = z.output<typeof ediSalesAreaSchema>;
export type EdiPartner = z.output<typeof ediPartnerSchema>;
export type CustomerMaterial = z.output<typeof customerMaterialSchema>;
export type EdiPaymentTerms = z.output<typeof ediPaymentTermsSchema>;
export type OrderText = z.output<typeof orderTextSchema>;
export type OrderExtensionField = z.output<typeof orderExtensionFieldSchema>;

/** The configuration that one order needs. Rows of other senders and sold-tos are ignored. */
export interface OrderLookUpData {
  senders: readonly EdiSender[];
  salesAreas: readonly EdiSalesArea[];
  partners: readonly EdiPartner[];
  materials: readonly CustomerMaterial[];
  paymentTerms: readonly EdiPaymentTerms[];
  units: readonly Unit[];
  texts: readonly OrderText[];
  extensionFields: readonly OrderExtensionField[];
  orderTypes?: readonly OrderType[];
  codes?: SiteCodes;
}

/** The codes that differ from one SAP system to the next. */
export interface SiteCodes {
  carrierFunction: string;
  textId: string;
  /** The delivery block for a line that the buyer wants held. */
  holdBlock?: string | undefined;
  freeGoodsCategory?: string | undefined;
}

/** On premise, 0002 is "Header note 1" and "Item note". */
export const STANDARD_CODES: SiteCodes = { carrierFunction: 'CR', textId: '0002' };
