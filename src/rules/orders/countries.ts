import { AU, BR, CA, US } from 'country-region-data';
import countries from 'i18n-iso-countries/index.js';
import de from 'i18n-iso-countries/langs/de.json' with { type: 'json' };
import en from 'i18n-iso-countries/langs/en.json' with { type: 'json' };
import es from 'i18n-iso-countries/langs/es.json' with { type: 'json' };
import fr from 'i18n-iso-countries/langs/fr.json' with { type: 'json' };
import it from 'i18n-iso-countries/langs/it.json' with { type: 'json' };
import nl from 'i18n-iso-countries/langs/nl.json' with { type: 'json' };
import pt from 'i18n-iso-countries/langs/pt.json' with { type: 'json' };
import { withoutPunctuation } from './parties.ts';

/** Where SAP's region codes are the postal ones. Elsewhere they are SAP's own, such as 09 for Bavaria. */
const WITH_POSTAL_REGIONS = [AU, BR, CA, US];

function plainly(name: string): string {
  return withoutPunctuation(name.normalize('NFD'));
}

/** English comes last, so that it wins where two languages use one name for different countries. */
const BY_NAME = new Map(
  [pt, nl, it, es, fr, de, en].flatMap((language) =>
    Object.entries(language.countries).flatMap(([code, names]) =>
      [names].flat().map((name) => [plainly(name), code] as const),
    ),
  ),
);

/** Two letters for a country's code or name. What is neither stays as it is, since a site may have keys of its own. */
export function countryCodeOf(written: string): string {
  const plain = plainly(written);
  if (plain.length === 2 && countries.alpha2ToAlpha3(plain)) return plain;
  return countries.alpha3ToAlpha2(plain) ?? BY_NAME.get(plain) ?? written;
}

/** Undefined for a name whose code in SAP we do not know. */
export function regionCodeOf(written: string, country: string | null): string | undefined {
  const code = country && written.toUpperCase().startsWith(`${country}-`) ? written.slice(country.length + 1) : written;
  const regions = WITH_POSTAL_REGIONS.find(([, each]) => each === country)?.[2] ?? [];
  const known = regions.find((region) => region.some((each) => plainly(each) === plainly(code)));
  return known?.[1] ?? (/^[A-Z\d]{1,3}$/i.test(code) ? code.toUpperCase() : undefined);
}
