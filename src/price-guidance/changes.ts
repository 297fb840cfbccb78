import * as z from 'zod';
import type { Caller } from '../platform/http/auth.ts';
import { mapPage, pageOf, pageQuery } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import type { Reply } from '../platform/http/route.ts';
import type { Columns } from '../platform/storage/columns.ts';
import { decimalText, documentNumber, identifier } from '../rules/index.ts';
import { rounded } from '../rules/price-guidance/statistics.ts';
import { columnsNamed } from '../sheets/write.ts';
import { floorOf } from './cpc-table.ts';
import { asAmount, exact } from './money.ts';
import { readFinishedRun } from './runs.ts';
import type { PricingServices } from './services.ts';
import { amountOf, type RunView, viewOf, viewQuery } from './view.ts';

// What has changed since an earlier run, and how much of its advice was taken.

const CHANGES = ['raised', 'lowered', 'same', 'new', 'gone'] as const;
type Change = (typeof CHANGES)[number];
/** Less than this share is rounding, or the mix of orders. */
const SAME_PRICE = 0.005;
const NONE = -1;

export const changesQuery = viewQuery.extend({
  ...pageQuery.shape,
  with: identifier.optional().describe('The earlier run. By default, the one that served guidance before this one.'),
  change: z.enum(CHANGES).optional().describe('By default, all that changed or had an increase advised.'),
});

export const changesSchema = z.lazy(() => {
  const price = decimalText.nullable();
  const realised = {
    advisedImpact: decimalText.describe('In the earlier run.'),
    realisedImpact: decimalText.describe(
      "The rise in the latest price, up to what was advised, times the earlier run's volume.",
    ),
  };
  return z.object({
    with: z.object({ id: z.string(), version: z.string(), asOf: z.string() }),
    currency: z.string().nullable(),
    counts: z.record(z.enum(CHANGES), z.int()),
    ...realised,
    realisedPercent: z.number().nullable(),
    items: z.array(
      z.object({
        cpc: z.string().nullable().describe('Its id in this run.'),
        customer: z.string(),
        customerName: z.string().nullable(),
        product: z.string(),
        change: z.enum(CHANGES),
        priceBefore: price,
        recommendedBefore: price,
        priceNow: price,
        recommendedNow: price,
        ...realised,
      }),
    ),
    next: z.string().nullable(),
  });
});
type Changes = z.output<typeof changesSchema>;

interface Pair {
  before: number;
  now: number;
  change: Change;
  /** In cents. */
  realised: number;
}

const paidIn = (cpcs: Columns, row: number): number =>
  cpcs.number('latestPrice', row) || cpcs.number('currentPrice', row);

async function earlierView(services: PricingServices, caller: Caller, view: RunView, id?: string): Promise<RunView> {
  const { run } = view;
  const earlier = id
    ? await readFinishedRun(services, caller, id)
    : await services.pricingRuns.latest(run.businessUnit, ({ asOf }) => asOf < run.asOf);
  if (!earlier) throw new Problem(404, 'RUN_NOT_FOUND', 'No run has an earlier asOf than this one. Name one in with=.');
  if ((['businessUnit', 'currency', 'unit'] as const).some((field) => earlier[field] !== run[field]))
    throw new Problem(
      422,
      'RUNS_NOT_COMPARABLE',
      'The two runs differ in business unit, currency or unit. Name another in with=.',
    );
  // With this run's rates, so that a change of rate is not taken for a change of price.
  const own = await viewOf(services, earlier, {});
  return view.withRatesFor(own);
}

/** For each row of `before`, the row that has its customer and product in `now`. */
function matched(before: Columns, now: Columns): Int32Array {
  const codesIn = (field: string): ((row: number) => number) => {
    const codes = new Map(now.text(field).values.map((id, code) => [documentNumber(id), code]));
    const { values, codes: own } = before.text(field);
    const translated = values.map((id) => codes.get(documentNumber(id)) ?? Number.NaN);
    return (row) => translated[own[row] ?? 0] ?? Number.NaN;
  };
  const [customers, products] = [now.text('customer'), now.text('product')];
  const keyOf = (customer = 0, product = 0): number => customer * products.values.length + product;
  const rows = new Map<number, number>();
  for (let row = 0; row < now.rows; row++) rows.set(keyOf(customers.codes[row], products.codes[row]), row);
  const [customerOf, productOf] = [codesIn('customer'), codesIn('product')];
  return new Int32Array(before.rows).map((_, row) => rows.get(keyOf(customerOf(row), productOf(row))) ?? NONE);
}

