import type { Columns } from '../platform/storage/columns.ts';
import { PLAIN_NUMBER } from '../rules/index.ts';
import type { Observation } from '../rules/price-guidance/model.ts';
import { median } from '../rules/price-guidance/statistics.ts';
import { folded } from '../sheets/header.ts';
import { leverColumn, rowsOf } from './cpc-table.ts';
import { USUAL_LEVERS } from './history.ts';

/** The numeric levers that every history has. A step is tenfold for the sizes, and a year for the date. */
const DERIVED_LEVERS: readonly string[] = ['orderSize', 'customerSize', 'purchaseDate'];
/** With fewer values, numbers are more likely to be codes. */
const FEWEST_NUMBERS = 13;

export type Observed = Observation & { row: number };

export interface Observer {
  /** The names of an observation's measures. */
  numericLevers: string[];
  customerSizeOf(row: number): number;
  observe(row: number): Observed;
}

export function observerOf(cpcs: Columns, levers: readonly string[]): Observer {
  const [customers, products] = [cpcs.text('customer'), cpcs.text('product')];
  const values = new Float64Array(customers.values.length);
  // At the usual price, not the customer's own: a low price would otherwise make it comparable to others who pay little.
  for (const rows of products.group(rowsOf(cpcs)).values()) {
    const usual = median(rows.map((row) => cpcs.number('currentPrice', row)));
    for (const row of rows) {
      const code = customers.codes[row] ?? 0;
      values[code] = (values[code] ?? 0) + cpcs.number('volume', row) * usual;
    }
  }
  const customerSizeOf = (row: number): number => values[customers.codes[row] ?? 0] ?? 0;

  const own = levers.map((name, at) => {
    const texts = cpcs.text(leverColumn(at));
    return { name, texts, ranks: USUAL_LEVERS.map(folded).includes(folded(name)) ? undefined : ranksOf(texts.values) };
  });
  const numeric = own.filter(({ ranks }) => ranks);
  const shared = new Map<string, string[]>();
  const leversOf = (row: number): string[] => {
    // The model sees a numeric lever as blank, so that equal numbers count for no more than close ones.
    const key = own.map(({ texts, ranks }) => (ranks ? 0 : texts.codes[row])).join();
    if (!shared.has(key))
      shared.set(
        key,
        own.map(({ texts, ranks }) => (ranks ? '' : texts.at(row))),
      );
    return shared.get(key) ?? [];
  };
  return {
    numericLevers: [...DERIVED_LEVERS, ...numeric.map(({ name }) => name)],
    customerSizeOf,
    observe(row) {
      const volume = cpcs.number('volume', row);
      const orderSize = cpcs.number('orderSize', row) || volume;
      const derived = [Math.log10(orderSize), Math.log10(customerSizeOf(row)), cpcs.number('meanDay', row) / 365];
      return {
        row,
        customer: customers.at(row),
        product: products.at(row),
        levers: leversOf(row),
        volume,
        orderSize,
        price: cpcs.number('currentPrice', row),
        measures: derived.concat(numeric.map(({ texts, ranks }) => ranks?.get(texts.at(row)) ?? Number.NaN)),
      };
    },
  };
}

/** Each value's place among all, from 0 to 1, which no outlier can stretch. Undefined if they are not quantities. */
function ranksOf(values: readonly string[]): Map<string, number> | undefined {
  const given = values.filter(Boolean);
  if (given.length < FEWEST_NUMBERS || !given.every((text) => PLAIN_NUMBER.test(text) && !/^0\d/.test(text)))
    return undefined;
  given.sort((one, other) => Number(one) - Number(other));
  return new Map(given.map((text, at) => [text, at / (given.length - 1)]));
}
