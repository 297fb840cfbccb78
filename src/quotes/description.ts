import type { Evaluation, Quote } from '../rules/index.ts';
import type { QuoteRecord } from './records.ts';

export type Description = Pick<
  QuoteRecord,
  'account' | 'accountName' | 'currency' | 'validFrom' | 'validToInternal' | 'products' | 'annualValue'
>;

/** What a list shows of a quote's content, so that it need not read that. */
export function descriptionOf(quote: Quote, { accountName, annualValue, lines }: Evaluation): Description {
  const { account, currency, validFrom, validToInternal } = quote;
  const products = new Map(
    quote.lines.map(({ product: id }, at) => [
      id,
      { id, name: lines[at]?.productName ?? null, unit: lines[at]?.unit ?? null },
    ]),
  );
  return { account, accountName, currency, validFrom, validToInternal, products: [...products.values()], annualValue };
}
