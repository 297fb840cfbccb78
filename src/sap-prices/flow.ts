import { createHash } from 'node:crypto';
import pMap from 'p-map';
import { eventOf } from '../events/definition.ts';
import { type Attempt, type Flow, MS_AN_INVOCATION, type Outcome, type Payload } from '../messages/flow.ts';
import { inTurn } from '../messages/turns.ts';
import { jsonOrUndefined } from '../platform/http/json.ts';
import { Problem } from '../platform/http/problem.ts';
import { Failure, inWords } from '../platform/peers/failure.ts';
import { chunksOf } from '../platform/scheduling/chunks.ts';
import type { PriceFinding } from '../rules/index.ts';
import { S4 } from '../sap/s4.ts';
import { bringUpToDate, type Round } from './carrying-out.ts';
import { priceSent } from './events.ts';
import { takeOverRule, wantedFor } from './planning.ts';
import { countingAsSent, pricesOfAccount, type SentCombination, SentPrices } from './sent-prices.ts';
import type { Market, SapPriceServices } from './services.ts';

/** Few enough that a slow SAP does not outlast the lease, which is renewed between rounds. */
const COMBINATIONS_A_ROUND = 16;

export const priceFlow: Flow<SapPriceServices> = {
  name: 'price',
  forcible: ['PRICE_CONFLICT'],
  keyOf: async (payload) => quoteIn(payload) ?? null,

  async work(attempt, services) {
    const { agreedPrices } = services;
    const quote = quoteIn(attempt.payload);
    if (!quote) throw unusable('Its payload names no quote.');
    try {
      const { account, region, currency } = await agreedPrices.quote(quote);
      // Noted before the book is read, so that a cancellation either is in the book or sees that the quote was sent.
      await noteSending(services, quote, attempt.messageId);
      return await inTurn(services, pricesOfAccount(account), attempt, (turn) =>
        send({ services, attempt, store: (writes) => turn.update({}, writes) }, quote, { account, region, currency }),
      );
    } catch (error) {
      throw error instanceof Problem && error.status < 500 ? unusable(error.message) : error;
    }
  },
};

export function payloadFor(quote: string): Payload {
  return { bytes: Buffer.from(JSON.stringify({ quote })), headers: { 'content-type': 'application/json' } };
}

function quoteIn({ bytes }: Payload): string | undefined {
  const { quote } = Object(jsonOrUndefined(Buffer.from(bytes).toString()));
  return typeof quote === 'string' && quote ? quote : undefined;
}

function unusable(why: string): Failure {
  return new Failure('PRICE_REQUEST_UNUSABLE', `${why} Discard this message.`);
}

export function noteSending({ agreedPrices }: SapPriceServices, quote: string, message: string): Promise<void> {
  return agreedPrices.noteSap(quote, (sap) => ({
    sap: sap?.message === message ? sap : { records: [], digest: '', ...sap, message, isSent: false },
  }));
}

async function send(work: Omit<Round, 'mayTakeOver'>, quote: string, market: Market): Promise<Outcome> {
  const { services, attempt } = work;
  const deadline = performance.now() + MS_AN_INVOCATION;
  const sent = await SentPrices.of(services.storage, market.account);
  const wanted = await wantedFor(services, quote, market, sent.quotes);
  if (wanted.findings.length > 0) throw refusalOf(wanted.findings);
  if (!sent.quotes.has(quote)) await work.store([countingAsSent(quote)]);

  const round = {
    ...work,
    mayTakeOver: await takeOverRule(services, wanted, attempt.forced.includes('PRICE_CONFLICT')),
  };
  const tasks = wanted.combinations.map((each) => ({ wanted: each, sent: sent.of(market, each) }));
  const conflicts: string[] = [];
  let changes = 0;
  for (const chunk of chunksOf(tasks, COMBINATIONS_A_ROUND)) {
    const result = await attempt.using(S4, () => bringUpToDate(round, chunk));
    if (result.mustWait) return { status: 'waiting', detail: 'SAP may still be working on a price that timed out.' };
    conflicts.push(...result.conflicts);
    changes += result.changes;
    // What is right already costs one read, so each invocation gets further than the last.
    if (result.changes > 0 && performance.now() > deadline)
      return { status: 'waiting', detail: 'SAP is slow. More is to be sent.' };
  }

  const book = await services.agreedPrices.book(market);
  const concerned = wanted.combinations.flatMap(({ product, finalConsignee }) =>
    book.linesFor(product, finalConsignee),
  );
  const others = new Set(
    concerned.map(({ booking }) => booking.activation.quote).filter((id) => id !== quote && sent.quotes.has(id)),
  );
  await pMap(
    others,
    (id) =>
      services.agreedPrices.noteSap(id, (sap) => ({
        sap: sap && { ...sap, ...recordsOf(id, sent.all()), ...(!sap.digest && { digest: '' }) },
      })),
    { concurrency: 4 },
  );
  if (conflicts.length > 0) {
    throw new Failure(
      'PRICE_CONFLICT',
      `${inWords(conflicts)} We did not make those records for this combination. Replay with force to end them, or end them in SAP and replay.`,
    );
  }
  await noteSent(services, attempt, quote, recordsOf(quote, sent.all()));
  return {
    status: 'done',
    detail:
      changes > 0
        ? `SAP holds the prices in force, after ${changes} changes.`
        : 'SAP held the prices in force already.',
  };
}

function recordsOf(quote: string, combinations: readonly SentCombination[]): { records: string[]; digest: string } {
  const own = combinations.flatMap(({ ours }) => ours.filter(({ quotes }) => quotes.includes(quote)));
  const periods = own.map(({ record, from, until }) => `${record} ${from} ${until}`).sort();
  return {
    records: [...new Set(own.map(({ record }) => record))].sort(),
    digest: createHash('sha256').update(periods.join()).digest('base64url'),
  };
}

async function noteSent(
  { agreedPrices, clock }: SapPriceServices,
  { messageId }: Attempt,
  quote: string,
  held: { records: string[]; digest: string },
): Promise<void> {
  const { account, accountName } = await agreedPrices.quote(quote);
  const event = eventOf(
    priceSent,
    { subject: quote, occasion: messageId, time: clock.now().toISOString() },
    { quote, account, accountName, records: held.records },
  );
  await agreedPrices.noteSap(quote, (sap) => ({
    // A later message for the quote may be waiting for its turn.
    sap: { ...held, message: sap?.message ?? messageId, isSent: sap?.message === messageId || (sap?.isSent ?? true) },
    events: sap?.digest === held.digest ? [] : [event],
  }));
}

function refusalOf(findings: readonly PriceFinding[]): Failure {
  const words = inWords(findings.map(({ message }) => message));
  if (findings.some(({ code }) => code === 'PRICE_NOT_EXACT')) return new Failure('PRICE_NOT_EXACT', words);
  const missingRows = findings.flatMap(({ code, row }) => (code === 'MAPPING_MISSING' && row ? row : []));
  return new Failure('MAPPING_MISSING', `${words} Then replay.`, missingRows.length > 0 ? { missingRows } : {});
}
