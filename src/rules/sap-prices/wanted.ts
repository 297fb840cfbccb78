import type { Unit } from '../batches/batch.ts';
import type { Catalogue } from '../quotes/catalogue.ts';
import type { ActivatedLine, PriceBook } from '../quotes/price-book.ts';
import { pricePeriods, type Term } from '../quotes/price-in-force.ts';
import { sapUnitFrom } from '../units.ts';
import { decimalsOf, type Rate, rateOf } from './rate.ts';
import type { ConditionKey, PriceTarget } from './targets.ts';

export interface WantedPrice extends Term {
  quote: string;
  rate: Rate;
}

/** What SAP should hold for one combination. */
export interface WantedPrices {
  product: string;
  finalConsignee: string | null;
  key: ConditionKey;
  periods: WantedPrice[];
}

/** What keeps a quote from SAP. With `row`, adding that row or filling it in is the remedy. */
export interface PriceFinding {
  code: 'PRS_CODE_MISSING' | 'UNIT_MISSING' | 'MAPPING_MISSING' | 'PRICE_NOT_EXACT' | 'VALUE_DOES_NOT_FIT';
  path: string;
  message: string;
  row?: { table: string; key: Record<string, string> };
}

export interface Sending {
  quote: string;
  market: { account: string; region: string; currency: string };
  book: PriceBook;
  /** The other quotes that have been sent. */
  sent: ReadonlySet<string>;
  target: PriceTarget | undefined;
  units: readonly Unit[];
  catalogue: Pick<Catalogue, 'account' | 'product'>;
}

type Report = (finding: PriceFinding) => undefined;

/** The price in force of each of the quote's combinations, among the quotes that are sent. With any finding, nothing is to be sent. */
export function wantedInSap(sending: Sending): { combinations: WantedPrices[]; findings: PriceFinding[] } {
  const { quote, book, sent, market } = sending;
  const findings = new Map<string, PriceFinding>();
  const report: Report = (finding) => void findings.set(finding.message, finding);
  const unitOf = sapUnitFrom(sending.units);
  const combinations = (book.bookingOf(quote)?.lines ?? []).flatMap(({ line }, at) => {
    const { product, finalConsignee } = line;
    const path = `lines[${at}]`;
    const key = conditionKeyOf(line, path, sending, report);
    const counted = book
      .linesFor(product, finalConsignee)
      .filter(({ booking: { activation } }) => activation.quote === quote || sent.has(activation.quote));
    // Even a line that is not in force now may come into force, when its successor is cancelled.
    rateOrFinding({ quote, line }, path, market.currency, unitOf, report);
    const periods = pricePeriods(counted).flatMap((period) => {
      const rate = rateOrFinding(period, path, market.currency, unitOf, report);
      return rate ? { from: period.from, until: period.until, quote: period.quote, rate } : [];
    });
    return key ? { product, finalConsignee, key, periods } : [];
  });
  return { combinations, findings: [...findings.values()] };
}

function conditionKeyOf(
  { product, finalConsignee }: ActivatedLine,
  path: string,
  { market: { account, region }, target, catalogue }: Sending,
  report: Report,
): ConditionKey | undefined {
  const prsCodeOf = (id: string, where: string): string | undefined => {
    const code = catalogue.account(id)?.prsCode;
    const row = { table: 'accounts', key: { id } };
    if (!code)
      return report({
        code: 'PRS_CODE_MISSING',
        path: where,
        message: `The account ${id} has no PRS code. Add it in accounts.`,
        row,
      });
    return code.length > 10
      ? report({
          code: 'VALUE_DOES_NOT_FIT',
          path: where,
          message: `The PRS code of ${id} has over 10 characters. Correct it in accounts.`,
        })
      : code;
  };
  const lacking = (message: string, where: string): undefined =>
    report({ code: 'MAPPING_MISSING', path: where, message, row: { table: 'price-targets', key: { region } } });
  const customer = prsCodeOf(account, 'account');
  const consignee = finalConsignee && prsCodeOf(finalConsignee, `${path}.finalConsignee`);
  const material = catalogue.product(product)?.material ?? product;
  if (material.length > 40)
    report({
      code: 'VALUE_DOES_NOT_FIT',
      path: `${path}.product`,
      message: `${product} is too long for a material. Give it one in products.`,
    });
  if (!target) return lacking(`price-targets has no row for the region ${region}. Add it.`, 'region');

  const { conditionType, conditionTable, salesOrganization, distributionChannel, consigneeTable, consigneeField } =
    target;
  const key = customer
    ? { conditionType, conditionTable, salesOrganization, distributionChannel, customer, material, consignee: null }
    : undefined;
  if (finalConsignee === null) return key;
  if (!consigneeTable || !consigneeField) {
    return lacking(
      `A price for a final consignee needs consigneeTable and consigneeField. Add them to the row ${region} of price-targets.`,
      `${path}.finalConsignee`,
    );
  }
  return key && consignee
    ? { ...key, conditionTable: consigneeTable, consignee: { field: consigneeField, customer: consignee } }
    : undefined;
}

function rateOrFinding(
  { quote, line }: { quote: string; line: ActivatedLine },
  path: string,
  currency: string,
  unitOf: (unit: string) => string | undefined,
  report: Report,
): Rate | undefined {
  const { product, unit, price } = line;
  if (!unit)
    return report({
      code: 'UNIT_MISSING',
      path: `${path}.product`,
      message: `The pricing setting of ${product} has no unit. Add it in pricing-settings.`,
    });
  const sapUnit = unitOf(unit);
  if (!sapUnit) {
    const row = { table: 'units', key: { target: 's4', from: unit } };
    return report({
      code: 'MAPPING_MISSING',
      path: `${path}.product`,
      message: `SAP's name for the unit ${unit} is not known. Add it to units, with the target s4.`,
      row,
    });
  }
  const message = `SAP cannot hold the prices of ${product} in the quote ${quote} (${price} ${currency}) exactly. It takes ${decimalsOf(currency)} decimals for up to 1,000 units, and 3 in a quantity. Copy the quote, and round them.`;
  return rateOf(line, currency, sapUnit) ?? report({ code: 'PRICE_NOT_EXACT', path: `${path}.price`, message });
}
