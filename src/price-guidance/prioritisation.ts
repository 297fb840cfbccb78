import pMap from 'p-map';
import * as z from 'zod';
import { mapPage, type Page, pageOf, pageQuery } from '../platform/http/paging.ts';
import type { Reply } from '../platform/http/route.ts';
import { compareText, decimalText, text, unsignedDecimal } from '../rules/index.ts';
import { CONFIDENCES } from '../rules/price-guidance/ranges.ts';
import { median, rounded } from '../rules/price-guidance/statistics.ts';
import { columnsNamed } from '../sheets/write.ts';
import { increaseOf, rowsOf } from './cpc-table.ts';
import { exact } from './money.ts';
import { quotedPriceOf, quotedPriceSchema } from './price-in-force.ts';
import type { PricingServices } from './services.ts';
import { caseless } from './spellings.ts';
import { amountOf, type RunView, type ShownCpc, shownCpcSchema, viewQuery } from './view.ts';

const GROUPS = ['family', 'region', 'segment', 'product', 'customer', 'shipTo'] as const;
const FILTERS = [...GROUPS, 'marketCluster', 'salesRep'] as const;
type Filter = (typeof FILTERS)[number];
const MOST_CHOICES = 200;

const filter = text().optional();
const filterQuery = viewQuery.extend({
  ...pageQuery.shape,
  ...(Object.fromEntries(FILTERS.map((name) => [name, filter])) as Record<Filter, typeof filter>),
  customerName: filter.describe('Any part of it, in any case.'),
  cpc: z.coerce.number().int().min(1).optional().describe("A CPC's id."),
  confidence: z.enum(CONFIDENCES).optional(),
  minImpact: unsignedDecimal.optional().describe("CPCs with less are left out. It is in the answer's currency."),
});
export const cpcsQuery = filterQuery.extend({
  sort: z.enum(['impact', 'price', 'volume']).default('impact').describe('The largest comes first.'),
  priceInForce: z.stringbool().default(false).describe("Look up each CPC's quote. For JSON only."),
});
export const prioritisationQuery = filterQuery.extend({ groupBy: z.enum(GROUPS).default('family') });

export const listedCpcSchema = z.lazy(() => shownCpcSchema.extend({ priceInForce: quotedPriceSchema.optional() }));

export const prioritisationSchema = z.lazy(() => {
  const figures = z.object({
    cpcs: z.int(),
    cpcsWithIncrease: z.int(),
    totalImpact: decimalText,
    medianIncreasePercent: z.number().nullable().describe('Among those with an increase.'),
  });
  return figures.extend({
    currency: z.string().nullable(),
    minVolume: decimalText.describe("The volume threshold, in the run's own unit."),
    minImpact: decimalText,
    choices: z
      .record(z.string(), z.array(z.string()))
      .describe(`The values of each filter that has at most ${MOST_CHOICES}.`),
    items: z.array(
      figures.extend({ group: z.string(), name: z.string().nullable().describe('Of a customer or ship-to.') }),
    ),
    next: z.string().nullable(),
  });
});
export type Prioritisation = z.output<typeof prioritisationSchema>;
type Figures = Omit<Prioritisation['items'][number], 'group' | 'name'>;

/** Filters see what the reader sees, so that asking for a confidential account finds nothing. */
function filtered(view: RunView, rows: Uint32Array, query: z.output<typeof filterQuery>): Uint32Array {
  const { cpcs } = view;
  const { customerName, cpc, minImpact } = query;
  const leastCents = exact(minImpact ?? 0)
    .times(100)
    .toNumber();
  const tests = [
    ...[...FILTERS, 'confidence' as const].map(
      (name) => query[name] !== undefined && cpcs.text(name).where((value) => value === query[name]),
    ),
    customerName !== undefined &&
      cpcs.text('customerName').where((name) => caseless(name).includes(caseless(customerName))),
    cpc !== undefined && ((row: number) => row === cpc - 1),
    leastCents > 0 && ((row: number) => view.cents(cpcs.number('impact', row)) >= leastCents),
  ].filter((test) => test !== false);
  return tests.length === 0 ? rows : rows.filter((row) => tests.every((test) => test(row)));
}

/** A sorted order lasts as long as the column that it is made from. */
const orders = new WeakMap<Float64Array, Uint32Array>();