function* pairsOf(earlier: RunView, view: RunView): Iterable<Pair> {
  const isMatched = new Uint8Array(view.cpcs.rows);
  for (const [before, now] of matched(earlier.unmasked.cpcs, view.unmasked.cpcs).entries()) {
    if (now === NONE) {
      yield { before, now, change: 'gone', realised: 0 };
      continue;
    }
    isMatched[now] = 1;
    const paid = paidIn(view.cpcs, now);
    const growth = paid / paidIn(earlier.cpcs, before) - 1;
    const change = growth > SAME_PRICE ? 'raised' : growth < -SAME_PRICE ? 'lowered' : 'same';
    const [floor, reached] = [
      floorOf(earlier.cpcs, before),
      Math.min(paid, earlier.cpcs.number('recommendedPrice', before)),
    ];
    const gain =
      reached > floor ? asAmount(exact(reached).minus(floor).times(earlier.cpcs.number('volume', before))) : 0;
    yield { before, now, change, realised: view.cents(Number(gain)) };
  }
  for (const [now, isKnown] of isMatched.entries())
    if (!isKnown) yield { before: NONE, now, change: 'new', realised: 0 };
}

/** In the order of the earlier run's impact, and then the new CPCs. */
export async function listChanges(
  services: PricingServices,
  caller: Caller,
  view: RunView,
  query: z.output<typeof changesQuery>,
): Promise<Changes | Reply<never>> {
  const earlier = await earlierView(services, caller, view, query.with);
  const advisedOf = ({ before }: Pair): number => view.cents(earlier.cpcs.number('impact', before) || 0);
  const counts = { raised: 0, lowered: 0, same: 0, new: 0, gone: 0 };
  const listed: Pair[] = [];
  let [advised, realised] = [0, 0];
  for (const pair of pairsOf(earlier, view)) {
    const own = advisedOf(pair);
    counts[pair.change] += 1;
    advised += own;
    realised += pair.realised;
    if (query.change ? pair.change === query.change : pair.change !== 'same' || own > 0) listed.push(pair);
  }
  const show = (pair: Pair): Changes['items'][number] => {
    const [before, now] = [
      pair.before === NONE ? null : earlier.show(pair.before),
      pair.now === NONE ? null : view.show(pair.now),
    ];
    // Either run may be the one that knows the customer to be confidential.
    const named = (pair.before !== NONE && earlier.masking.isConfidential(pair.before) ? before : now) ?? before;
    return {
      cpc: now?.id ?? null,
      customer: named?.customer ?? '',
      customerName: named?.customerName ?? null,
      product: named?.product ?? '',
      change: pair.change,
      priceBefore: before && (before.latestPrice ?? before.currentPrice),
      recommendedBefore: before?.recommendedPrice ?? null,
      priceNow: now && (now.latestPrice ?? now.currentPrice),
      recommendedNow: now?.recommendedPrice ?? null,
      advisedImpact: amountOf(advisedOf(pair)),
      realisedImpact: amountOf(pair.realised),
    };
  };
  if (query.format !== 'json') {
    const figures = '#priceBefore #recommendedBefore #priceNow #recommendedNow #advisedImpact #realisedImpact';
    const columns = columnsNamed(`cpc customer customerName product change ${figures}`);
    return view.download(query.format, { name: 'changes', columns, rows: listed.map(show) });
  }
  const { id, version, asOf } = earlier.run;
  return {
    with: { id, version, asOf },
    currency: view.currency,
    counts,
    advisedImpact: amountOf(advised),
    realisedImpact: amountOf(realised),
    realisedPercent: advised > 0 ? rounded((100 * realised) / advised, 1) : null,
    ...mapPage(pageOf(listed, query), show),
  };
}
