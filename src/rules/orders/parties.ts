import { Place, valuesOf } from './elements.ts';
import type { OrderParty, Phone } from './header.ts';

export interface AgencyIdentifier {
  agency: string;
  id: string;
}

/** How agencies' names and DUNS numbers are compared. */
export function withoutPunctuation(text: string): string {
  return text.replace(/[^\p{L}\p{N}]/gu, '').toUpperCase();
}

export function isDuns({ agency }: AgencyIdentifier): boolean {
  return withoutPunctuation(agency).startsWith('DUNS');
}

export function assignedBy(who: 'Buyer' | 'Seller', identifiers: readonly AgencyIdentifier[]): string | undefined {
  return identifiers.find(({ agency }) => withoutPunctuation(agency) === `ASSIGNEDBY${who.toUpperCase()}`)?.id;
}

/** A party's key in edi-senders. One with no DUNS number goes by its first identifier. */
export function dunsKeyOf({ duns, identifiers }: OrderParty): string {
  return withoutPunctuation(duns ?? identifiers[0]?.id ?? '');
}

/** They share an identifier, and no agency tells them apart. */
export function isSameParty(one: OrderParty, other: OrderParty): boolean {
  const byAgency = ({ identifiers }: OrderParty): Map<string, string> =>
    new Map(
      identifiers.map((each) => [
        withoutPunctuation(each.agency),
        isDuns(each) ? withoutPunctuation(each.id) : each.id,
      ]),
    );
  const theirs = byAgency(other);
  const shared = [...byAgency(one)].filter(([agency]) => theirs.has(agency));
  return shared.length > 0 && shared.every(([agency, id]) => theirs.get(agency) === id);
}

/** Stands for a ship-to or payer that the document leaves to SAP. */
export function nobodyAs(role: string): OrderParty {
  return readParty(new Place(undefined, ''), role);
}

export function isNamed({ identifiers }: OrderParty): boolean {
  return identifiers.length > 0;
}

export function readIdentifier(place: Place): AgencyIdentifier {
  return { agency: place.requiredAttribute('Agency'), id: place.requiredValue() };
}

/** Reads the PartnerInformation under a place. Bank and card data is never read. */
export function readParty(holder: Place, role: string): OrderParty {
  const party = holder.one('PartnerInformation');
  const identifiers = party.atLeastOne('PartnerIdentifier').map(readIdentifier);
  const contact = (name: string): Place[] =>
    [...party.all('ContactInformation'), party].flatMap((each) => each.all(name));
  const typeOf = (method: Place): string => method.attribute('CommunicationMethodType') ?? 'Other';
  const methods = contact('AlternativeCommunicationMethod');
  const address = party.maybe('AddressInformation');
  return {
    name: valuesOf(party.atLeastOne('PartnerName')).join(' ') || null,
    role,
    duns: identifiers.find(isDuns)?.id ?? null,
    identifiers,
    contactName: valuesOf(contact('ContactName'))[0] ?? null,
    contactDescription: valuesOf(contact('ContactDescription'))[0] ?? null,
    telephone: readPhone(contact('TelephoneNumber')[0]) ?? readPhone(contact('ContactNumber')[0]),
    fax: readPhone(contact('FaxNumber')[0]) ?? readPhone(methods.find((method) => typeOf(method) === 'Fax')),
    email: valuesOf(contact('EmailAddress'))[0] ?? null,
    otherCommunication: methods
      .filter((method) => typeOf(method) !== 'Fax')
      .flatMap((method) => valuesOf([method]).map((value) => `${typeOf(method)}: ${value}`)),
    addressLines: valuesOf(address.all('AddressLine')),
    postBox: address.maybe('PostBoxNumber').value(),
    city: address.one('CityName').value(),
    state: address.maybe('StateOrProvince').value(),
    postalCode: address.maybe('PostalCode').value(),
    country: address.one('PostalCountry').value(),
    locationCode: address.maybe('LocationCode').value(),
    taxNumber: valuesOf(party.all('TaxInformation').map((tax) => tax.maybe('TaxIdentifierNumber')))[0] ?? null,
  };
}

/** Splits a number only where the document does: into elements, or as in `+49 (30) 123456`. */
function readPhone(place: Place | undefined): Phone | null {
  if (!place) return null;
  const { names } = place;
  if (names.length > 0) {
    const part = (pattern: RegExp): string | null =>
      valuesOf(place.all(names.find((name) => pattern.test(name)) ?? ''))[0] ?? null;
    const parts = { countryCode: part(/Country/), areaCode: part(/Area|City/), number: part(/Number$/) };
    const full = Object.values(parts).filter(Boolean).join(' ');
    return full ? { full, ...parts } : null;
  }
  const full = place.value();
  if (!full) return null;
  const [, countryCode = null, areaCode = null, number = full] =
    /^(?:\+(\d{1,3})(?:[ .-]|(?=\()))?(?:\(([1-9]\d*|0\d+)\)[ .-]?)?(.+)$/.exec(full) ?? [];
  return { full, countryCode, areaCode, number };
}
