import { decimal, plain } from '../decimal.ts';
import type { Place } from './elements.ts';

/** `amount` for `per` of the unit. */
export interface RequestedPrice {
  amount: string;
  currency: string;
  per: string;
  unit: string;
}

/** In the order of preference. The other types are freight, taxes and the like, and not the goods' price. */
const PRICE_TYPES = ['NetPrice', 'GrossPrice', 'FOBPrice', 'FOBOriginPrice', 'FOBDestinationPrice'];

/** The schema's type is a double, so 1.8E4 is a number. */
export function numberOf(value: string | null): string | undefined {
  const written = /^\+?((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?)$/i.exec(value ?? '')?.[1];
  return written && plain(decimal(written));
}

/** A lump sum is for the line's whole quantity. A price that cannot be read refuses no order, since SAP does not get it. */
export function readRequestedPrice(
  line: Place,
  whole: { quantity: string; unit: string },
): RequestedPrice | 'unreadable' | null {
  const pricings = line
    .leniently()
    .all('RequestedPrice')
    .flatMap((price) => price.all('Pricing'));
  const [pricing] = PRICE_TYPES.flatMap((type) =>
    pricings.filter((each) => (each.attribute('PriceType') ?? 'NetPrice') === type),
  );
  if (!pricing) return null;
  const perUnit = pricing.maybe('PricingPerUnit');
  const money = (perUnit.exists ? perUnit : pricing.maybe('PricingLumpSum')).maybe('MonetaryAmount');
  const basis = perUnit.maybe('PriceBasis/Measurement');
  const amount = numberOf(money.maybe('MonetaryValue').value());
  const currency = money.maybe('CurrencyCode').value();
  const per = perUnit.exists ? numberOf(basis.maybe('MeasurementValue').value()) : whole.quantity;
  const unit = perUnit.exists ? basis.maybe('UnitOfMeasureCode').value() : whole.unit;
  return amount && currency && per && per !== '0' && unit ? { amount, currency, per, unit } : 'unreadable';
}
