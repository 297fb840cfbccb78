import { Columns } from '../platform/storage/columns.ts';
import { yearsBefore } from '../rules/index.ts';
import { rounded, sum } from '../rules/price-guidance/statistics.ts';
import { remembering } from '../sheets/remembering.ts';
import { leverColumn } from './cpc-table.ts';
import { byCpc, type Row } from './grouped-sales.ts';
import type { LeftOut, Reason } from './left-out.ts';
import { type Measure, measureOf } from './measure.ts';
import { asPrice, asVolume, type Exact, exact, ONE } from './money.ts';
import { type Line, type Netted, net } from './netting.ts';
import type { Rate } from './rates.ts';
import { FACTS, placeOf, type Sales } from './sales.ts';
import { prevailingTraits, traitReader } from './traits.ts';

interface Terms {
  asOf: string;
  currency?: string | undefined;
  unit?: string | undefined;
  minVolume: string;
  levers: readonly string[];
}

export interface Combined {
  /** By product and customer, so that nothing depends on the order of the rows. */
  cpcs: Columns;
  currency: string | null;
  unit: string | null;
  /** Those whose sales name more than one. */
  productsInTwoFamilies: string[];
}

const FIGURES = ['volume', 'currentPrice', 'latestPrice', 'orderSize', 'meanDay', 'lastDay', 'priceSpan'] as const;
type Cpc = Record<(typeof FIGURES)[number], number> & { customer: string; product: string; traits: readonly string[] };

const CPCS_A_STEP = 5000;
const dayOf = remembering((date: string) => ({ day: Date.parse(date) / 86_400_000 }));

/** Nets twelve months of sales into CPCs, in one currency and unit. The sums are exact. It awaits `pause` now and then. */
export async function combine(
  parts: readonly Sales[],
  terms: Terms,
  rates: { currency: Rate; unit: Rate },
  leftOut: LeftOut,
  pause: () => Promise<void>,
): Promise<Combined> {
  const leave = (reason: Reason, [sales, at]: Row, detail?: string): void =>
    leftOut.add(reason, placeOf(sales, at), detail);
  const yearBefore = yearsBefore(terms.asOf, 1);
  function* priced(onOther?: typeof leave): Iterable<Row> {
    for (const sales of parts) {
      const isInPeriod = sales.columns.text('date').where((date) => date > yearBefore && date <= terms.asOf);
      for (let at = 0; at < sales.columns.rows; at++) {
        const reason = isInPeriod(at) ? whyNoPrice(sales, at) : 'OUTSIDE_PERIOD';
        if (reason) onOther?.(reason, [sales, at]);
        else yield [sales, at];
      }
    }
  }
  const money = measureOf(priced(), 'currency', terms.currency, 'EUR', rates.currency);
  const quantity = measureOf(priced(), 'unit', terms.unit, 'KG', rates.unit);
  await pause();
  function* usable(): Iterable<Row> {
    for (const row of priced(leave)) {
      if (!money.rateOf(...row)) leave('UNKNOWN_CURRENCY', row, money.lacking(...row));
      else if (!quantity.rateOf(...row)) leave('UNKNOWN_UNIT', row, quantity.lacking(...row));
      else yield row;
    }
  }

  const traitsOf = traitReader(parts, terms.levers);
  const cpcs: Cpc[] = [];
  const familyOf = new Map<string, string | undefined>();
  const inTwoFamilies = new Set<string>();
  let seen = 0;
  for (const { customer, product, rows } of byCpc(parts, usable())) {
    if (seen++ % CPCS_A_STEP === 0) await pause();
    const netted = net(rows.map((row) => lineOf(row, money, quantity)));
    if (!netted || netted.volume.lt(terms.minVolume)) {
      for (const row of rows) leave(netted ? 'UNDER_MIN_VOLUME' : 'CREDIT_NOTE', row);
      continue;
    }
    for (const { row } of netted.unused) leave('CREDIT_NOTE', row);
    const sales = netted.sales.map(({ line, volume }) => ({ traits: traitsOf(line.row), volume }));
    for (const { traits } of sales) {
      if (!familyOf.has(product)) familyOf.set(product, traits[0]);
      else if (familyOf.get(product) !== traits[0]) inTwoFamilies.add(product);
    }
    cpcs.push({ customer, product, traits: prevailingTraits(sales), ...figuresOf(netted) });
  }
  return {
    cpcs: tableOf(cpcs, terms.levers),
    currency: money.name,
    unit: quantity.name,
    productsInTwoFamilies: [...inTwoFamilies],
  };
}

function whyNoPrice({ columns }: Sales, at: number): Reason | undefined {
  if (columns.number('value', at) !== 0) return undefined;
  return columns.number('volume', at) === 0 ? 'ZERO_VOLUME' : 'ZERO_PRICE';
}

function lineOf(row: Row, money: Measure, quantity: Measure): Line & { row: Row } {
  const [{ columns }, at] = row;
  const figure = (name: string, rate: Exact = ONE): Exact =>
    rate === ONE ? exact(columns.number(name, at)) : exact(columns.number(name, at)).times(rate);
  return {
    row,
    date: columns.text('date').at(at),
    volume: figure('volume', quantity.rateOf(...row)),
    value: figure('value', money.rateOf(...row)),
  };
}

function figuresOf({ volume, price, latestPrice, sales }: Netted<Line>): Record<(typeof FIGURES)[number], number> {
  const volumes = sales.map((sale) => sale.volume.toNumber());
  const byVolume = (figures: readonly number[]): number =>
    sum(figures.map((figure, at) => figure * (volumes[at] ?? 0))) / sum(volumes);
  const days = sales.map(({ line }) => dayOf(line.date).day);
  const prices = Float64Array.from(sales, (sale) => sale.price).sort();
  return {
    volume: Number(asVolume(volume)),
    currentPrice: Number(asPrice(price)),
    latestPrice: Number(asPrice(latestPrice)),
    // The size of the order in which a typical kilogram came: many small orders do not hide one large one.
    orderSize: Number(Math.exp(byVolume(sales.map(({ line }) => Math.log(line.volume.toNumber())))).toPrecision(6)),
    meanDay: rounded(byVolume(days), 1),
    lastDay: days.at(-1) ?? 0,
    priceSpan: (prices.at(-1) ?? 1) / (prices[0] ?? 1),
  };
}

function tableOf(cpcs: readonly Cpc[], levers: readonly string[]): Columns {
  const traits = [...FACTS, ...levers.map((_, at) => leverColumn(at))];
  return Columns.of(
    cpcs,
    {
      customer: ({ customer }) => customer,
      product: ({ product }) => product,
      ...Object.fromEntries(traits.map((name, at) => [name, (cpc: Cpc) => cpc.traits[at] ?? ''])),
    },
    Object.fromEntries(FIGURES.map((name) => [name, (cpc: Cpc) => cpc[name]])),
  );
}
