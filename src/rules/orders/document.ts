import { isoDate } from '../values.ts';
import { type ElementFault, Place, valuesOf, type XmlElement } from './elements.ts';
import type { OrderHeader, OrderParty } from './header.ts';
import { type AgencyIdentifier, isNamed, isSameParty, nobodyAs, readIdentifier, readParty } from './parties.ts';

import { numberOf, type RequestedPrice, readRequestedPrice } from './requested-price.ts';
import { isSet, unsentIn } from './unsent.ts';

export interface Instruction {
  type: string;
  text: string;
}

export interface DeliveryTerms {
  incoterm: string;
  place: string | null;
}

export interface OrderLine {
  /** The buyer's own number for it. */
  number: string;
  products: AgencyIdentifier[];
  quantity: string;
  unit: string;
  requested: { day: string; type: string; qualifier: string | null; hasRival: boolean } | null;
  price?: RequestedPrice | 'unreadable' | null;
  terms: DeliveryTerms | null;
  parties: OrderParty[];
  instructions: Instruction[];
  /** The buyer's word for it, such as FreeGoods. */
  itemType?: string | null;
  /** Whether the buyer wants it held back until further notice. */
  isOnHold?: boolean;
  deliveryGroup?: string | null;
}

/** What an OrderCreate or an OrderChange says, before any look-up. */
export interface OrderDocument {
  header: OrderHeader;
  /** A change names only some lines, and leaves the others as they are. */
  isChange?: boolean;
  /** The buyer's numbers of the lines that are marked for deletion. They are not among `lines`. */
  deletedLines?: string[];
  issuedOn: string;
  /** Like `currency`, empty if the document has none. */
  language: string;
  currency: string;
  terms: DeliveryTerms | null;
  instructions: Instruction[];
  lines: OrderLine[];
  /** The elements that it has, that matter to a buyer, and that a sales order does not get. */
  unsent: string[];
}

/** X12's codes for a change to a purchase order, and to a release. */
const CHANGE_TYPES = ['CP', 'CR'];
const CONTRACTS = ['ContractNumber', 'SellerContractNumber', 'BuyerContractNumber'];
/** In the order of preference. */
const REQUESTS = ['RequestedDelivery', 'RequestedShip', 'RequestedPickup'];

/** Reads a Chem eStandards OrderCreate or OrderChange element. With any fault, the document is not to be used. */
export function readOrderDocument(root: XmlElement): { document: OrderDocument; faults: ElementFault[] } {
  const kind = root.name === 'OrderChange' ? root.name : 'OrderCreate';
  const lineName = `${kind}ProductLineItem`;
  const order = new Place(root, `/${kind}`);
  const body = order.one(`${kind}Body`);
  const properties = body.one(`${kind}Properties`);
  const all = body.one(`${kind}Details`).atLeastOne(lineName);
  const envelope = readEnvelope(order.one('Header'));
  const partners = body.one(`${kind}Partners`);
  const header = {
    ...envelope,
    ...readReferences(properties, all),
    ...readPayment(properties.maybe('PaymentTerms')),
    ...readParties(partners, properties, envelope.receiver),
  };
  const deleted = new Set(all.filter(isDeleted));
  const lines = all.filter((line) => !deleted.has(line));
  const issued = properties.maybe('PurchaseOrderIssuedDate/DateTime');
  const document = {
    header,
    isChange: kind === 'OrderChange' || CHANGE_TYPES.includes(header.purchaseOrderType.toUpperCase()),
    issuedOn: dayOf(issued.exists ? issued : order.leniently().one('Header/ThisDocumentDateTime/DateTime')) ?? '',
    language: properties.maybe('LanguageCode').value() ?? '',
    currency: properties.maybe('CurrencyCode').value() ?? '',
    terms: readTerms(properties),
    instructions: readInstructions(properties),
    lines: lines.map(readLine),
    deletedLines: [...deleted].map((line) => numberAt(line.one('PurchaseOrderLineItemNumber')) ?? ''),
    unsent: unsentIn(properties, partners, lines),
  };
  if (!document.issuedOn && !issued.exists && header.documentDateTime)
    properties.refuse('Neither the order nor the document has a date that can be read. Add PurchaseOrderIssuedDate');
  if (countOf(lineName, root) > all.length)
    body.refuse(`An ${lineName} stands outside ${kind}Details, or inside another. Move it`);
  return { document, faults: order.faults };
}

