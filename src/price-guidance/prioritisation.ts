import * as z from 'zod';
import { type Page, pageOf, pageQuery } from '../platform/http/paging.ts';
import type { Reply } from '../platform/http/route.ts';
import { compareText, decimalText, groupBy, text } from '../rules/index.ts';
import { median, rounded } from '../rules/price-guidance/statistics.ts';
import { columnsNamed } from '../sheets/write.ts';
import { asAmount, totalOf } from './money.ts';
import { type Entry, increaseOf, type RunView, type ShownCpc, viewQuery } from './view.ts';

const GROUPS = ['family', 'region', 'segment', 'product', 'customer'] as const;
const FILTERS = [...GROUPS, 'marketCluster', 'salesRep'] as const;
type Filter = (typeof FILTERS)[number];
const MOST_CHOICES = 200;

const filter = text().optional();
export const cpcsQuery = viewQuery.extend({
  ...pageQuery.shape,
  ...(Object.fromEntries(FILTERS.map((name) => [name, filter])) as Record<Filter, typeof filter>),
});
export const prioritisationQuery = cpcsQuery.extend({ groupBy: z.enum(GROUPS).default('family') });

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
    choices: z
      .record(z.string(), z.array(z.string()))
      .describe(`The values of each filter that has at most ${MOST_CHOICES}.`),
    items: z.array(figures.extend({ group: z.string(), name: z.string().nullable().describe('Of a customer.') })),
    next: z.string().nullable(),
  });
});
export type Prioritisation = z.output<typeof prioritisationSchema>;
type Figures = Omit<Prioritisation['items'][number], 'group' | 'name'>;

/** Filters see what the reader sees, so that asking for a confidential account finds nothing. */
function filtered(entries: readonly Entry[], query: z.output<typeof cpcsQuery>): Entry[] {
  const given = FILTERS.filter((name) => query[name] !== undefined);
  return entries.filter((entry) => given.every((name) => entry[name] === query[name]));
}

function figuresOf(view: RunView, entries: readonly Entry[]): Figures {
  const increases = entries.map(increaseOf).filter((increase) => increase > 0);
  return {
    cpcs: entries.length,
    cpcsWithIncrease: increases.length,
    totalImpact: asAmount(totalOf(entries.map((entry) => view.impact(entry)))),
    medianIncreasePercent: increases.length === 0 ? null : rounded(median(increases), 2),
  };
}

export async function prioritise(
  view: RunView,
  query: z.output<typeof prioritisationQuery>,
): Promise<Prioritisation | Reply<never>> {
  const { currency, run } = view;
  const all = view.entries();
  const entries = filtered(all, query);
  const groups = [...groupBy(entries, (entry) => entry[query.groupBy])]
    .map(([group, members]) => ({
      group,
      name: (query.groupBy === 'customer' && members[0]?.customerName) || null,
      ...figuresOf(view, members),
    }))
    .sort((one, other) => Number(other.totalImpact) - Number(one.totalImpact) || compareText(one.group, other.group));
  const whole = { ...figuresOf(view, entries), currency, minVolume: run.minVolume };
  if (query.format !== 'json') {
    const figures = '#cpcs #cpcsWithIncrease #totalImpact currency #medianIncreasePercent';
    const rows = groups.map((each) => ({ ...each, [query.groupBy]: each.group, currency }));
    const titles = query.groupBy === 'customer' ? 'customer name' : query.groupBy;
    return view.download(
      query.format,
      { name: `by-${query.groupBy}`, columns: columnsNamed(`${titles} ${figures}`), rows },
      { name: 'Totals', columns: columnsNamed(`${figures} #minVolume`), rows: [whole] },
    );
  }
  const choices = FILTERS.map((name) => [name, [...new Set(all.map((entry) => entry[name]))].filter(Boolean)] as const)
    .filter(([, values]) => values.length <= MOST_CHOICES)
    .map(([name, values]) => [name, values.sort(compareText)]);
  return { ...whole, choices: Object.fromEntries(choices), ...pageOf(groups, query) };
}

export async function listCpcs(
  view: RunView,
  query: z.output<typeof cpcsQuery>,
): Promise<Page<ShownCpc> | Reply<never>> {
  const entries = filtered(view.entries(), query);
  if (query.format !== 'json') {
    const figures = '#volume #currentPrice #recommendedPrice #increasePercent #impact #comparableCount reason';
    return view.download(
      query.format,
      view.tab(
        'cpcs',
        figures,
        entries.map((entry) => view.show(entry)),
      ),
    );
  }
  const { items, next } = pageOf(entries, query);
  return { items: items.map((entry) => view.show(entry)), next };
}
