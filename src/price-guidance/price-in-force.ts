import * as z from 'zod';
import { accounts, accountsWithCode } from '../master-data/tables.ts';
import { compareText, decimalText } from '../rules/index.ts';
import type { PricingServices, QuotedPrice } from './services.ts';
import type { RunView } from './view.ts';

export const quotedPriceSchema = z
  .object({
    price: decimalText,
    currency: z.string(),
    unit: z.string().nullable(),
    quote: z.string(),
    until: z.string().describe('Its last day. The price can be raised after it.'),
  })
  .nullable()
  .describe("Today's price from the customer's quote, in that quote's currency and unit.");

/** Of several, the one in the reader's currency that lasts longest. None for a masked customer, whom the quote would name. */
export async function quotedPriceOf(
  { config, pricesInForce }: PricingServices,
  view: RunView,
  row: number,
  mayUnmask = false,
): Promise<QuotedPrice | null> {
  if (view.masking.isConfidential(row) && !mayUnmask) return null;
  const [customer, product] = [view.unmasked.cpcs.text('customer').at(row), view.unmasked.cpcs.text('product').at(row)];
  const reader = await config.reader();
  const byId = await reader.row(accounts, customer);
  const buyers = byId ? [byId] : await accountsWithCode(reader, customer);
  const prices = (await Promise.all(buyers.map(({ id }) => pricesInForce(id, product)))).flat();
  const rank = ({ currency, until }: QuotedPrice): string => `${Number(currency === view.currency)}${until}`;
  return quotedPriceSchema.parse(prices.sort((one, other) => compareText(rank(other), rank(one)))[0] ?? null);
}
