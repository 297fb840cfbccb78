import pMap from 'p-map';
import { accounts, accountsWithCode, products, units } from '../master-data/tables.ts';
import { Problem } from '../platform/http/problem.ts';
import {
  type ConditionKey,
  catalogueOf,
  documentNumber,
  type PriceFinding,
  type PricePlan,
  planPrices,
  rateInWords,
  validityKeyOf,
  type WantedPrices,
  wantedInSap,
} from '../rules/index.ts';
import { readPrices, type SapPrice } from './condition-records.ts';
import { type SentCombination, SentPrices } from './sent-prices.ts';
import type { Market, SapPriceServices } from './services.ts';
import { targetOf } from './tables.ts';

/** Requests that one message has under way in SAP. */
export const AT_ONCE: number = 8;

export interface Wanted {
  combinations: WantedPrices[];
  findings: PriceFinding[];
  takeOver: boolean;
}

/** Throws a 409 for a quote that was never activated. */
export async function wantedFor(
  services: SapPriceServices,
  quote: string,
  market: Market,
  sent: ReadonlySet<string>,
): Promise<Wanted> {
  const [config, book] = await Promise.all([services.config.reader(), services.agreedPrices.book(market)]);
  const lines = book.bookingOf(quote)?.activation.lines;
  if (!lines)
    throw new Problem(
      409,
      'QUOTE_NOT_ACTIVATED',
      `The quote ${quote} was never activated. Activate it, and then send it.`,
    );
  const parties = new Set([market.account, ...lines.flatMap(({ finalConsignee }) => finalConsignee ?? [])]);
  const [target, s4Units, accountRows, productRows] = await Promise.all([
    targetOf(config, market.region),
    config.rows(units, 's4'),
    pMap(parties, (id) => config.row(accounts, id), { concurrency: 16 }),
    pMap(lines, ({ product }) => config.row(products, product), { concurrency: 16 }),
  ]);
  const catalogue = catalogueOf({
    accounts: accountRows.flatMap((row) => row ?? []),
    products: productRows.flatMap((row) => row ?? []),
  });
  return {
    ...wantedInSap({ quote, market, book, sent, target, units: s4Units, catalogue }),
    takeOver: target?.takeOver ?? false,
  };
}

/** The plan for one place in SAP. A combination has several if its PRS code, material or target has changed. */
export interface Planned extends PricePlan<SapPrice> {
  key: ConditionKey;
  inSap: SapPrice[];
}

function nameOf(key: ConditionKey): string {
  return JSON.stringify([key.conditionTable, ...Object.entries(validityKeyOf(key)).flat()].map(documentNumber));
}

/**
 * Reads SAP, and plans the difference. It also brings `sent` up to date: a record whose answer was lost becomes ours, and
 * one that is gone is forgotten.
 */
export async function planCombination(
  { s4 }: SapPriceServices,
  wanted: WantedPrices,
  sent: SentCombination,
  mayTakeOver: (other: SapPrice) => boolean,
): Promise<Planned[]> {
  const earlier = new Map([...sent.ours, ...sent.posted].map(({ key }) => [nameOf(key), key]));
  earlier.delete(nameOf(wanted.key));
  const plans: Planned[] = [];
  const ours: SentCombination['ours'] = [];
  for (const key of [wanted.key, ...earlier.values()]) {
    const inSap = await readPrices(s4, key);
    const own = inSap.filter(
      (price) => sent.ours.some(({ record }) => record === price.record) || claim(sent, key, price),
    );
    const periods = key === wanted.key ? wanted.periods : [];
    for (const { record, from, until, rate } of own) {
      const quotes = periods.filter((period) => period.from <= until && from <= period.until).map(({ quote }) => quote);
      ours.push({ key, record, from, until, rate, quotes });
    }
    plans.push({
      key,
      inSap,
      ...planPrices(periods, { ours: own, others: inSap.filter((price) => !own.includes(price)) }, mayTakeOver),
    });
  }
  sent.ours = ours;
  return plans;
}

function claim(sent: SentCombination, key: ConditionKey, price: SapPrice): boolean {
  const at = sent.posted.findIndex(
    (post) =>
      nameOf(post.key) === nameOf(key) &&
      !post.beside.includes(price.record) &&
      post.from === price.from &&
      post.until === price.until &&
      rateInWords(post.rate) === rateInWords(price.rate),
  );
  if (at < 0) return false;
  sent.ours.push(...sent.posted.splice(at, 1).map((post) => ({ ...post, record: price.record, quotes: [] })));
  return true;
}

/** `takeOver` is for prices that people typed in. It never ends one of ours, not even of another account with this PRS code. */
export async function takeOverRule(
  { storage, config }: SapPriceServices,
  { takeOver, combinations: [first] }: Wanted,
  isForced: boolean,
): Promise<(other: SapPrice) => boolean> {
  if (isForced || !takeOver || !first) return () => isForced;
  const twins = await accountsWithCode(await config.reader(), first.key.customer);
  const sent = await pMap(twins, ({ id }) => SentPrices.of(storage, id));
  const ours = new Set(
    sent.flatMap((each) => each.all()).flatMap((combination) => combination.ours.map(({ record }) => record)),
  );
  return ({ record }) => !ours.has(record);
}
