import type { Config } from '../config/config.ts';
import { type Evaluation, evaluateQuote, type Quote, withLastQuotedPrices } from '../rules/index.ts';
import { catalogueForQuote } from './master-data.ts';
import type { QuoteServices } from './services.ts';

export async function evaluateAtTodaysPrices(config: Config, quote: Quote): Promise<Evaluation> {
  return evaluateQuote(quote, await catalogueForQuote(await config.reader(), quote));
}

export async function validateQuote({ config, priceBooks, clock }: QuoteServices, quote: Quote): Promise<Evaluation> {
  const [evaluation, book] = await Promise.all([evaluateAtTodaysPrices(config, quote), priceBooks.read(quote)]);
  return withLastQuotedPrices(evaluation, quote, book, { businessDate: clock.today() });
}
