import * as z from 'zod';
import { type Decimal, decimal, plain, ZERO } from '../decimal.ts';
import type { ActivatedLine } from '../quotes/price-book.ts';
import { decimalText } from '../values.ts';

/** A price as SAP holds it: `amount` of the currency for `per` of the unit. */
export const rateSchema = z
  .object({
    amount: decimalText,
    currency: z.string(),
    per: decimalText,
    unit: z.string(),
    scales: z
      .array(z.object({ from: decimalText, amount: decimalText }))
      .describe('Each holds from its quantity up to the next.'),
  })
  .meta({ id: 'ConditionRate' });

export type Rate = z.output<typeof rateSchema>;

const PRICE_UNITS = ['1', '10', '100', '1000'];
/** SAP's smallest step of a quantity. */
const LEAST_QUANTITY = '0.001';
const QUANTITY = /^\d{1,12}(\.\d{1,3})?$/;

/** As ISO 4217 has them, up to the three that SAP's rate can hold. */
export function decimalsOf(currency: string): number {
  if (!/^[a-z]{3}$/i.test(currency)) return 2;
  const { maximumFractionDigits = 2 } = new Intl.NumberFormat('en', { style: 'currency', currency }).resolvedOptions();
  return Math.min(maximumFractionDigits, 3);
}

/** The line's order volumes as steps from zero up. Its own price fills the gaps, and holds above the last. */
function stepsOf({ price, orderVolumes }: ActivatedLine): { from: Decimal; price: string }[] {
  const steps: { from: Decimal; price: string }[] = [];
  let next: Decimal | undefined = ZERO;
  for (const volume of orderVolumes.toSorted((one, other) => decimal(one.from).cmp(other.from))) {
    if (next?.lt(volume.from)) steps.push({ from: next, price });
    steps.push({ from: decimal(volume.from), price: volume.price });
    next = volume.to === null ? undefined : decimal(volume.to).plus(LEAST_QUANTITY);
  }
  return next ? [...steps, { from: next, price }] : steps;
}

/** For the smallest quantity that says every price of the line exactly. Undefined if none does: nothing is rounded. */
export function rateOf(line: ActivatedLine, currency: string, unit: string): Rate | undefined {
  const steps = stepsOf(line);
  if (!steps.every(({ from }) => QUANTITY.test(plain(from)))) return undefined;
  const decimals = decimalsOf(currency);
  const fits = (amount: Decimal): boolean => amount.round(decimals).eq(amount) && amount.lt('1e9');
  const per = PRICE_UNITS.find((each) => steps.every(({ price }) => fits(decimal(price).times(each))));
  if (!per) return undefined;
  const scales = steps.map(({ from, price }) => ({ from: plain(from), amount: plain(decimal(price).times(per)) }));
  const amount = scales[0]?.amount ?? '';
  return { amount, currency: currency.toUpperCase(), per, unit, scales: line.orderVolumes.length > 0 ? scales : [] };
}

/** As in `11.25 EUR per 10 KG`. Two rates that read the same are the same. */
export function rateInWords({ amount, currency, per, unit, scales }: Rate): string {
  const steps = scales.map((scale) => `${scale.amount} from ${scale.from}`).join(', ');
  return `${amount} ${currency} per ${per} ${unit}${steps && ` (${steps})`}`;
}
