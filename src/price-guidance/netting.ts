import { compareText } from '../rules/index.ts';
import { type Exact, exact, totalOf } from './money.ts';

/** A row of one CPC, in the run's currency and unit. A credit has a negative volume, a negative value, or both. */
export interface Line {
  date: string;
  volume: Exact;
  value: Exact;
}

export interface Netted<Each extends Line> {
  volume: Exact;
  price: Exact;
  /** What was paid on the last day with a sale that still stands. */
  latestPrice: Exact;
  /** The sales that still stand, oldest first, each with the volume that was not sent back. */
  sales: Standing<Each>[];
  /** Credits from before its first sale. They belong to an earlier year. */
  unused: Each[];
}

interface Standing<Each> {
  line: Each;
  price: number;
  volume: Exact;
}

/** A credit note's own rounding moves its price by less than this share. */
const SAME_PRICE = 0.001;
/** A return is looked for among this many sales, which keeps time linear. */
const SALES_SEARCHED = 2000;
const ZERO = exact(0);

const priceOf = ({ value, volume }: Line): number => Math.abs(value.toNumber() / volume.toNumber());

/** Sets a CPC's credits against its sales. Undefined if nothing is left. */
export function net<Each extends Line>(given: readonly Each[]): Netted<Each> | undefined {
  const lines = given.toSorted(
    (one, other) => compareText(one.date, other.date) || one.volume.cmp(other.volume) || one.value.cmp(other.value),
  );
  const isSale = ({ volume, value }: Line): boolean => volume.gt(ZERO) && value.gt(ZERO);
  const all = lines.filter(isSale).map((line) => ({ line, price: priceOf(line), volume: line.volume }));
  const [first] = all;
  if (!first) return undefined;
  const credits = lines.filter((line) => !isSale(line) && line.date >= first.line.date);

  const returned = { volume: ZERO, value: ZERO };
  let adjustment = ZERO;
  for (const credit of credits) {
    if (credit.volume.gte(ZERO)) {
      // With a volume above zero, it is a reversal only if it mirrors a sale.
      if (credit.volume.eq(ZERO) || !reverse(all, credit)) adjustment = adjustment.plus(credit.value);
    } else if (!reverse(all, credit)) {
      const rest = takeBack(all, credit);
      returned.volume = returned.volume.plus(rest);
      returned.value = returned.value.plus(credit.value.times(rest).div(credit.volume).abs());
    }
  }

  const sales = all.filter(({ volume }) => volume.gt(ZERO));
  const volume = totalOf(sales.map((sale) => sale.volume)).minus(returned.volume);
  if (volume.lte(ZERO)) return undefined;
  const invoiced = returned.volume.eq(ZERO)
    ? averagePrice(sales)
    : withinPricesOf(sales, totalOf(sales.map(standingValue)).minus(returned.value).div(volume));
  const price = adjustment.eq(ZERO) ? invoiced : invoiced.plus(adjustment.div(volume));
  if (price.lte(ZERO)) return undefined;
  const last = sales.filter(({ line }) => line.date === sales.at(-1)?.line.date);
  const lastPrice = last.length === sales.length ? invoiced : averagePrice(last);
  // A credit for value alone lowers every price of the year alike.
  const latestPrice = price === invoiced ? lastPrice : lastPrice.times(price).div(invoiced);
  return {
    volume,
    price,
    latestPrice,
    sales,
    unused: lines.filter((line) => !isSale(line) && line.date < first.line.date),
  };
}

function standingValue({ line, volume }: Standing<Line>): Exact {
  return volume === line.volume ? line.value : line.value.times(volume).div(line.volume);
}

function averagePrice(sales: readonly Standing<Line>[]): Exact {
  return totalOf(sales.map(standingValue)).div(totalOf(sales.map(({ volume }) => volume)));
}

/** A return at another price than was paid must not leave a price that nobody paid. */
function withinPricesOf(sales: readonly Standing<Line>[], price: Exact): Exact {
  const prices = Float64Array.from(sales, (sale) => sale.price).sort();
  const [lowest = 0, highest = 0] = [prices[0], prices.at(-1)];
  return price.lt(lowest) ? exact(lowest) : price.gt(highest) ? exact(highest) : price;
}

/** The sales at the credit's price: those before it first, and of those the latest. */
function atPriceOf<Each extends Line>(sales: readonly Standing<Each>[], credit: Line): Standing<Each>[] {
  const price = priceOf(credit);
  const matching = sales.slice(-SALES_SEARCHED).filter((sale) => Math.abs(sale.price / price - 1) < SAME_PRICE);
  const isBefore = ({ line }: Standing<Each>): boolean => line.date <= credit.date;
  return [...matching.filter(isBefore).reverse(), ...matching.filter((sale) => !isBefore(sale))];
}

/** Cancels the one sale that the credit mirrors, if there is one. */
function reverse(sales: readonly Standing<Line>[], credit: Line): boolean {
  const mirrored = atPriceOf(sales, credit).find(({ volume }) => volume.eq(credit.volume.abs()));
  if (mirrored) mirrored.volume = ZERO;
  return mirrored !== undefined;
}

/** Takes a return off the sales at its price, and answers the volume for which there was none. */
function takeBack(sales: readonly Standing<Line>[], credit: Line): Exact {
  let rest = credit.volume.abs();
  for (const sale of atPriceOf(sales, credit)) {
    if (rest.eq(ZERO)) break;
    const taken = rest.lt(sale.volume) ? rest : sale.volume;
    sale.volume = sale.volume.minus(taken);
    rest = rest.minus(taken);
  }
  return rest;
}
