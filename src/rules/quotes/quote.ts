import * as z from 'zod';
import {
  decimalText,
  identifier,
  isoDate,
  LONGEST_IDENTIFIER,
  nullableText,
  optionalIdentifier,
  optionalText,
  signedDecimal,
  unsignedDecimal,
} from '../values.ts';

export const MOST_LINES: number = 500;
const MOST_ORDER_VOLUMES = 50;
const LONGEST_DESCRIPTION = 32_000;
const UPPER_END = 'Inclusive. Null means no upper end.';

const orderVolumeSchema = z.strictObject({
  from: unsignedDecimal,
  to: unsignedDecimal.nullable().default(null).describe(UPPER_END),
  price: signedDecimal,
});

const paymentTerm = {
  deviatedPaymentTerm: optionalText(),
  paymentTermRationale: optionalText(),
  paymentTermDescription: optionalText(LONGEST_DESCRIPTION),
};

const lineSchema = z.strictObject({
  id: optionalIdentifier,
  product: identifier,
  annualVolume: unsignedDecimal,
  price: signedDecimal.nullable().default(null).describe('Defaults to the reference price.'),
  discount: unsignedDecimal.nullable().default(null).describe('An amount per unit, taken off the price.'),
  discountRationale: optionalText(),
  discountDescription: optionalText(LONGEST_DESCRIPTION),
  finalConsignee: nullableText(LONGEST_IDENTIFIER)
    .optional()
    .describe("Left out, a new line takes the quote's. Null means none."),
  pricingMarket: optionalText(),
  endUse: optionalText(),
  marketSegment: optionalText(),
  deviatedIncoterm: optionalText(),
  ...paymentTerm,
  pricePerReleaseOrder: z
    .boolean()
    .nullish()
    .transform((set) => set ?? false)
    .pipe(z.boolean()),
  orderVolumes: z
    .array(orderVolumeSchema)
    .max(MOST_ORDER_VOLUMES)
    .nullish()
    .transform((volumes) => volumes ?? [])
    .pipe(z.array(z.object({ from: decimalText, to: decimalText.nullable().describe(UPPER_END), price: decimalText }))),
});

export const quoteSchema = z
  .strictObject({
    account: identifier,
    region: identifier,
    currency: identifier,
    finalConsignee: optionalIdentifier,
    validFrom: isoDate,
    validToInternal: isoDate,
    validToExternal: isoDate,
    ...paymentTerm,
    lines: z.array(lineSchema).max(MOST_LINES).default([]),
  })
  .meta({ id: 'Quote' });

export type Quote = z.output<typeof quoteSchema>;
export type QuoteLine = z.output<typeof lineSchema>;
export type OrderVolume = z.output<typeof orderVolumeSchema>;

export function finalConsigneeOf(line: QuoteLine, quote: Quote): string | null {
  return line.finalConsignee === undefined ? quote.finalConsignee : line.finalConsignee;
}
