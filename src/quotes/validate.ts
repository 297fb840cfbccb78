import { type Evaluation, type Quote, withLastQuotedPrices } from '../rules/index.ts';
import { evaluateAtTodaysPrices } from './evaluating.ts';
import type { QuoteServices } from './services.ts';

export async function validateQuote({ config, priceBooks, clock }: QuoteServices, quote: Quote): Promise<Evaluation> {
  const { evaluation, region } = await evaluateAtTodaysPrices(config, quote);
  const book = await priceBooks.read({ ...quote, region });
  return withLastQuotedPrices(evaluation, quote, book, { businessDate: clock.today() });
}
