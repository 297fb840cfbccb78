import { compositeKey } from '../grouping.ts';
import { sapUnitsByCode } from '../units.ts';
import type { OrderFindings } from './findings.ts';
import type { OrderHeader, OrderParty } from './header.ts';
import {
  type EdiSalesArea,
  type EdiSender,
  type OrderLookUpData,
  type OrderText,
  type PartnerFunction,
  STANDARD_CODES,
} from './look-up-data.ts';
import { type AgencyIdentifier, assignedBy, dunsKeyOf, isDuns, isSameParty, withoutPunctuation } from './parties.ts';

export function senderRowOf({ sender, buyer }: OrderHeader, rows: readonly EdiSender[]): EdiSender | undefined {
  return rows.find((row) => row.headerDuns === dunsKeyOf(sender) && row.bodyDuns === dunsKeyOf(buyer));
}

/** The buyer's own identifier is tried first, and is the one that a missing row is named by. */
function buyersFirst(identifiers: readonly AgencyIdentifier[]): AgencyIdentifier[] {
  const own = assignedBy('Buyer', identifiers);
  return identifiers.toSorted((one, other) => Number(other.id === own) - Number(one.id === own));
}

/** Finds a row by the first identifier that has one. */
function finder<Row>(
  rows: readonly Row[],
  idOf: (row: Row) => string,
): (identifiers: readonly AgencyIdentifier[]) => Row | undefined {
  const exact = new Map(rows.map((row) => [idOf(row), row]));
  const asDuns = new Map(rows.map((row) => [withoutPunctuation(idOf(row)), row]));
  return (identifiers) =>
    buyersFirst(identifiers)
      .map((each) => exact.get(each.id) ?? (isDuns(each) ? asDuns.get(withoutPunctuation(each.id)) : undefined))
      .find(Boolean);
}

/** Each answers undefined where a row is missing, and has then noted it. */
export interface LookUps {
  sender: EdiSender | undefined;
  salesArea(): EdiSalesArea | undefined;
  partner(partnerFunction: PartnerFunction, party: OrderParty): string | undefined;
  material(products: readonly AgencyIdentifier[]): string | undefined;
  unit(code: string): string | undefined;
  textId(level: OrderText['level'], instructionType: string): string;
  paymentTerms(): string | undefined;
}

export function lookUpsFor(header: OrderHeader, data: OrderLookUpData, findings: OrderFindings): LookUps {
  const sender =
    senderRowOf(header, data.senders) ??
    findings.missing('edi-senders', { headerDuns: dunsKeyOf(header.sender), bodyDuns: dunsKeyOf(header.buyer) });
  const soldTo = sender?.soldTo;
  const own = <Row extends { soldTo: string }>(rows: readonly Row[]): Row[] =>
    rows.filter((row) => row.soldTo === soldTo);
  // Without the sold-to, the key of the other rows is not known yet.
  const missing = (table: string, key: Record<string, string>): undefined =>
    soldTo === undefined ? undefined : findings.missing(table, { soldTo, ...key });
  const firstOf = (identifiers: readonly AgencyIdentifier[]): string => buyersFirst(identifiers)[0]?.id ?? '';

  const partnersAs = (
    partnerFunction: PartnerFunction,
  ): ReturnType<typeof finder<OrderLookUpData['partners'][number]>> =>
    finder(
      own(data.partners).filter((row) => row.partnerFunction === partnerFunction),
      (row) => row.externalId,
    );
  const partners = { SH: partnersAs('SH'), PY: partnersAs('PY'), BP: partnersAs('BP'), CR: partnersAs('CR') };
  const materials = finder(own(data.materials), (row) => row.customerMaterial);
  const units = sapUnitsByCode(data.units);
  const texts = new Map(data.texts.map((row) => [compositeKey(row.level, row.instructionType), row.textId]));

  return {
    sender,
    salesArea: () =>
      finder(own(data.salesAreas), (row) => row.sellerId)(header.seller.identifiers) ??
      missing('edi-sales-areas', { sellerId: firstOf(header.seller.identifiers) }),
    partner(partnerFunction, party) {
      const known = assignedBy('Seller', party.identifiers) ?? partners[partnerFunction](party.identifiers)?.customer;
      if (known) return known;
      if (['PY', 'BP'].includes(partnerFunction) && isSameParty(party, header.buyer)) return soldTo;
      return missing('edi-partners', { partnerFunction, externalId: firstOf(party.identifiers) });
    },
    material: (products) =>
      assignedBy('Seller', products) ??
      // Another agency's number may equal one of the buyer's for another product.
      materials(assignedBy('Buyer', products) ? buyersFirst(products).slice(0, 1) : products)?.material ??
      missing('customer-materials', { customerMaterial: firstOf(products) }),
    unit: (code) => units.get(code.toUpperCase()) ?? findings.missing('units', { target: 's4', from: code }),
    textId: (level, type) =>
      texts.get(compositeKey(level, type)) ??
      texts.get(compositeKey(level, '*')) ??
      (data.codes ?? STANDARD_CODES).textId,
    paymentTerms() {
      const description = header.paymentTerms;
      const row = own(data.paymentTerms).find((each) => each.description.toUpperCase() === description?.toUpperCase());
      if (description && !row) {
        findings.warnings.add(
          `edi-payment-terms has no row for "${description}", so the customer's terms in SAP apply.`,
        );
      }
      return row?.paymentTerms;
    },
  };
}
