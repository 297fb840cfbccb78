import pMap from 'p-map';
import { eventOf } from '../events/definition.ts';
import { inChunks } from '../platform/scheduling/chunks.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import type { Candidate } from '../platform/storage/indexed-records.ts';
import { keyOf } from '../platform/storage/keys.ts';
import type { Log } from '../platform/telemetry/log.ts';
import { addDays, linesWithoutSuccessor } from '../rules/index.ts';
import { quoteExpiring } from './events.ts';
import { EXPIRING, FINDER, NOT_UPGRADED, SECTION } from './lists.ts';
import { askForApproval } from './mail.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteServices } from './services.ts';

/** For the sweep and the reminders together. Azure ends a request after 230 seconds. */
const SECONDS_ALLOWED = 220;

/** Reminds approvers, and announces prices that end soon. What it has no time for, the next sweep does. */
export async function remindPeople(services: QuoteServices, log: Log): Promise<void> {
  const { quotes, clock, settings } = services;
  const visit = async (
    candidates: AsyncIterable<Candidate<QuoteRecord>>,
    act: (quote: Candidate<QuoteRecord>) => Promise<void>,
  ): Promise<void> => {
    const deadline = performance.now() + (SECONDS_ALLOWED - settings.SWEEP_SECONDS) * 1000;
    for await (const chunk of inChunks(candidates, 50)) {
      await pMap(
        chunk,
        (quote) => act(quote).catch((error: unknown) => log.error('reminder failed', { quote: quote.id, error })),
        { concurrency: 8 },
      );
      if (performance.now() > deadline) return log.warn('reminders ran out of time');
    }
  };
  const remind = async ({ read }: Candidate<QuoteRecord>): Promise<void> => {
    const held = await read();
    if (held) await askForApproval(services, held.value, log);
  };
  const pending = keyOf('pending_approval');
  const waiting = settings.SMTP_URL
    ? [
        quotes.records.candidates(FINDER, { prefix: SECTION.all + pending }),
        quotes.records.candidates(NOT_UPGRADED, { prefix: pending }),
      ]
    : [];
  const [first, pastLast] = [keyOf(clock.today()), keyOf(addDays(clock.today(), settings.EXPIRY_NOTICE_DAYS + 1))];
  // A quote that a renewal has closed can still end with a gap before it.
  const closed = SECTION.ending('closed_expired');
  const ending = [
    quotes.records.candidates(EXPIRING, { after: first, before: pastLast }),
    quotes.records.candidates(FINDER, { after: closed + first, before: closed + pastLast }),
  ];
  await Promise.all([
    ...waiting.map((list) => visit(list, remind)),
    ...ending.map((list) => visit(list, (quote) => announceEnd(services, quote))),
  ]).catch((error: unknown) => log.error('reminders failed', { error }));
}

function announceEnd({ quotes, priceBooks, clock }: QuoteServices, { read }: Candidate<QuoteRecord>): Promise<void> {
  return retryOnConflict(async () => {
    const held = await read();
    if (!held?.value.bookedThrough) return;
    const {
      id: quote,
      account,
      accountName,
      owner,
      validToInternal: until,
      announcedEnds,
      products: named,
    } = held.value;
    const book = await priceBooks.readWhole(held.value);
    const places = linesWithoutSuccessor(book, quote).filter((at) => !announcedEnds.includes(at));
    if (places.length === 0) return;
    const products = (book.bookingOf(quote)?.activation.lines ?? [])
      .filter((_, at) => places.includes(at))
      .map(({ product, finalConsignee }) => ({
        product,
        finalConsignee,
        name: named.find(({ id }) => id === product)?.name ?? null,
      }));
    const event = eventOf(
      quoteExpiring,
      { subject: quote, occasion: announcedEnds.length, time: clock.now().toISOString() },
      { quote, account, accountName, owner, until, products },
    );
    await quotes.save(held, { record: { ...held.value, announcedEnds: [...announcedEnds, ...places] }, entries: [] }, [
      event,
    ]);
  });
}
