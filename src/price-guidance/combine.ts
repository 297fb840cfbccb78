import { Problem } from '../platform/http/problem.ts';
import { compareText, compositeKey, groupBy, yearsBefore } from '../rules/index.ts';
import { FACTS, type Sale } from './history.ts';
import type { LeftOut, Reason } from './left-out.ts';
import { type Measure, measureOf } from './measure.ts';
import { asPrice, asVolume, type Exact, exact, ONE, totalOf } from './money.ts';
import type { Rate } from './rates.ts';
import type { Cpc } from './records.ts';
import { type Spellings, spellingsIn } from './spellings.ts';

interface Terms {
  asOf: string;
  currency?: string | undefined;
  unit?: string | undefined;
  minVolume: string;
}

export interface Combined {
  /** By product and customer, so that nothing depends on the order of the rows. */
  cpcs: Cpc[];
  asOf: string;
  currency: string | null;
  unit: string | null;
}

/** Sums twelve months of sales into CPCs, in one currency and unit. The sums are exact. */
export function combine(
  sales: readonly Sale[],
  terms: Terms,
  rates: { currency: Rate; unit: Rate },
  leftOut: LeftOut,
): Combined {
  const { asOf } = terms;
  const yearBefore = yearsBefore(asOf, 1);
  const priced = sales.filter((sale) => {
    const reason = sale.date > asOf || sale.date <= yearBefore ? 'OUTSIDE_PERIOD' : whyNoSale(sale);
    if (reason) leftOut.add(reason, sale.row);
    return !reason;
  });
  const money = measureOf(priced, 'currency', terms.currency, 'EUR', rates.currency);
  const quantity = measureOf(priced, 'unit', terms.unit, 'KG', rates.unit);
  const usable = priced.filter((sale) => {
    if (!money.rateOf(sale)) leftOut.add('UNKNOWN_CURRENCY', sale.row, money.lacking(sale));
    else if (!quantity.rateOf(sale)) leftOut.add('UNKNOWN_UNIT', sale.row, quantity.lacking(sale));
    else return true;
    return false;
  });

  const spell = spellingsIn(usable);
  const groups = groupBy(usable, (sale) => compositeKey(spell.product(sale.product), spell.customer(sale.customer)));
  const cpcs = [...groups.values()].flatMap((rows) => {
    const cpc = cpcOf(rows, spell, money, quantity);
    if (exact(cpc.volume).gte(terms.minVolume)) return cpc;
    for (const { row } of rows) leftOut.add('UNDER_MIN_VOLUME', row);
    return [];
  });
  cpcs.sort((one, other) => compareText(one.product, other.product) || compareText(one.customer, other.customer));
  return { cpcs, asOf, currency: money.name, unit: quantity.name };
}

function cpcOf(rows: readonly Sale[], spell: Spellings, money: Measure, quantity: Measure): Cpc {
  const volumeOf = (sale: Sale): Exact => exact(sale.volume).times(quantity.rateOf(sale) ?? ONE);
  const amountOf = (sale: Sale): Exact =>
    (sale.value ? exact(sale.value) : exact(sale.price).times(sale.volume)).times(money.rateOf(sale) ?? ONE);
  const volume = totalOf(rows.map(volumeOf));
  const traits = spell.traits.map((spelled, at) => spelled(prevailing(rows, at, volumeOf)));
  const facts = Object.fromEntries(FACTS.map((fact, at) => [fact, traits[at]])) as Pick<Cpc, (typeof FACTS)[number]>;
  return {
    customer: spell.customer(rows[0]?.customer ?? ''),
    product: spell.product(rows[0]?.product ?? ''),
    ...facts,
    levers: traits.slice(FACTS.length),
    volume: asVolume(volume),
    currentPrice: asPrice(totalOf(rows.map(amountOf)).div(volume)),
  };
}

function whyNoSale({ volume, value, price }: Sale): Reason | undefined {
  const [quantity, amount] = [Number(volume), Number(value || price)];
  if (quantity < 0 || amount < 0) return 'CREDIT_NOTE';
  if (quantity === 0) return 'ZERO_VOLUME';
  return amount === 0 ? 'ZERO_PRICE' : undefined;
}

/** Where a CPC's rows differ, the value with most of the volume. A blank counts only if there is no other. */
function prevailing(rows: readonly Sale[], at: number, volumeOf: (sale: Sale) => Exact): string {
  const first = rows[0]?.traits[at] ?? '';
  if (rows.every(({ traits }) => traits[at] === first)) return first;
  const shares = [...groupBy(rows, ({ traits }) => traits[at] ?? '')]
    .filter(([value]) => value)
    .map(([value, sales]) => ({ value, volume: totalOf(sales.map(volumeOf)) }));
  return (
    shares.sort((one, other) => other.volume.cmp(one.volume) || compareText(one.value, other.value))[0]?.value ?? ''
  );
}

/** One mistyped year would leave out all other sales, and replace the unit's guidance with next to nothing. */
export function lastDateOf(sales: readonly Sale[], today: string): string {
  const last = [...new Set(sales.map(({ date }) => date))].sort().at(-1) ?? today;
  const since = yearsBefore(last, 1);
  const within = sales.filter(({ date }) => date > since);
  if (since <= today || within.length >= sales.length / 2) return last;
  throw new Problem(
    422,
    'AS_OF_REQUIRED',
    `Row ${within[0]?.row} is dated ${within[0]?.date}, long after today and most other rows. Correct it, or give asOf.`,
  );
}
