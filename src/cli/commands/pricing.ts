import { writeFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import {
  type Answer,
  type Client,
  type Done,
  type Download,
  type Item,
  isDone,
  type Query,
} from '../../client/index.ts';
import { positiveNumber, type Report, readGivenFile, runs } from '../command.ts';
import { type FileOptions, formatOf } from '../file-options.ts';
import { table } from '../output.ts';
import { ended } from '../waiting.ts';
import { addSales, columnQuery, type Pairs, pair, withColumnOptions } from './pricing-sales.ts';

type PricingRun = Done<Answer<'GET /api/pricing/runs/{id}'>>;
type PricedCpc = Item<'GET /api/pricing/runs/{id}/cpcs'>;

interface RunOptions
  extends FileOptions,
    Pick<
      Query<'POST /api/pricing/runs'>,
      'businessUnit' | 'currency' | 'unit' | 'asOf' | 'levers' | 'minVolume' | 'minComparables'
    > {
  maxDistance?: number;
  column?: Pairs;
  stored?: boolean;
  trial?: boolean;
}

interface ViewOptions {
  businessUnit?: string;
  run?: string;
  currency?: string;
  unit?: string;
  filter?: Pairs;
  cpc?: number;
  sort?: 'impact' | 'price' | 'volume';
  minImpact?: string;
}

interface ExportOptions extends ViewOptions, Pick<Query<'GET /api/pricing/runs/{id}/prioritisation'>, 'groupBy'> {
  view?: 'cpcs' | 'prioritisation' | 'families' | 'shap' | 'changes';
}

const MOST_SHOWN = 15;

function withMeasures(command: Command): Command {
  return command.option('--currency <code>', 'EUR where rates exist').option('--unit <code>', 'KG where rates exist');
}

function withRunChoice(command: Command): Command {
  return withMeasures(command).option('--business-unit <name>', 'its latest run').option('--run <id>', 'or this run');
}

function withViewOptions(command: Command): Command {
  return withRunChoice(command)
    .option(
      '--filter <name=value>',
      'family, region, segment, product, customer, customerName, shipTo, marketCluster, salesRep or confidence; repeatable',
      pair,
    )
    .option('--min-impact <amount>', 'leave out CPCs with less')
    .addOption(new Option('--sort <field>', 'by default the impact').choices(['impact', 'price', 'volume']))
    .addOption(new Option('--cpc <id>', "one CPC's comparables").argParser(positiveNumber).conflicts('filter'));
}

export function addPricing(qts: Command): void {
  const pricing = qts.command('pricing').description('recommend prices from comparable customers');
  const run = withColumnOptions(
    withMeasures(pricing.command('run [file]').description('start a run on a sales history, and wait for it')),
  )
    .requiredOption('--business-unit <name>', 'whose history it is')
    .option('--as-of <date>', "the last day of the twelve months; by default the file's last")
    .option('--stored', "run on the unit's stored sales, in place of a file")
    .option('--trial', 'never serve guidance from this run')
    .option('--min-volume <volume>', 'leave out CPCs with less')
    .option('--min-comparables <count>', 'how many a recommendation needs; 3 by default')
    .option('--max-distance <percent>', 'how far a comparable may be; 15 by default', Number);
  runs<RunOptions>(
    run,
    'pricing run samples/pricing/history.csv --business-unit coatings',
    async (api, [file], options) => {
      const { businessUnit, asOf, currency, unit, levers, minVolume, minComparables } = options;
      if (!file === !options.stored) throw new Error('Give a file or --stored, but not both.');
      const terms = { businessUnit, asOf, currency, unit, levers, minVolume, minComparables, trial: options.trial };
      const call = {
        body: file ? await readGivenFile(file) : undefined,
        query: {
          ...terms,
          from: options.stored ? ('stored' as const) : undefined,
          maxDistancePercent: options.maxDistance,
          ...columnQuery(options),
        },
      };
      const { id } = await api.call('POST /api/pricing/runs', call);
      const data = await ended(id, () => api.call('GET /api/pricing/runs/{id}', { params: { id } }));
      if (!isDone(data)) return { data, ok: false, lines: [`${id} has failed. ${data.error?.message}`] };
      return { data, lines: [...describeRun(data), `"qts pricing show --run ${id}" shows the largest gains.`] };
    },
  );

  const show = withViewOptions(
    pricing.command('show').description("a run's totals and largest gains, or one CPC's comparables"),
  );
  runs<ViewOptions>(show, 'pricing show --business-unit coatings --filter region=EMEA', async (api, _, options) => {
    const id = await runIdOf(api, options);
    return options.cpc ? showCpc(api, { id, cpc: options.cpc }, options) : showRun(api, { id }, options);
  });

  const write = withViewOptions(
    pricing.command('export <file>').description('write a view of a run to an xlsx or CSV file'),
  )
    .addOption(
      new Option('--view <name>', 'by default the CPCs')
        .choices(['cpcs', 'prioritisation', 'families', 'shap', 'changes'])
        .conflicts('cpc'),
    )
    .option('--group-by <field>', 'for prioritisation: family, region, segment, product, customer or shipTo');
  runs<ExportOptions>(
    write,
    'pricing export guidance.xlsx --business-unit coatings',
    async (api, [file = ''], options) => {
      await writeFile(file, (await exported(api, options, formatOf(file))).bytes);
      return { data: { file }, lines: [`Wrote ${file}.`] };
    },
  );
  addChanges(pricing);
  addDelete(pricing);
  addSales(pricing);
}

function addChanges(pricing: Command): void {
  const changes = withRunChoice(pricing.command('changes'))
    .description('what has changed since an earlier run, and how much of its advice was realised')
    .option('--with <id>', 'the earlier run; by default the one that served guidance before');
  runs<ViewOptions & { with?: string }>(
    changes,
    'pricing changes --business-unit coatings',
    async (api, _, options) => {
      const { currency, unit } = options;
      const data = await api.call('GET /api/pricing/runs/{id}/changes', {
        params: { id: await runIdOf(api, options) },
        query: { with: options.with, currency, unit, limit: MOST_SHOWN },
      });
      const counts = Object.entries(data.counts).map(([change, count]) => `${count} ${change}`);
      return {
        data,
        lines: [
          `Since the run ${data.with.version}: ${counts.join(', ')}.`,
          `Of the ${data.advisedImpact} that it advised, ${data.realisedImpact} were realised.`,
          ...table(
            data.items.map((item) => ({
              ...{ customer: item.customerName ?? item.customer, product: item.product, change: item.change },
              ...{
                before: item.priceBefore,
                advised: item.recommendedBefore,
                now: item.priceNow,
                realised: item.realisedImpact,
              },
            })),
          ),
        ],
      };
    },
  );
}

function addDelete(pricing: Command): void {
  const command = pricing
    .command('delete <id>')
    .description('remove a finished run for good')
    .option('--dry-run', 'only say which run would then serve guidance');
  runs<{ dryRun?: boolean }>(
    command,
    'pricing delete pricing-0123456789abcdef --dry-run',
    async (api, [id = ''], { dryRun }) => {
      const data = await api.call('DELETE /api/pricing/runs/{id}', { params: { id }, query: { dryRun } });
      return {
        data,
        lines: [
          `${dryRun ? 'Would remove' : 'Removed'} ${id}. Guidance then comes from ${data.guidanceFrom ?? 'no run'}.`,
        ],
      };
    },
  );
}

async function exported(api: Client, options: ExportOptions, format: 'xlsx' | 'csv'): Promise<Download> {
  const { view = 'cpcs', cpc, groupBy } = options;
  const id = await runIdOf(api, options);
  const query = { ...queryOf(options), groupBy, format, sort: options.sort };
  return cpc
    ? api.download('GET /api/pricing/runs/{id}/cpcs/{cpc}', { params: { id, cpc }, query })
    : api.download(`GET /api/pricing/runs/{id}/${view}`, { params: { id }, query });
}

function queryOf({ currency, unit, filter, minImpact }: ViewOptions): Pick<ViewOptions, 'currency' | 'unit'> {
  return { ...filter, ...(minImpact && { minImpact }), currency, unit };
}

async function runIdOf(api: Client, { run, businessUnit }: ViewOptions): Promise<string> {
  if (run) return run;
  if (!businessUnit) throw new Error('Give --business-unit or --run.');
  const { items, unreadable } = await api.list('GET /api/pricing/runs', { query: { businessUnit } });
  // An older run must not pass for the latest.
  if (unreadable[0]) throw new Error(`The run ${unreadable[0].id} could not be read. Name one with --run.`);
  // The one that serves guidance: the list has the one that was started last first, and the sort keeps that order.
  const id = items
    .filter(({ trial }) => !trial)
    .sort((one, other) => (other.asOf ?? '').localeCompare(one.asOf ?? ''))[0]?.id;
  if (!id) throw new Error(`${businessUnit} has no finished run. Start one with "qts pricing run".`);
  return id;
}

function describeRun(run: PricingRun): string[] {
  const { accuracy, withoutRecommendation: without, rows, warnings } = run;
  return [
    `${run.businessUnit} ${run.version}: ${run.cpcs} CPCs in the twelve months to ${run.asOf}, from ${rows.used} of ${rows.read} rows.`,
    ...run.leftOut.map(
      ({ code, rows: count, explanation, examples }) => `  ${code}: ${count} left out. ${explanation} ${examples[0]}.`,
    ),
    `Levers: ${run.levers.join(', ') || 'none'}.`,
    ...warnings,
    ...(without.cpcs > 0 ? [`${without.cpcs} CPCs have no recommendation. ${without.explanation}`] : []),
    accuracy.heldOutCpcs > 0
      ? `Mean error on ${accuracy.heldOutCpcs} held-out CPCs: ${accuracy.meanErrorPercent}%. The product's median price: ${accuracy.productMedianErrorPercent}%.`
      : 'There are too few comparables to measure the error.',
    ...(accuracy.weightedErrorPercent === null
      ? []
      : [
          `By value that is ${accuracy.weightedErrorPercent}% against ${accuracy.productMedianWeightedErrorPercent}%, and ${accuracy.advisedValuePercent}% of the value has advice.`,
        ]),
  ];
}

function lineOf({ id, customer, customerName, product, volume, unit, currentPrice }: PricedCpc): Pairs {
  return { id, customer: customerName ?? customer, product, volume: `${volume} ${unit ?? ''}`, price: currentPrice };
}

async function showRun(api: Client, params: { id: string }, options: ViewOptions): Promise<Report> {
  const query = queryOf(options);
  const totals = await api.call('GET /api/pricing/runs/{id}/prioritisation', { params, query });
  const [run, { items: cpcs }] = await Promise.all([
    api.call('GET /api/pricing/runs/{id}', { params }),
    api.list('GET /api/pricing/runs/{id}/cpcs', { params, query: { ...query, sort: options.sort, limit: MOST_SHOWN } }),
  ]);
  return {
    data: { run, prioritisation: totals, cpcs },
    lines: [
      ...(isDone(run) ? describeRun(run) : []),
      `${totals.cpcsWithIncrease} of ${totals.cpcs} CPCs have an increase, worth ${[totals.totalImpact, totals.currency].join(' ').trim()} a year.`,
      ...table(
        cpcs.map((cpc) => ({
          ...lineOf(cpc),
          recommended: cpc.recommendedPrice,
          impact: cpc.impact,
          confidence: cpc.confidence,
        })),
      ),
    ],
  };
}

async function showCpc(api: Client, params: { id: string; cpc: number }, options: ViewOptions): Promise<Report> {
  const data = await api.call('GET /api/pricing/runs/{id}/cpcs/{cpc}', { params, query: queryOf(options) });
  const quoted = data.priceInForce;
  return {
    data,
    lines: [
      ...table([
        {
          ...lineOf(data),
          recommended: data.recommendedPrice ?? `none: ${data.reason?.toLowerCase().replaceAll('_', ' ')}`,
          impact: data.impact,
        },
      ]),
      ...(data.lowPrice
        ? [`The range is ${data.lowPrice} to ${data.highPrice}, and the confidence ${data.confidence}.`]
        : []),
      ...(quoted ? [`The quote ${quoted.quote} fixes ${quoted.price} ${quoted.currency} until ${quoted.until}.`] : []),
      `Its ${data.comparables.length} comparables:`,
      ...table(data.comparables.map((cpc) => ({ ...lineOf(cpc), adjusted: cpc.adjustedPrice }))),
    ],
  };
}
