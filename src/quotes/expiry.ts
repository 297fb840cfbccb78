import { pMapIterable } from 'p-map';
import * as z from 'zod';
import type { Actor } from '../platform/http/auth.ts';
import { type PageQuery, takePage } from '../platform/http/paging.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import { ifUnreadable } from '../platform/storage/formats.ts';
import type { Candidate } from '../platform/storage/indexed-records.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { isOverdue } from '../rules/index.ts';
import { activeLinesOf, caughtUp } from './catch-up.ts';
import { changeQuote } from './change-quote.ts';
import { EXPIRING } from './lists.ts';
import { type QuoteRecord, quoteSummarySchema } from './records.ts';
import type { QuoteServices } from './services.ts';
import { summaryOf } from './summary.ts';
import { failureSchema } from './sweep-store.ts';

/** The quotes whose last valid day is before the date. Nothing else is read. */
export function dueOn({ quotes }: QuoteServices, date: string, after?: string): AsyncIterable<Candidate<QuoteRecord>> {
  return quotes.records.candidates(EXPIRING, { after, before: keyOf(date) });
}

/** Answers how many lines it deactivated; undefined if the quote turns out not to be due. */
export function expireIfDue(
  services: QuoteServices,
  { read }: Candidate<QuoteRecord>,
  { businessDate, by, via }: Actor & { businessDate: string },
): Promise<number | undefined> {
  return retryOnConflict(async () => {
    const held = await read();
    let lines: number | undefined;
    if (!held) return undefined;
    await changeQuote(services, held, async (quote, book) => {
      if (!isOverdue(quote, businessDate)) return undefined;
      lines = activeLinesOf(quote, book).filter(Boolean).length;
      return {
        action: 'expire',
        deed: { by, via, at: services.clock.now().toISOString() },
        changes: { status: 'closed_expired', closedReason: 'expired' },
        reason: `Its last valid day was ${quote.validToInternal}.`,
      };
    });
    return lines;
  });
}

export const previewSchema = z.object({
  dryRun: z.literal(true),
  businessDate: z.string(),
  quotesExpired: z.int().describe('On this page.'),
  linesDeactivated: z.int().describe('On this page.'),
  failures: z.array(failureSchema),
  items: z.array(quoteSummarySchema.extend({ activeLines: z.int() })),
  next: z.string().nullable(),
});

type Preview = z.output<typeof previewSchema>;

export async function previewSweep(
  services: QuoteServices,
  { asOf: businessDate = services.clock.today(), cursor, limit }: PageQuery & { asOf?: string },
): Promise<Preview> {
  const look = async ({
    id,
    read,
  }: Candidate<QuoteRecord>): Promise<Preview['items' | 'failures'][number] | undefined> => {
    try {
      const held = await read();
      if (!held) return undefined;
      const book = await services.priceBooks.read(held.value);
      const { record } = caughtUp(held.value, book);
      const activeLines = activeLinesOf(record, book).filter(Boolean).length;
      return isOverdue(record, businessDate) ? { ...(await summaryOf(services, record)), activeLines } : undefined;
    } catch (error) {
      return { quote: id, message: ifUnreadable(error).message };
    }
  };
  const due = dueOn(services, businessDate, cursor);
  const page = await takePage(
    pMapIterable(due, async (each) => ({ row: each.row, value: await look(each) }), { concurrency: 16 }),
    limit,
  );
  const items = page.items.filter((item) => 'activeLines' in item);
  return {
    dryRun: true,
    businessDate,
    quotesExpired: items.length,
    linesDeactivated: items.reduce((sum, { activeLines }) => sum + activeLines, 0),
    failures: page.items.filter((item) => 'message' in item),
    items,
    next: page.next,
  };
}
