import { writeFile } from 'node:fs/promises';
import { type Command, InvalidArgumentError, Option } from 'commander';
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
import { type FileOptions, fileQuery, formatOf, withFileOptions } from '../file-options.ts';
import { table } from '../output.ts';
import { ended } from '../waiting.ts';

type Pairs = Record<string, string>;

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
}

interface ViewOptions {
  businessUnit?: string;
  run?: string;
  currency?: string;
  unit?: string;
  filter?: Pairs;
  cpc?: number;
}

interface ExportOptions extends ViewOptions, Pick<Query<'GET /api/pricing/runs/{id}/prioritisation'>, 'groupBy'> {
  view?: 'cpcs' | 'prioritisation' | 'families' | 'shap';
}

const MOST_SHOWN = 15;

function pair(given: string, earlier: Pairs = {}): Pairs {
  const [, name, value] = /^(\w+)=(.+)$/.exec(given) ?? [];
  if (name && value) return { ...earlier, [name]: value };
  throw new InvalidArgumentError('Expected name=value.');
}

function withMeasures(command: Command): Command {
  return command.option('--currency <code>', 'EUR where rates exist').option('--unit <code>', 'KG where rates exist');
}

function withViewOptions(command: Command): Command {
  return withMeasures(command)
    .option('--business-unit <name>', 'its latest run')
    .option('--run <id>', 'or this run')
    .option(
      '--filter <name=value>',
      'family, region, segment, product, customer, marketCluster or salesRep; repeatable',
      pair,
    )
    .addOption(new Option('--cpc <id>', "one CPC's comparables").argParser(positiveNumber).conflicts('filter'));
}

export function addPricing(qts: Command): void {
  const pricing = qts.command('pricing').description('recommend prices from comparable customers');
  const run = withFileOptions(
    withMeasures(pricing.command('run <file>').description('start a run on a sales history, and wait for it')),
  )
    .requiredOption('--business-unit <name>', 'whose history it is')
    .option('--as-of <date>', "the last day of the twelve months; by default the file's last")
    .option('--column <field=title>', "the file's title for a field, as in customer=Sold-to; repeatable", pair)
    .option('--levers <titles>', 'the columns that are price levers, with commas between')
    .option('--min-volume <volume>', 'leave out CPCs with less')
    .option('--min-comparables <count>', 'how many a recommendation needs; 3 by default')
    .option('--max-distance <percent>', 'how far a comparable may be; 15 by default', Number);
  runs<RunOptions>(
    run,
    'pricing run samples/pricing/history.csv --business-unit coatings',
    async (api, [file], options) => {
      const { businessUnit, asOf, currency, unit, levers, minVolume, minComparables } = options;
      const columns = Object.fromEntries(
        Object.entries(options.column ?? {}).map(([field, title]) => [`${field}Column`, title]),
      );
      const terms = { businessUnit, asOf, currency, unit, levers, minVolume, minComparables };
      const call = {
        body: await readGivenFile(file),
        query: { ...terms, maxDistancePercent: options.maxDistance, ...columns, ...fileQuery(options) },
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
        .choices(['cpcs', 'prioritisation', 'families', 'shap'])
        .conflicts('cpc'),
    )
    .option('--group-by <field>', 'for prioritisation: family, region, segment, product or customer');
  runs<ExportOptions>(
    write,
    'pricing export guidance.xlsx --business-unit coatings',
    async (api, [file = ''], options) => {
      await writeFile(file, (await exported(api, options, formatOf(file))).bytes);
      return { data: { file }, lines: [`Wrote ${file}.`] };
    },
  );
}

async function exported(api: Client, options: ExportOptions, format: 'xlsx' | 'csv'): Promise<Download> {
  const { view = 'cpcs', cpc, groupBy } = options;
  const id = await runIdOf(api, options);
  const query = { ...queryOf(options), groupBy, format };
  return cpc
    ? api.download('GET /api/pricing/runs/{id}/cpcs/{cpc}', { params: { id, cpc }, query })
    : api.download(`GET /api/pricing/runs/{id}/${view}`, { params: { id }, query });
}

function queryOf({ currency, unit, filter }: ViewOptions): Pick<ViewOptions, 'currency' | 'unit'> {
  return { ...filter, currency, unit };
}

async function runIdOf(api: Client, { run, businessUnit }: ViewOptions): Promise<string> {
  if (run) return run;
  if (!businessUnit) throw new Error('Give --business-unit or --run.');
  const { items, unreadable } = await api.list('GET /api/pricing/runs', { query: { businessUnit, limit: 1 } });
  // An older run must not pass for the latest.
  if (unreadable[0]) throw new Error(`The run ${unreadable[0].id} could not be read. Name one with --run.`);
  const id = items[0]?.id;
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
    api.list('GET /api/pricing/runs/{id}/cpcs', { params, query: { ...query, limit: MOST_SHOWN } }),
  ]);
  return {
    data: { run, prioritisation: totals, cpcs },
    lines: [
      ...(isDone(run) ? describeRun(run) : []),
      `${totals.cpcsWithIncrease} of ${totals.cpcs} CPCs have an increase, worth ${[totals.totalImpact, totals.currency].join(' ').trim()} a year.`,
      ...table(cpcs.map((cpc) => ({ ...lineOf(cpc), recommended: cpc.recommendedPrice, impact: cpc.impact }))),
    ],
  };
}

async function showCpc(api: Client, params: { id: string; cpc: number }, options: ViewOptions): Promise<Report> {
  const data = await api.call('GET /api/pricing/runs/{id}/cpcs/{cpc}', { params, query: queryOf(options) });
  return {
    data,
    lines: [
      ...table([
        { ...lineOf(data), recommended: data.recommendedPrice ?? 'none: too few comparables', impact: data.impact },
      ]),
      `Its ${data.comparables.length} comparables:`,
      ...table(data.comparables.map((cpc) => ({ ...lineOf(cpc), adjusted: cpc.adjustedPrice }))),
    ],
  };
}
