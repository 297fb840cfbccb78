import { groupBy } from '../grouping.ts';
import { addressOverrideOf } from './address.ts';
import { countryCodeOf } from './countries.ts';
import type { DeliveryTerms, Instruction, OrderDocument, OrderLine } from './document.ts';
import { type OrderFinding, OrderFindings } from './findings.ts';
import { headerField, type OrderHeader, type OrderParty } from './header.ts';
import {
  type OrderLookUpData,
  type OrderText,
  type PartnerFunction,
  type SiteCodes,
  STANDARD_CODES,
} from './look-up-data.ts';
import { type LookUps, lookUpsFor } from './look-ups.ts';
import { decisionOnType } from './order-types.ts';
import { assignedBy, isNamed } from './parties.ts';
import { misfitsOf, SALES_ORDER_SERVICE, type SapEntity, sapDate, sapEntity } from './service.ts';

export interface MappedOrder {
  /** The body of the deep insert. With any finding, it is not to be sent. */
  salesOrder: SapEntity;
  findings: OrderFinding[];
  warnings: string[];
  /** Set if order-types says to ignore the document. */
  isIgnored?: true;
}

interface Mapping {
  lookUp: LookUps;
  findings: OrderFindings;
  language: string;
  codes: SiteCodes;
}

const PARTNER_FUNCTIONS = new Map<string, PartnerFunction>([
  ['ShipTo', 'SH'],
  ['Payer', 'PY'],
  ['BillToParty', 'BP'],
  ['Carrier', 'CR'],
]);
export const ITEM_STEP: number = 10;
const FREE_GOODS = /^(free|sample|no.?charge)/i;
const FOR_SALE = /^(sale|standard|normal)/i;

/** The sales order for a document. Look-ups run in SAP's order: sold-to, sales area, partners, materials, units. */
export function mapOrder(document: OrderDocument, data: OrderLookUpData): MappedOrder {
  const { header, lines } = document;
  const findings = new OrderFindings();
  const lookUp = lookUpsFor(header, data, findings);
  const mapping = {
    lookUp,
    findings,
    language: languageOf(document.language, findings),
    codes: data.codes ?? STANDARD_CODES,
  };
  for (const warning of warningsOfHeader(document)) findings.warnings.add(warning);
  const soldTo = lookUp.sender?.soldTo;
  const type = decisionOnType(header.purchaseOrderType, soldTo, data.orderTypes ?? []);
  if (type.action === 'hold') noteHeldType(header, type.isByRow, soldTo, findings);
  const area = lookUp.salesArea();
  const salesOrder = sapEntity({
    SalesOrderType: type.orderType ?? area?.orderType,
    SalesOrganization: area?.salesOrganization,
    DistributionChannel: area?.distributionChannel,
    OrganizationDivision: area?.division,
    SoldToParty: soldTo,
    PurchaseOrderByCustomer: header.purchaseOrderNumber,
    CustomerPurchaseOrderDate: sapDate(document.issuedOn),
    RequestedDeliveryDate: sapDate(lines.flatMap((line) => line.requested?.day ?? []).sort()[0]),
    TransactionCurrency: document.currency,
    CustomerPaymentTerms: lookUp.paymentTerms(),
    ...incotermsOf(document.terms),
    ...Object.fromEntries(data.extensionFields.map((row) => [row.sapProperty, headerField(header, row.field)])),
    to_Partner: partnersOf([header.shipTo, header.payer, header.billTo ?? [], header.carrier ?? []].flat(), mapping),
    to_Text: textsOf('header', document.instructions, mapping),
    to_Item: lines.map((line, at) => itemOf(line, (at + 1) * ITEM_STEP, mapping)),
  });

  const { shape } = SALES_ORDER_SERVICE;
  const limited = data.extensionFields.flatMap((row) =>
    row.maxLength ? [[row.sapProperty, Number(row.maxLength)]] : [],
  );
  const lengths = { ...shape.lengths, ...Object.fromEntries(limited) };
  for (const misfit of misfitsOf(salesOrder, { ...shape, lengths }, 'Header')) findings.doesNotFit(misfit);
  return {
    salesOrder,
    findings: [...findings.byMessage.values()],
    warnings: [...findings.warnings],
    ...(type.action === 'ignore' && { isIgnored: true }),
  };
}

function noteHeldType(
  { purchaseOrderType }: OrderHeader,
  isByRow: boolean,
  soldTo: string | undefined,
  findings: OrderFindings,
): void {
  const code = purchaseOrderType.slice(0, 60).toUpperCase();
  if (isByRow) findings.notHandled(`order-types says to hold the purchase order type ${code}.`, undefined);
  else
    findings.notHandled(`The purchase order type ${code} is not a firm order, and order-types has no row for it.`, {
      soldTo: soldTo ?? '*',
      code,
    });
}

function warningsOfHeader({ header, unsent, deletedLines = [], isChange }: OrderDocument): string[] {
  const { countryOfFinalDestination: destination, shipTo } = header;
  const goesFurther = destination && shipTo.country && countryCodeOf(destination) !== countryCodeOf(shipTo.country);
  return [
    ...unsent.map((element) => `The order's ${element} is not sent to SAP.`),
    ...(isChange ? [] : deletedLines).map((line) => `Line ${line} is marked for deletion, and is not ordered.`),
    header.purchaseOrderType === 'BK' && 'This is a blanket order, and its whole quantity is ordered.',
    !!goesFurther &&
      `The goods' final destination is ${destination}, not the ship-to's country. That is not sent to SAP.`,
  ].filter((warning) => typeof warning === 'string');
}

