import { countryCodeOf, regionCodeOf } from './countries.ts';
import type { OrderFindings } from './findings.ts';
import type { OrderParty } from './header.ts';
import { PARTNER_ADDRESS, type SapEntity, sapEntity } from './service.ts';

const NAMES = ['OrganizationName1', 'OrganizationName2', 'OrganizationName3', 'OrganizationName4'];
const STREET = ['StreetName', 'StreetPrefixName1', 'StreetPrefixName2', 'StreetSuffixName1', 'StreetSuffixName2'];

/** What overrides SAP's master data in this order. A name alone is only the buyer's label, and overrides nothing. */
export function addressOverrideOf(party: OrderParty, findings: OrderFindings): SapEntity[] {
  const country = party.country && countryCodeOf(party.country);
  const region = party.state && regionCodeOf(party.state, country);
  if (party.state && !region)
    findings.warnings.add(`The region "${party.state}" of the ${party.role} is not a code, and is left out.`);
  const place = sapEntity({
    ...spreadOver(STREET, party.addressLines),
    POBox: party.postBox,
    CityName: party.city,
    PostalCode: party.postalCode,
    Region: region,
    Country: country,
  });
  const override = sapEntity({
    ...(party.name && Object.keys(place).length > 0 && spreadOver(NAMES, [party.name])),
    EmailAddress: party.email,
    PhoneNumber: party.telephone?.full,
    FaxAreaCodeSubscriberNumber: party.fax?.full,
  });
  const address = { ...override, ...place };
  return Object.keys(address).length > 0 ? [address] : [];
}

/** Breaks lines between words. The last field takes all that is left, to be found too long and never cut. */
function spreadOver(fields: readonly string[], lines: readonly string[]): Record<string, string> {
  const left = [...lines];
  const filled: Record<string, string> = {};
  for (const field of fields) {
    const line = field === fields.at(-1) ? left.join(' ') : (left.shift() ?? '');
    const longest = PARTNER_ADDRESS.lengths[field] ?? line.length;
    const gap = line.length > longest && field !== fields.at(-1) ? line.lastIndexOf(' ', longest) : -1;
    filled[field] = gap > 0 ? line.slice(0, gap) : line;
    if (gap > 0) left.unshift(line.slice(gap + 1));
  }
  return filled;
}
