import { isSameValue, numberOfPartner, partnerAs, textOf } from './held-order.ts';
import { childrenOf } from './price-checks.ts';
import type { SapEntity } from './service.ts';

// What a change asks for besides quantities, dates and lines. We apply none of it.

/** Quantities and dates that were applied without these would ship or bill something else than the buyer wants. */
const TERMS = {
  Material: 'material',
  RequestedQuantityUnit: 'unit',
  TransactionCurrency: 'currency',
  CustomerPaymentTerms: 'payment terms',
  IncotermsClassification: 'Incoterm',
  IncotermsLocation1: "Incoterm's place",
  SalesOrderItemCategory: 'item category',
};
const PARTNERS: Record<string, string> = { SH: 'ship-to', PY: 'payer', BP: 'bill-to' };
const ADDRESS = { StreetName: 'street', PostalCode: 'postal code', CityName: 'city', Country: 'country' };

export interface OtherDifferences {
  /** Each keeps the whole change from being applied. */
  obstacles: string[];
  /** A person should see each. An agent may well have changed it in SAP on purpose. */
  remarks: string[];
}

/** Compares the header, or one item. What an item does not have itself, it has from `header`. */
export function otherDifferences(
  wanted: SapEntity,
  held: SapEntity,
  header: SapEntity,
  where: string,
): OtherDifferences {
  const differing = (what: string, ours: string, saps: string): string[] =>
    ours && !isSameValue(ours, saps) ? [`${where} asks for the ${what} ${ours}, and SAP has ${saps || 'none'}.`] : [];
  const found: OtherDifferences = { obstacles: [], remarks: [] };
  for (const [name, what] of Object.entries(TERMS))
    found.obstacles.push(...differing(what, textOf(wanted, name), textOf(held, name) || textOf(header, name)));
  for (const partner of childrenOf(wanted, 'to_Partner')) {
    const role = textOf(partner, 'PartnerFunction');
    const saps = partnerAs(held, role) ?? partnerAs(header, role);
    const [what, list] = PARTNERS[role] ? [PARTNERS[role], found.obstacles] : ['carrier', found.remarks];
    const number = differing(
      what,
      numberOfPartner(partner),
      numberOfPartner(saps) || (PARTNERS[role] ? textOf(header, 'SoldToParty') : ''),
    );
    const [[ours], [theirs]] = [childrenOf(partner, 'to_Address'), childrenOf(saps ?? {}, 'to_Address')];
    const address = Object.entries(theirs ? ADDRESS : {}).flatMap(([name, part]) =>
      differing(`${what}'s ${part}`, textOf(ours, name), textOf(theirs, name)),
    );
    list.push(...(number.length > 0 ? number : address));
  }
  const blockOf = (item: SapEntity): string =>
    textOf(childrenOf(item, 'to_ScheduleLine')[0], 'DelivBlockReasonForSchedLine');
  const isHeld = ({ LongText }: SapEntity): boolean =>
    childrenOf(held, 'to_Text').some((text) => isSameValue(textOf(text, 'LongText'), String(LongText)));
  found.remarks.push(
    ...differing('delivery group', textOf(wanted, 'DeliveryGroup'), textOf(held, 'DeliveryGroup')),
    ...differing('delivery block', blockOf(wanted), blockOf(held)),
    ...(childrenOf(wanted, 'to_Text').every(isHeld) ? [] : [`${where} has instructions that SAP does not have.`]),
  );
  return found;
}
