import type { Config } from '../config/config.ts';
import { type Evaluation, evaluateQuote, type Quote, regionAsPriced, withPresentSapAccounts } from '../rules/index.ts';
import { catalogueForQuote } from './master-data.ts';
import type { QuoteContent } from './records.ts';

/** `region` is spelt as the pricing settings spell it. */
export async function evaluateAtTodaysPrices(
  config: Config,
  quote: Quote,
  authors: readonly string[] = [],
): Promise<{ evaluation: Evaluation; region: string }> {
  const catalogue = await catalogueForQuote(await config.reader(), quote);
  return { evaluation: evaluateQuote(quote, catalogue, authors), region: regionAsPriced(quote, catalogue) };
}

/** The evaluation that submission has fixed, or else today's. */
export async function presentEvaluation(
  config: Config,
  { quote, evaluation: submitted }: QuoteContent,
  authors: readonly string[] = [],
): Promise<Evaluation> {
  if (!submitted) return (await evaluateAtTodaysPrices(config, quote, authors)).evaluation;
  if (submitted.canSendToSap && submitted.accountName !== null) return submitted;
  return withPresentSapAccounts(submitted, quote, await catalogueForQuote(await config.reader(), quote));
}
