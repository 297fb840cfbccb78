import * as z from 'zod';
import { Conflict, retryOnConflict } from '../platform/storage/faults.ts';
import { finalConsigneeOf, pricesEndedBy } from '../rules/index.ts';
import { finishAttempt, isAttempting, markAttempt, settleAttempt } from './booking.ts';
import { caughtUp } from './catch-up.ts';
import { presentEvaluation } from './evaluating.ts';
import { assertAllowed, isMadeAlready } from './guards.ts';
import { quoteToChange } from './ownership.ts';
import type { BookedActivation } from './price-books.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteRequest, QuoteServices } from './services.ts';

export async function activateQuote(
  services: QuoteServices,
  request: QuoteRequest,
  { isOfImport = false } = {},
): Promise<QuoteRecord> {
  const { priceBooks, clock } = services;
  let isBooking = false;
  return retryOnConflict(async () => {
    const read = await quoteToChange(services, request);
    const book = await priceBooks.read(read.value);
    if (book.bookingOf(request.id) && (isBooking || read.value.activationAttempt)) {
      return caughtUp((await settleAttempt(services, read, book)).value, book).record;
    }

    const { record } = caughtUp(read.value, book);
    if (isMadeAlready('activate', record, request, clock.today())) return record;
    assertAllowed('activate', record, request, clock.today());
    const held = await markAttempt(services, 'activation', read, book);
    const terms = await termsToBook(services, record);
    if (!isAttempting('activation', held.value, book)) throw new Conflict('The attempt was settled by another request');
    isBooking = true;
    await priceBooks.append(book, {
      kind: 'activation',
      quote: record.id,
      comment: request.comment ?? null,
      ...request.caller.actor,
      at: clock.now().toISOString(),
      businessDate: clock.today(),
      ...terms,
      ...(isOfImport && { isOfImport }),
    });
    return (await finishAttempt(services, held, book)).value;
  });
}

export const activationPreviewSchema = z
  .object({
    dryRun: z.literal(true),
    ends: z.array(
      z.object({
        quote: z.string(),
        product: z.string(),
        finalConsignee: z.string().nullable(),
        until: z.string().describe('The last day of that price.'),
        daysWithoutPrice: z
          .int()
          .describe('Before the new price starts, or after it ends while the old one would have run.'),
      }),
    ),
  })
  .meta({ id: 'ActivationPreview' });

/** It is refused where the activation would be. */
export async function previewActivation(
  services: QuoteServices,
  request: QuoteRequest,
): Promise<z.output<typeof activationPreviewSchema>> {
  const today = services.clock.today();
  const { value: stored } = await quoteToChange(services, request);
  const book = await services.priceBooks.readWhole(stored);
  const { record } = caughtUp(stored, book);
  if (isMadeAlready('activate', record, request, today)) return { dryRun: true, ends: [] };
  assertAllowed('activate', record, request, today);
  const { lines, validFrom, validToInternal } = await termsToBook(services, record);
  return { dryRun: true, ends: pricesEndedBy(book, lines, { from: validFrom, until: validToInternal }, today) };
}

async function termsToBook(
  { quotes, config }: QuoteServices,
  record: QuoteRecord,
): Promise<Pick<BookedActivation, 'lines' | 'market' | 'validToInternal'> & { validFrom: string }> {
  const content = await quotes.contentOf(record);
  const { quote } = content;
  const evaluation = content.evaluation && (await presentEvaluation(config, content));
  const lines = quote.lines.map((line, index) => {
    const { quotePrice: price, unit = null } = evaluation?.lines[index] ?? {};
    if (!price) throw new Error('An approved quote has a line without a price');
    const { product, orderVolumes } = line;
    return { product, finalConsignee: finalConsigneeOf(line, quote), price, unit, orderVolumes };
  });
  const { account, region, currency, validToInternal } = record;
  return { market: { account, region, currency }, validFrom: quote.validFrom, validToInternal, lines };
}