function itemOf(line: OrderLine, item: number, mapping: Mapping): SapEntity {
  const { lookUp, findings, codes } = mapping;
  const { requested, quantity } = line;
  for (const warning of [...warningsOfDate(line), ...warningsOfWishes(line, codes)]) findings.warnings.add(warning);
  const ours = new Set(line.products.flatMap((product) => assignedBy('Seller', [product]) ?? []));
  if (ours.size > 1) findings.doesNotFit(`Line ${line.number} names several of our materials, and an item has one.`);
  const block = line.isOnHold ? codes.holdBlock : undefined;
  const schedule = {
    RequestedDeliveryDate: sapDate(requested?.day),
    ScheduleLineOrderQuantity: quantity,
    DelivBlockReasonForSchedLine: block,
  };
  return sapEntity({
    SalesOrderItem: String(item),
    UnderlyingPurchaseOrderItem: line.number,
    to_Partner: partnersOf(line.parties, mapping),
    Material: lookUp.material(line.products),
    MaterialByCustomer: assignedBy('Buyer', line.products),
    RequestedQuantity: quantity,
    RequestedQuantityUnit: lookUp.unit(line.unit),
    ...incotermsOf(line.terms),
    SalesOrderItemCategory: FREE_GOODS.test(line.itemType ?? '') ? codes.freeGoodsCategory : undefined,
    DeliveryGroup: deliveryGroupOf(line),
    to_ScheduleLine: requested || block ? [sapEntity(schedule)] : [],
    to_Text: textsOf('item', line.instructions, mapping),
  });
}

function deliveryGroupOf({ deliveryGroup }: OrderLine): string | undefined {
  return /^\d{1,3}$/.exec(deliveryGroup ?? '')?.[0];
}

function warningsOfWishes(line: OrderLine, { holdBlock, freeGoodsCategory }: SiteCodes): string[] {
  const { number, itemType, isOnHold, deliveryGroup } = line;
  const isFree = FREE_GOODS.test(itemType ?? '');
  return [
    isFree &&
      !freeGoodsCategory &&
      `Line ${number} is of the type ${itemType}, and SAP will bill it. Set ORDER_FREE_GOODS_CATEGORY to send such lines as free goods.`,
    !!itemType &&
      !isFree &&
      !FOR_SALE.test(itemType) &&
      `Line ${number}'s LineItemType, ${itemType}, is not sent to SAP.`,
    isOnHold &&
      !holdBlock &&
      `The buyer wants line ${number} held (CustomerRequestedDeliveryHoldFlag), and SAP will deliver it. Set ORDER_HOLD_BLOCK to block such lines.`,
    !!deliveryGroup &&
      !deliveryGroupOf(line) &&
      `Line ${number}'s DeliveryGroup, ${deliveryGroup}, is not sent: SAP takes up to three digits.`,
  ].filter((warning) => typeof warning === 'string');
}

function warningsOfDate({ number, requested }: OrderLine): string[] {
  const isPlain = requested?.type === 'RequestedDelivery' && !['Before', 'After'].includes(requested.qualifier ?? '');
  const asked = [requested?.type, requested?.qualifier?.toLowerCase(), requested?.day].filter(Boolean).join(' ');
  return [
    requested?.hasRival && `Line ${number} requests several dates. The first that it names is sent.`,
    !requested && `Line ${number} requests no date, so SAP proposes one.`,
    requested && !isPlain && `Line ${number} says ${asked}. That day is sent as its requested delivery date.`,
  ].filter((warning) => typeof warning === 'string');
}

function partnersOf(parties: readonly OrderParty[], { lookUp, findings, codes }: Mapping): SapEntity[] {
  return [...groupBy(parties.filter(isNamed), ({ role }) => role)].flatMap<SapEntity>(([role, [party, second]]) => {
    const PartnerFunction = PARTNER_FUNCTIONS.get(role);
    if (!PartnerFunction || !party) return [];
    if (second) findings.doesNotFit(`A line names more than one ${role}, and SAP takes one.`);
    return sapEntity({
      PartnerFunction: PartnerFunction === 'CR' ? codes.carrierFunction : PartnerFunction,
      [PartnerFunction === 'CR' ? 'Supplier' : 'Customer']: lookUp.partner(PartnerFunction, party),
      to_Address: lookUp.sender?.keepSapAddresses ? [] : addressOverrideOf(party, findings),
    });
  });
}

/** SAP holds one text for each id and language, so instructions that share an id are joined. */
function textsOf(level: OrderText['level'], all: readonly Instruction[], { lookUp, language }: Mapping): SapEntity[] {
  return [...groupBy(all, ({ type }) => lookUp.textId(level, type))].map(([LongTextID, instructions]) => ({
    Language: language,
    LongTextID,
    LongText: instructions.map(({ text }) => text).join('\n'),
  }));
}

function incotermsOf(terms: DeliveryTerms | null): Record<string, string | null | undefined> {
  return { IncotermsClassification: terms?.incoterm, IncotermsLocation1: terms?.place };
}

/** From three letters to SAP's two, as in deu to DE. */
function languageOf(code: string, findings: OrderFindings): string {
  const letters = /^[a-z]{2,3}\b/i.exec(code)?.[0];
  const language = (letters && new Intl.Locale(letters).language) || '';
  if (language.length === 2) return language.toUpperCase();
  if (code) findings.warnings.add(`The language "${code}" has no code in SAP, so texts are filed under EN.`);
  return 'EN';
}
