import * as z from 'zod';
import { fxRates, unitRates } from '../master-data/rate-tables.ts';
import { type JobSender, jobStateSchema, startJob, unfinishedJob } from '../messages/jobs.ts';
import type { Actor } from '../platform/http/auth.ts';
import { mapPage, type Page, type PageQuery } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import { identifier, isoDate, unsignedDecimal } from '../rules/index.ts';
import { MOST_COMPARABLES } from '../rules/price-guidance/comparables.ts';
import { sheetOptions } from '../sheets/read.ts';
import { combine, lastDateOf } from './combine.ts';
import { pricingFlow } from './flow.ts';
import { mappingOptions, readHistory } from './history.ts';
import { LeftOut } from './left-out.ts';
import { rateFrom } from './rates.ts';
import { type RunInput, type RunRecord, runRecordSchema } from './records.ts';
import type { PricingServices } from './services.ts';

const MOST_CPCS = 100_000;

export const businessUnit = identifier.regex(/^[^,*<>]*$/, 'Expected a name without , * < or >');
export const measures = {
  currency: identifier.toUpperCase().optional().describe('By default EUR, where rates exist.'),
  unit: identifier.toUpperCase().optional().describe('By default KG, where rates exist.'),
};

export const runQuery = z.strictObject({
  businessUnit,
  asOf: isoDate.optional().describe("The last day of the twelve months. By default, the file's last date."),
  version: z
    .string()
    .regex(/^\d{4}-(0[1-9]|1[0-2])$/, 'Expected YYYY-MM')
    .optional()
    .describe('By default, the month of asOf.'),
  ...measures,
  minVolume: unsignedDecimal.default('0').describe('CPCs with less are left out.'),
  minComparables: z.coerce.number().int().min(1).max(MOST_COMPARABLES).default(3),
  maxDistancePercent: z.coerce.number().positive().default(15),
  ...sheetOptions.shape,
  ...mappingOptions.shape,
});

export const runSchema = z.lazy(() =>
  runRecordSchema.partial().extend({ ...jobStateSchema.shape, businessUnit: z.string() }),
);
export type Run = z.output<typeof runSchema>;

export interface Caller {
  headers: Headers;
  actor: Actor;
}

export async function startRun(
  services: PricingServices,
  file: Uint8Array,
  options: z.output<typeof runQuery>,
  sender: JobSender,
): Promise<{ id: string }> {
  const id = await startJob(services, pricingFlow, { kind: 'run', file, options }, sender, async () => {
    const input = await services.pricingRuns.putInput(await inputOf(services, file, options, sender.actor));
    return {
      bytes: Buffer.from('The sales history is not kept, since it may name confidential accounts.'),
      headers: { input, businessUnit: options.businessUnit, startedBy: sender.actor.by },
    };
  });
  return { id };
}

async function inputOf(
  { config, clock }: PricingServices,
  file: Uint8Array,
  options: z.output<typeof runQuery>,
  actor: Actor,
): Promise<RunInput> {
  const reader = await config.reader();
  const rates = { currency: [...(await reader.rows(fxRates))], unit: [...(await reader.rows(unitRates))] };
  const leftOut = new LeftOut();
  const { rows, sales, levers, ignoredColumns, warnings } = readHistory(file, options, leftOut);
  const { cpcs, ...period } = combine(
    sales,
    { ...options, asOf: options.asOf ?? lastDateOf(sales, clock.today()) },
    { currency: rateFrom(rates.currency), unit: rateFrom(rates.unit) },
    leftOut,
  );
  const unused = leftOut.list();
  if (cpcs.length === 0) {
    const errors = unused.map(({ code, rows: count, explanation, examples }) => ({
      path: code,
      message: `${count} left out. ${explanation} ${examples[0]}`,
    }));
    throw new Problem(422, 'NO_ROWS', 'The file has no sale that a run can use. Check it, and asOf.', { errors });
  }
  if (cpcs.length > MOST_CPCS)
    throw new Problem(
      422,
      'TOO_MANY_CPCS',
      `The file has ${cpcs.length} CPCs, and a run holds ${MOST_CPCS}. Raise minVolume.`,
    );
  const { minVolume, minComparables, maxDistancePercent, version = period.asOf.slice(0, 7) } = options;
  const outline = {
    businessUnit: options.businessUnit,
    version,
    runDate: clock.today(),
    startedAt: clock.now().toISOString(),
    startedBy: actor.by,
    ...period,
    levers,
    minVolume,
    minComparables,
    maxDistancePercent,
    rows: { read: rows, used: unused.reduce((used, each) => used - each.rows, rows) },
    leftOut: unused,
    ignoredColumns,
    warnings,
  };
  return { outline, rates, cpcs };
}

export async function requireReader({ authorize }: PricingServices, { headers }: Caller, unit: string): Promise<void> {
  await authorize(headers, [`pricing.read.${unit}`]);
}

function finished(run: RunRecord): Run {
  return { ...run, status: 'done', error: null };
}

async function findRun({ pricingRuns, ledger }: PricingServices, id: string): Promise<Run> {
  const run = await pricingRuns.get(id);
  if (run) return finished(run);
  const message = (await ledger.get(id))?.value;
  if (message?.flow !== pricingFlow.name)
    throw new Problem(404, 'RUN_NOT_FOUND', 'There is no such run. GET /api/pricing/runs?businessUnit= lists them.');
  const { businessUnit: unit = '', startedBy } = message.payloads[0].headers;
  return { ...unfinishedJob(message), businessUnit: unit, startedBy };
}

/** Whoever started a run may follow it, since this names no customer and no price. */
export async function readRun(services: PricingServices, caller: Caller, id: string): Promise<Run> {
  const run = await findRun(services, id);
  const own = run.startedBy === caller.actor.by ? (['pricing.write'] as const) : [];
  await services.authorize(caller.headers, [`pricing.read.${run.businessUnit}`, ...own]);
  return run;
}

export async function readFinishedRun(services: PricingServices, caller: Caller, id: string): Promise<RunRecord> {
  const run = await findRun(services, id);
  await requireReader(services, caller, run.businessUnit);
  if (run.status === 'done') return runRecordSchema.parse(run);
  throw new Problem(409, 'RUN_NOT_DONE', `The run is ${run.status}. Read it once its status is done.`);
}

export async function listRuns(
  services: PricingServices,
  caller: Caller,
  query: PageQuery & { businessUnit: string },
): Promise<Page<Run>> {
  await requireReader(services, caller, query.businessUnit);
  return mapPage(await services.pricingRuns.list(query.businessUnit, query), finished);
}
