import type { Columns } from '../platform/storage/columns.ts';
import { someOf } from '../platform/telemetry/diagnostics.ts';
import type { Accuracy } from '../rules/price-guidance/accuracy.ts';
import { quantile } from '../rules/price-guidance/statistics.ts';
import { rowsOf } from './cpc-table.ts';
import type { RunInput } from './records.ts';

// What in a history would make its advice wrong.

const LARGEST_USUAL_ERROR = 25;
/** Half of a product's prices lie within this factor, unless its number stands for many things, as that of freight does. */
const WIDEST_USUAL_SPREAD = 3;
const FEWEST_TO_SPREAD = 8;

export interface Oddities {
  /** CPCs whose price looks as if it were for another unit than the others'. They are no comparables either. */
  unitMix: Set<number>;
  /** Products that have no one price to compare. */
  scattered: Set<string>;
}

/** Prices are stated per 1, per 100 or per 1,000. */
function isOtherUnit(ratio: number): boolean {
  const tenfolds = Math.abs(Math.log10(ratio));
  return [2, 3].some((power) => Math.abs(tenfolds - power) < 0.2);
}

export function odditiesIn(cpcs: Columns): Oddities {
  const found: Oddities = { unitMix: new Set(), scattered: new Set() };
  const priceOf = (row: number): number => cpcs.number('currentPrice', row);
  for (const [product, rows] of cpcs.text('product').group(rowsOf(cpcs))) {
    const usual = quantile(Float64Array.from(rows, priceOf).sort(), 0.5);
    const isOdd = (row: number): boolean =>
      isOtherUnit(priceOf(row) / usual) || isOtherUnit(cpcs.number('priceSpan', row));
    const others = Float64Array.from(
      rows.filter((row) => !isOdd(row)),
      priceOf,
    ).sort();
    if (others.length >= FEWEST_TO_SPREAD && quantile(others, 0.75) > WIDEST_USUAL_SPREAD * quantile(others, 0.25))
      found.scattered.add(product);
    else for (const row of rows.filter(isOdd)) found.unitMix.add(row);
  }
  return found;
}

export function warningsOf(
  { outline, cpcs, productsInTwoFamilies }: RunInput,
  { unitMix, scattered }: Oddities,
  { meanErrorPercent }: Accuracy,
): string[] {
  const mixed = [...new Set([...unitMix].map((row) => cpcs.text('product').at(row)))];
  const unnamed = (['currency', 'unit'] as const).filter((kind) => outline[kind] === null);
  return [
    ...outline.warnings,
    outline.ignoredColumns.length > 0 &&
      `These columns are ignored: ${outline.ignoredColumns.join(', ')}. Map one to a field, or name it as a lever, to have it used.`,
    ...unnamed.map((kind) => `The file has no column "${kind}", so all its rows are taken to be in one ${kind}.`),
    productsInTwoFamilies.length > 0 &&
      `These products stand in two families or more: ${someOf(productsInTwoFamilies)}. Their customers are compared only within each family.`,
    mixed.length > 0 &&
      `The prices of these products look like a mix of units, such as per 1 and per 100: ${someOf(mixed)}. The CPCs that stand out get no recommendation: ${unitMix.size}.`,
    scattered.size > 0 &&
      `The prices of these products differ too widely to be compared, so they get no recommendation: ${someOf([...scattered])}.`,
    (meanErrorPercent ?? 0) > LARGEST_USUAL_ERROR &&
      "Comparable customers' prices differ widely. Check the currencies and units before you act on this run.",
  ].filter((warning) => warning !== false);
}