function sorted({ cpcs }: RunView, by: z.output<typeof cpcsQuery>['sort']): Uint32Array {
  const figures = by === 'impact' ? undefined : cpcs.numbers[by === 'price' ? 'currentPrice' : by];
  if (!figures) return rowsOf(cpcs);
  const order =
    orders.get(figures) ??
    rowsOf(cpcs).sort((one, other) => (figures[other] ?? 0) - (figures[one] ?? 0) || one - other);
  orders.set(figures, order);
  return order;
}

function centsOf(view: RunView, rows: Iterable<number>): number {
  let cents = 0;
  for (const row of rows) cents += view.cents(view.cpcs.number('impact', row));
  return cents;
}

function figuresOf({ cpcs }: RunView, rows: ArrayLike<number>, cents: number): Figures {
  const increases = Array.from(rows, (row) => increaseOf(cpcs, row)).filter((increase) => increase > 0);
  return {
    cpcs: rows.length,
    cpcsWithIncrease: increases.length,
    totalImpact: amountOf(cents),
    medianIncreasePercent: increases.length === 0 ? null : rounded(median(increases), 2),
  };
}

export async function prioritise(
  view: RunView,
  query: z.output<typeof prioritisationQuery>,
): Promise<Prioritisation | Reply<never>> {
  const { currency, run, cpcs } = view;
  const { groupBy, minImpact = '0' } = query;
  const rows = filtered(view, rowsOf(cpcs), query);
  const groups = [...cpcs.text(groupBy).group(rows)]
    .map(([group, members]) => ({ group, members, cents: centsOf(view, members) }))
    .sort((one, other) => other.cents - one.cents || compareText(one.group, other.group));
  const shown = ({ group, members, cents }: (typeof groups)[number]): Prioritisation['items'][number] => ({
    group,
    name: cpcs.text(`${groupBy}Name`).at(members[0] ?? 0) || null,
    ...figuresOf(view, members, cents),
  });
  const total = groups.reduce((cents, group) => cents + group.cents, 0);
  const whole = { ...figuresOf(view, rows, total), currency, minVolume: run.minVolume, minImpact };
  if (query.format !== 'json') {
    const figures = '#cpcs #cpcsWithIncrease #totalImpact currency #medianIncreasePercent';
    const lines = groups.map((each) => ({ ...shown(each), [groupBy]: each.group, currency }));
    const titles = groupBy === 'customer' || groupBy === 'shipTo' ? `${groupBy} name` : groupBy;
    return view.download(
      query.format,
      { name: `by-${groupBy}`, columns: columnsNamed(`${titles} ${figures}`), rows: lines },
      { name: 'Totals', columns: columnsNamed(`${figures} #minVolume #minImpact`), rows: [whole] },
    );
  }
  // Masking may leave a value that no row has, so the rows are asked.
  const choices = FILTERS.filter((name) => cpcs.text(name).values.length <= 2 * MOST_CHOICES)
    .map((name) => [name, cpcs.text(name).inUse().filter(Boolean).sort(compareText)] as const)
    .filter(([, values]) => values.length <= MOST_CHOICES);
  return { ...whole, choices: Object.fromEntries(choices), ...mapPage(pageOf(groups, query), shown) };
}

export async function listCpcs(
  services: PricingServices,
  view: RunView,
  query: z.output<typeof cpcsQuery>,
): Promise<Page<z.output<typeof listedCpcSchema>> | Reply<never>> {
  const rows = filtered(view, sorted(view, query.sort), query);
  if (query.format !== 'json') {
    const figures = '#volume #currentPrice #recommendedPrice #increasePercent #impact #comparableCount reason';
    const added = '#latestPrice lastSaleOn #lowPrice #highPrice confidence basis #orderSize #customerSize';
    function* shown(): Iterable<ShownCpc> {
      for (const row of rows) yield view.show(row);
    }
    return view.download(query.format, view.tab('cpcs', figures, shown(), added));
  }
  const { items, next } = pageOf(rows, query);
  const show = async (row: number): Promise<z.output<typeof listedCpcSchema>> => ({
    ...view.show(row),
    ...(query.priceInForce && { priceInForce: await quotedPriceOf(services, view, row) }),
  });
  return { items: await pMap(items, show, { concurrency: 16 }), next };
}
