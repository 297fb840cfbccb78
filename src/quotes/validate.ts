import type { Config } from '../config/config.ts';
import { type Body, jsonBody } from '../platform/http/bodies.ts';
import { Problem } from '../platform/http/problem.ts';
import {
  type Evaluation,
  evaluateQuote,
  MOST_LINES,
  type Quote,
  quoteSchema,
  withLastQuotedPrices,
} from '../rules/index.ts';
import { catalogueForQuote } from './master-data.ts';
import type { QuoteServices } from './services.ts';

export const quoteBody: Body<Quote> = jsonBody(quoteSchema, {
  limit(quote) {
    const { lines } = Object(quote);
    if (!Array.isArray(lines) || lines.length <= MOST_LINES) return;
    const message = `The quote has ${lines.length} lines; the limit is ${MOST_LINES}. Split it.`;
    throw new Problem(422, 'TOO_MANY_LINES', message, { errors: [{ path: 'lines', message }] });
  },
});

export async function evaluateAtTodaysPrices(config: Config, quote: Quote): Promise<Evaluation> {
  return evaluateQuote(quote, await catalogueForQuote(await config.reader(), quote));
}

export async function validateQuote({ config, priceBooks, clock }: QuoteServices, quote: Quote): Promise<Evaluation> {
  const [evaluation, book] = await Promise.all([evaluateAtTodaysPrices(config, quote), priceBooks.read(quote)]);
  return withLastQuotedPrices(evaluation, quote, book, { businessDate: clock.today() });
}
