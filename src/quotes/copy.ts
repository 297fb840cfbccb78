import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { Problem } from '../platform/http/problem.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import { identifier, isoDate, type Quote } from '../rules/index.ts';
import { createDraft, type Saved } from './drafts.ts';
import { owns, quoteToChange } from './ownership.ts';
import type { QuoteRequest, QuoteServices } from './services.ts';

export const copySchema = z.strictObject({
  id: identifier.describe('Of the new quote.'),
  validFrom: isoDate.nullish(),
  validToInternal: isoDate.nullish(),
  validToExternal: isoDate
    .nullish()
    .describe("By default the original's, or `validToInternal` if that does not fit the new dates."),
});

type Copy = z.output<typeof copySchema>;

export async function copyQuote(
  services: QuoteServices,
  request: Pick<QuoteRequest, 'id' | 'caller'>,
  copy: Copy,
): Promise<Saved> {
  const { quotes } = services;
  const { value: original } = await quoteToChange(services, request);
  const quote = withDates((await quotes.contentOf(original)).quote, copy);
  return retryOnConflict(async () => {
    const existing = (await quotes.records.get(copy.id))?.value;
    if (!existing)
      return { record: await createDraft(services, copy.id, request.caller, quote, original), isNew: true };
    const isRepeat =
      existing.copiedFrom === original.id &&
      existing.revision === 1 &&
      owns(request.caller.actor, existing) &&
      isDeepStrictEqual((await quotes.contentOf(existing)).quote, quote);
    if (isRepeat) return { record: existing, isNew: false };
    throw new Problem(409, 'QUOTE_EXISTS', `There is a quote ${copy.id} already. Give the copy another id.`);
  });
}

function withDates(quote: Quote, copy: Copy): Quote {
  const validFrom = copy.validFrom ?? quote.validFrom;
  const validToInternal = copy.validToInternal ?? quote.validToInternal;
  const stillFits = validFrom <= quote.validToExternal && quote.validToExternal <= validToInternal;
  const validToExternal = copy.validToExternal ?? (stillFits ? quote.validToExternal : validToInternal);
  return { ...quote, validFrom, validToInternal, validToExternal };
}