function isDeleted(line: Place): boolean {
  const action = line.maybe('ActionRequest');
  const word = action.value()?.toLowerCase() ?? 'change';
  if (!['change', 'add', 'delete'].includes(word)) action.refuse('Expected Change or Delete');
  return word === 'delete';
}

function numberAt(place: Place): string | null {
  return place.parsed('a whole number above zero', (value) => /^\+?(0*[1-9]\d*)$/.exec(value)?.[1]);
}

function countOf(name: string, element: XmlElement): number {
  return element.children.reduce((count, child) => count + countOf(name, child), Number(element.name === name));
}

type HeaderPart<Names extends string> = Pick<OrderHeader, keyof OrderHeader & Names>;

function readEnvelope(header: Place): HeaderPart<`document${string}` | `requesting${string}` | 'sender' | 'receiver'> {
  return {
    documentIdentifier: header.one('ThisDocumentIdentifier/DocumentIdentifier').requiredValue(),
    documentDateTime: header.one('ThisDocumentDateTime/DateTime').requiredValue(),
    requestingDocumentIdentifier: header.maybe('RequestingDocumentIdentifier/DocumentIdentifier').value(),
    requestingDocumentDateTime: header.maybe('RequestingDocumentDateTime/DateTime').value(),
    sender: readParty(header.one('From'), 'Sender'),
    receiver: readParty(header.one('To'), 'Receiver'),
  };
}

function readReferences(
  properties: Place,
  lines: readonly Place[],
): HeaderPart<`${string}Number` | 'purchaseOrderType' | 'shipWithPurchaseOrders' | 'countryOfFinalDestination'> {
  const references = (holder: Place, types: readonly string[], element: string): string[] =>
    valuesOf(
      holder
        .all('ReferenceInformation')
        .filter((reference) => types.includes(reference.attribute('ReferenceType') ?? ''))
        .map((reference) => reference.one('DocumentReference').maybe(element)),
    );
  const releaseOf = (holder: Place): string | undefined =>
    holder.maybe('ReleaseNumber').value() ??
    references(holder, ['ReleaseNumber'], 'DocumentIdentifier')[0] ??
    references(holder, CONTRACTS, 'ReleaseNumber')[0];
  const linesReleases = (): string => [...new Set(lines.flatMap((line) => releaseOf(line) ?? []))].sort().join(', ');
  const shipWith = properties.all('ShipWithPurchaseOrder');
  return {
    purchaseOrderNumber: properties.one('PurchaseOrderNumber/DocumentIdentifier').requiredValue(),
    purchaseOrderType: properties.maybe('PurchaseOrderTypeCode').value() ?? '',
    contractNumber: references(properties, CONTRACTS, 'DocumentIdentifier')[0] ?? null,
    revisionNumber: properties.maybe('BuyerSequenceNumber').value(),
    releaseNumber: releaseOf(properties) ?? (linesReleases() || null),
    shipWithPurchaseOrders: valuesOf(shipWith.map((each) => each.one('DocumentReference/DocumentIdentifier'))),
    countryOfFinalDestination: properties.maybe('CountryOfFinalDestinationCode').value(),
  };
}

function readPayment(payment: Place): HeaderPart<'paymentTerms' | `discount${string}`> {
  const [discount] = payment.all('Discounts');
  return {
    paymentTerms: payment.maybe('PaymentTermsOfSale/TermsOfSaleDescription').value(),
    discountPercent: discount?.maybe('PercentDiscount').value() ?? null,
    discountAmount: discount?.maybe('DiscountAmount/MonetaryAmount/MonetaryValue').value() ?? null,
    discountDays: discount?.maybe('DaysDue').value() ?? null,
  };
}

