import { isoDate } from '../values.ts';
import { type ElementFault, Place, valuesOf, type XmlElement } from './elements.ts';
import type { OrderHeader, OrderParty } from './header.ts';
import { type AgencyIdentifier, isSameParty, readIdentifier, readParty } from './parties.ts';

import { numberOf, type RequestedPrice, readRequestedPrice } from './requested-price.ts';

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
}

/** What an OrderCreate says, before any look-up. */
export interface OrderDocument {
  header: OrderHeader;
  issuedOn: string;
  language: string;
  currency: string;
  terms: DeliveryTerms | null;
  instructions: Instruction[];
  lines: OrderLine[];
  /** The elements that it has, that matter to a buyer, and that a sales order does not get. */
  unsent: string[];
}

const LINE = 'OrderCreateProductLineItem';
const CONTRACTS = ['ContractNumber', 'SellerContractNumber', 'BuyerContractNumber'];
/** In the order of preference. */
const REQUESTS = ['RequestedDelivery', 'RequestedShip', 'RequestedPickup'];

/** Reads a Chem eStandards OrderCreate element. With any fault, the document is not to be used. */
export function readOrderDocument(root: XmlElement): { document: OrderDocument; faults: ElementFault[] } {
  const order = new Place(root, '/OrderCreate');
  const body = order.one('OrderCreateBody');
  const properties = body.one('OrderCreateProperties');
  const lines = body.one('OrderCreateDetails').atLeastOne(LINE);
  const document = {
    header: {
      ...readEnvelope(order.one('Header')),
      ...readReferences(properties, lines),
      ...readPayment(properties.maybe('PaymentTerms')),
      ...readParties(body.one('OrderCreatePartners'), properties),
    },
    issuedOn: dayOf(properties.one('PurchaseOrderIssuedDate/DateTime')) ?? '',
    language: properties.one('LanguageCode').requiredValue(),
    currency: properties.one('CurrencyCode').requiredValue(),
    terms: readTerms(properties),
    instructions: readInstructions(properties),
    lines: lines.map(readLine),
    unsent: [
      ...['RequestedPrice', 'BatchNumber', 'DeliveryTolerances'].filter((name) =>
        [properties, ...lines].some(({ names }) => names.includes(name)),
      ),
      ...(lines.some(({ names }) => names.includes('PaymentTerms')) ? ['PaymentTerms on a line'] : []),
    ],
  };
  if (countOf(LINE, root) > lines.length)
    body.refuse(`An ${LINE} stands outside OrderCreateDetails, or inside another. Move it`);
  return { document, faults: order.faults };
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
    purchaseOrderType: properties.one('PurchaseOrderTypeCode').requiredValue(),
    contractNumber: references(properties, CONTRACTS, 'DocumentIdentifier')[0] ?? null,
    revisionNumber: properties.one('BuyerSequenceNumber').value(),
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
): HeaderPart<'buyer' | 'seller' | 'shipTo' | 'payer' | 'billTo' | 'shipper' | 'shipFrom' | 'carrier'> {
  const others = [...otherParties(partners), ...otherParties(properties)];
  const other = (role: string): OrderParty | null => others.find((party) => party.role === role) ?? null;
  const own = (role: string): OrderParty => readParty(partners.one(role), role);
  const [shipTo, payer] = [own('ShipTo'), own('Payer')];
  for (const first of [shipTo, payer, other('BillToParty')]) {
    const isContradicted = first && others.some((party) => party.role === first.role && !isSameParty(party, first));
    if (isContradicted) partners.refuse(`Two different parties have the role ${first.role}. Name one`);
  }
  return {
    buyer: own('Buyer'),
    seller: own('Seller'),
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
  const numbered = (name: string): string | null =>
    line.one(name).parsed('a whole number above zero', (value) => /^\+?(0*[1-9]\d*)$/.exec(value)?.[1]);
  numbered('LineNumber');
  const read = {
    number: numbered('PurchaseOrderLineItemNumber') ?? '',
    products: line.atLeastOne('ProductIdentification').map((each) => readIdentifier(each.one('ProductIdentifier'))),
    quantity: measurement.one('MeasurementValue').parsed('a quantity above zero, such as 1200.5', quantityOf) ?? '',
    unit: measurement.one('UnitOfMeasureCode').requiredValue(),
    requested: readRequest(line),
    terms: readTerms(line),
    parties: otherParties(line),
    instructions: readInstructions(line),
  };
  return { ...read, price: readRequestedPrice(line, read) };
}

function quantityOf(value: string): string | undefined {
  const number = numberOf(value);
  return number === '0' ? undefined : number;
}

/** Of a range, its first day. */
function readRequest(line: Place): OrderLine['requested'] {
  const dated = line.atLeastOne('ScheduleDateTimeInformation').flatMap((schedule) => {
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
