import * as z from 'zod';
import type { Unit } from '../batches/batch.ts';
import { type Decimal, decimal, HUNDRED, plain } from '../decimal.ts';
import { documentNumber } from '../deliveries/notice.ts';
import type { BookedLine } from '../quotes/price-book.ts';
import { type PricePeriod, priceInForce } from '../quotes/price-in-force.ts';
import { sapUnitFrom } from '../units.ts';
import { decimalText, sameText } from '../values.ts';
import type { OrderDocument, OrderLine } from './document.ts';
import type { SapEntity } from './service.ts';

export const priceCheckSchema = z
  .object({
    line: z.string().describe("The buyer's number for the line."),
    outcome: z.enum(['matches', 'differs', 'no_quote', 'no_price', 'not_comparable']),
    ordered: decimalText
      .nullable()
      .describe("The buyer's price for one of the quote's unit; with no quote, for one of their own."),
    quoted: decimalText.nullable().describe('The price in force for that quantity.'),
    quote: z.string().nullable(),
    currency: z.string().nullable().describe("The quote's."),
    unit: z.string().nullable().describe("The quote's."),
  })
  .meta({ id: 'PriceCheck' });

export const orderedVolumeSchema = z.object({
  quote: z.string(),
  product: z.string(),
  finalConsignee: z.string().nullable(),
  /** In the quote's unit. */
  quantity: z.string(),
});

export type PriceCheck = z.output<typeof priceCheckSchema>;
export type OrderedVolume = z.output<typeof orderedVolumeSchema>;

/** One combination that is quoted to the buyer, under SAP's numbers. */
export interface QuotedCombination {
  material: string;
  /** The final consignee's PRS code. Null for the account's general price. */
  shipTo: string | null;
  currency: string;
  /** Where its region's prices go, if that is known. */
  salesOrganization: string | null;
  lines: readonly BookedLine[];
}

export interface PriceCheckData {
  quoted: readonly QuotedCombination[];
  units: readonly Unit[];
  unitRates: readonly { from: string; to: string; product: string; rate: string }[];
  tolerancePercent: string;
}

/** A quantity in another unit is `times / over` as much. Kept apart, so that comparing never divides. */
type Factor = { times: Decimal; over: Decimal };
const ONE = decimal('1');

/** Compares each line of an order with the price in force on its requested day. */
export function checkPrices(
  document: OrderDocument,
  salesOrder: SapEntity,
  data: PriceCheckData,
): { checks: PriceCheck[]; volumes: OrderedVolume[] } {
  const items = childrenOf(salesOrder, 'to_Item');
  const factorOf = factorsFrom(data);
  const volumes: OrderedVolume[] = [];
  const checks = document.lines.map((line, at): PriceCheck => {
    const price = line.price === 'unreadable' ? undefined : line.price;
    const found = bestPrice(
      data.quoted,
      items[at] ?? {},
      salesOrder,
      line.requested?.day ?? document.issuedOn,
      price?.currency ?? document.currency,
    );
    if (!found) {
      const ordered = price ? quotient(decimal(price.amount), decimal(price.per)) : null;
      return {
        line: line.number,
        outcome: line.price ? 'no_quote' : 'no_price',
        ordered,
        quoted: null,
        quote: null,
        currency: null,
        unit: null,
      };
    }
    const {
      quote,
      currency,
      line: { product, finalConsignee, unit = null },
    } = found;
    const intoQuoteUnit = (from: string): Factor | undefined => (unit ? factorOf(from, unit, product) : undefined);
    const factor = intoQuoteUnit(line.unit);
    if (factor)
      volumes.push({
        quote,
        product,
        finalConsignee,
        quantity: quotient(factor.times.times(line.quantity), factor.over),
      });
    const quoted = priceForQuantity(found, line, factor);
    const check = { line: line.number, ordered: null, quoted, quote, currency, unit };
    if (!line.price) return { ...check, outcome: 'no_price' };
    const basis = price && sameText(price.currency, currency) ? intoQuoteUnit(price.unit) : undefined;
    if (!price || !basis || !quoted) return { ...check, outcome: 'not_comparable' };

    const [paid, units] = [basis.over.times(price.amount), basis.times.times(price.per)];
    const due = units.times(quoted);
    const isWithin = paid.minus(due).abs().times(HUNDRED).lte(due.times(data.tolerancePercent));
    return { ...check, outcome: isWithin ? 'matches' : 'differs', ordered: quotient(paid, units) };
  });
  return { checks, volumes };
}

export function childrenOf(entity: SapEntity, navigation: string): SapEntity[] {
  const children = entity[navigation];
  return typeof children === 'object' ? children.results : [];
}

function shipToOf(entity: SapEntity): unknown {
  return childrenOf(entity, 'to_Partner').find(({ PartnerFunction }) => PartnerFunction === 'SH')?.Customer;
}

/** The ship-to's own price comes first. Then one in the buyer's currency, and then one of the order's sales organization. */
function bestPrice(
  quoted: readonly QuotedCombination[],
  item: SapEntity,
  order: SapEntity,
  day: string,
  currency: string,
): (PricePeriod & { currency: string }) | undefined {
  const isSame = (ours: string, saps: unknown): boolean => documentNumber(ours) === documentNumber(String(saps ?? ''));
  const shipTo = shipToOf(item) ?? shipToOf(order) ?? order.SoldToParty;
  const rank = (each: QuotedCombination): number =>
    4 * Number(each.shipTo !== null) +
    2 * Number(sameText(each.currency, currency)) +
    Number(each.salesOrganization === order.SalesOrganization);
  return quoted
    .filter((each) => isSame(each.material, item.Material) && (each.shipTo === null || isSame(each.shipTo, shipTo)))
    .sort((one, other) => rank(other) - rank(one))
    .flatMap((each) => {
      const period = priceInForce(each.lines, day);
      return period ? { ...period, currency: each.currency } : [];
    })[0];
}

/** Null if the price depends on a quantity that cannot be converted. */
function priceForQuantity(
  { line: { price, orderVolumes } }: PricePeriod,
  { quantity }: OrderLine,
  factor: Factor | undefined,
): string | null {
  if (!factor) return orderVolumes.length > 0 ? null : price;
  const scaled = factor.times.times(quantity);
  const volume = orderVolumes.find(
    ({ from, to }) => scaled.gte(factor.over.times(from)) && (to === null || scaled.lte(factor.over.times(to))),
  );
  return volume?.price ?? price;
}

/** A product's own row wins, and a row also serves the other way round. */
function factorsFrom({
  units,
  unitRates,
}: PriceCheckData): (from: string, to: string, product: string) => Factor | undefined {
  const sapUnitOf = sapUnitFrom(units);
  const isSame = (one: string, other: string): boolean => sameText(sapUnitOf(one) ?? one, sapUnitOf(other) ?? other);
  return (from, to, product) => {
    if (isSame(from, to)) return { times: ONE, over: ONE };
    for (const rows of [product, '*'].map((owner) => unitRates.filter((row) => row.product === owner))) {
      const forwards = rows.find((row) => isSame(row.from, from) && isSame(row.to, to));
      if (forwards) return { times: decimal(forwards.rate), over: ONE };
      const backwards = rows.find((row) => isSame(row.from, to) && isSame(row.to, from));
      if (backwards) return { times: ONE, over: decimal(backwards.rate) };
    }
    return undefined;
  };
}

/** For display: cut off after ten decimals. */
function quotient(one: Decimal, other: Decimal): string {
  return plain(one.times('1e6').div(other).times('1e-6'));
}