function readParties(
  partners: Place,
  properties: Place,
  receiver: OrderParty,
): HeaderPart<'buyer' | 'seller' | 'shipTo' | 'payer' | 'billTo' | 'shipper' | 'shipFrom' | 'carrier'> {
  const others = [...otherParties(partners), ...otherParties(properties)];
  const other = (role: string): OrderParty | null => others.find((party) => party.role === role) ?? null;
  const own = (role: string): OrderParty | null =>
    partners.names.includes(role) ? readParty(partners.one(role), role) : other(role);
  const [shipTo, payer] = [own('ShipTo') ?? nobodyAs('ShipTo'), own('Payer') ?? nobodyAs('Payer')];
  for (const first of [shipTo, payer, other('BillToParty')]) {
    if (!first || !isNamed(first)) continue;
    const isContradicted = others.some((party) => party.role === first.role && !isSameParty(party, first));
    if (isContradicted) partners.refuse(`Two different parties have the role ${first.role}. Name one`);
  }
  return {
    buyer: readParty(partners.one('Buyer'), 'Buyer'),
    seller: own('Seller') ?? { ...receiver, role: 'Seller' },
    shipTo,
    payer,
    billTo: other('BillToParty'),
    shipper: other('Shipper'),
    shipFrom: other('ShipFrom'),
    carrier: other('Carrier'),
  };
}

function otherParties(holder: Place): OrderParty[] {
  return holder.all('OtherPartner').map((other) => readParty(other, other.requiredAttribute('PartnerRole')));
}

function readLine(line: Place): OrderLine {
  const measurement = line.one('ProductQuantity/Measurement');
  numberAt(line.one('LineNumber'));
  const read = {
    number: numberAt(line.one('PurchaseOrderLineItemNumber')) ?? '',
    products: line.atLeastOne('ProductIdentification').map((each) => readIdentifier(each.one('ProductIdentifier'))),
    quantity: measurement.one('MeasurementValue').parsed('a quantity above zero, such as 1200.5', quantityOf) ?? '',
    unit: measurement.one('UnitOfMeasureCode').requiredValue(),
    requested: readRequest(line),
    terms: readTerms(line),
    parties: otherParties(line),
    instructions: readInstructions(line),
    itemType: line.leniently().maybe('LineItemType').value(),
    isOnHold: isSet(line, 'CustomerRequestedDeliveryHoldFlag'),
    deliveryGroup: line.leniently().maybe('DeliveryGroup').value(),
  };
  return { ...read, price: readRequestedPrice(line, read) };
}

function quantityOf(value: string): string | undefined {
  const number = numberOf(value);
  return number === '0' ? undefined : number;
}

/** Of a range, its first day. */
function readRequest(line: Place): OrderLine['requested'] {
  const dated = line.all('ScheduleDateTimeInformation').flatMap((schedule) => {
    const type = schedule.requiredAttribute('ScheduleType');
    const information = schedule.one('DateTimeInformation');
    const moment = information.maybe('DateTime');
    const day = dayOf(moment.exists ? moment : information.maybe('DateTimeRange/FromDateTime'));
    return day ? { day, type, qualifier: moment.attribute('DateTimeQualifier') } : [];
  });
  const [first] = REQUESTS.flatMap((request) => dated.filter(({ type }) => type === request));
  return first ? { ...first, hasRival: dated.some(({ type, day }) => type === first.type && day !== first.day) } : null;
}

/** The calendar day as it is written: converting the zone would move a midnight to the day before. */
function dayOf(place: Place): string | null {
  return place.parsed('a date and time such as 2027-03-01T00:00:00Z', (value) => {
    const parts = /^(2\d{3})-?(\d\d)-?(\d\d)(?:[T ]\d[\d:.]*)?(?:Z|[+-][\d:]+)?$/.exec(value)?.slice(1);
    return isoDate.safeParse(parts?.join('-')).data;
  });
}

function readTerms(holder: Place): DeliveryTerms | null {
  const terms = holder.maybe('DeliveryTerms');
  const incoterm = terms.one('DeliveryTermsCode').value();
  return incoterm ? { incoterm, place: terms.maybe('DeliveryTermsLocation').value() } : null;
}

function readInstructions(holder: Place): Instruction[] {
  return holder.all('SpecialInstructions').flatMap((place) => {
    const text = place.freeText();
    return text ? { type: place.attribute('InstructionType') ?? 'General', text } : [];
  });
}
