import { pMapIterable } from 'p-map';
import * as z from 'zod';
import { type Page, type Positioned, pageQuery, takePage } from '../platform/http/paging.ts';
import { askingNow } from '../platform/peers/failure.ts';
import { firstParts, keyOf } from '../platform/storage/keys.ts';
import { groupBy, type HeldPrice, identifier, overlaps, rateInWords } from '../rules/index.ts';
import { readPrices } from './condition-records.ts';
import { AT_ONCE } from './planning.ts';
import { allSent, type SentCombination } from './sent-prices.ts';
import type { SapPriceServices } from './services.ts';

export const differenceSchema = z
  .object({
    account: z.string(),
    product: z.string(),
    finalConsignee: z.string().nullable(),
    quotes: z.array(z.string()).describe('Sending one of them again puts it right.'),
    sent: z.array(z.string()).describe('Each record as we left it, in words.'),
    inSap: z.array(z.string()).describe('What SAP now has on those days.'),
  })
  .meta({ id: 'PriceDifference' });

export const differencesQuery = pageQuery.extend({ account: identifier.optional() });
type Difference = z.output<typeof differenceSchema>;

/** Keeps a page within Azure's time for a request, even when SAP is slow. */
const MOST_COMPARED = 500;

/** The combinations whose present or future prices in SAP are not what we left there. */
export function listDifferences(
  services: SapPriceServices,
  { account, cursor = '', limit }: z.output<typeof differencesQuery>,
): Promise<Page<Difference>> {
  // One character short, so that the account in which the last page ended comes again.
  const accounts = { prefix: account && keyOf(account), after: firstParts(cursor, 1).slice(0, -1) };
  async function* unseen(): ReturnType<typeof allSent> {
    for await (const found of allSent(services.storage, accounts)) if (found.row > cursor) yield found;
  }
  const compared = pMapIterable(
    unseen(),
    async ({ row, value, fault }): Promise<Positioned<Difference>> => ({
      row,
      fault,
      value: value && (await differenceOf(services, value)),
    }),
    { concurrency: AT_ONCE },
  );
  return askingNow(() => takePage(compared, limit, MOST_COMPARED));
}

async function differenceOf(
  { s4, clock }: SapPriceServices,
  { market, product, finalConsignee, ours }: SentCombination,
): Promise<Difference | undefined> {
  const current = ours.filter(({ until }) => until >= clock.today());
  const held: HeldPrice[] = [];
  for (const own of groupBy(current, ({ key }) => JSON.stringify(key)).values()) {
    const prices = own[0] ? await readPrices(s4, own[0].key) : [];
    held.push(...prices.filter((price) => own.some((each) => each.record === price.record || overlaps(each, price))));
  }
  const inWords = (prices: readonly HeldPrice[]): string[] =>
    prices.map(({ record, rate, from, until }) => `${record}: ${rateInWords(rate)} from ${from} to ${until}`).sort();
  const [sent, inSap] = [inWords(current), inWords(held)];
  if (sent.join() === inSap.join()) return undefined;
  return {
    account: market.account,
    product,
    finalConsignee,
    quotes: [...new Set(current.flatMap(({ quotes }) => quotes))],
    sent,
    inSap,
  };
}
