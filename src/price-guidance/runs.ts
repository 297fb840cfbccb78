import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { type JobSender, jobStateSchema, startJob, unfinishedJob } from '../messages/jobs.ts';
import { type Caller, requireRole } from '../platform/http/auth.ts';
import { isBlank } from '../platform/http/bodies.ts';
import { mapPage, type Page, type PageQuery } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import { payloadOf, pricingFlow } from './flow.ts';
import { inputOfFile, partsFor } from './input.ts';
import { confidentialAccounts } from './masking.ts';
import { maskerOf } from './names-in-text.ts';
import { type RunRecord, runRecordSchema } from './records.ts';
import type { PricingServices } from './services.ts';
import type { RunTerms } from './terms.ts';

export const runSchema = z.lazy(() =>
  runRecordSchema.partial().extend({ ...jobStateSchema.shape, businessUnit: z.string() }),
);
export type Run = z.output<typeof runSchema>;

export const deletionSchema = z.object({
  id: z.string(),
  dryRun: z.boolean(),
  guidanceFrom: z.string().nullable().describe("The run that serves the unit's guidance once this one is gone."),
});

export async function startRun(
  services: PricingServices,
  file: Uint8Array,
  terms: RunTerms,
  sender: JobSender & { caller: Caller },
): Promise<{ id: string }> {
  requireRole(sender.caller, `pricing.write.${terms.businessUnit}`);
  const isStored = terms.from === 'stored';
  const forFiles = Object.keys(terms).filter((name) => /Column$|^(sheet|decimal|dateOrder)$/.test(name));
  if (isStored && (!isBlank(file) || forFiles.length > 0))
    throw new Problem(
      400,
      'INVALID_REQUEST',
      `A run on stored sales takes no ${forFiles[0] ?? 'file'}. Give that when you store a part.`,
    );
  const id = await startJob(services, pricingFlow, { kind: 'run', file, options: terms }, sender, async () => {
    const start = { terms, startedBy: sender.actor.by, startedAt: services.clock.now().toISOString() };
    const input = `inputs/${randomUUID()}`;
    if (isStored) await partsFor(services, terms);
    else await services.pricingRuns.putInput(input, await inputOfFile(services, file, start));
    return payloadOf(input, start);
  });
  return { id };
}

/** A warning may name a product, whose name may hold that of an account that was flagged after the run. */
async function shownAsFinished({ config }: PricingServices): Promise<(run: RunRecord) => Run> {
  const mask = maskerOf((await confidentialAccounts(config)).map(({ name }) => name));
  return (run) => ({ ...run, warnings: run.warnings.map(mask), status: 'done', error: null });
}

/** The record of a finished run, or else the state of its job. */
async function findRun({ pricingRuns, ledger }: PricingServices, id: string): Promise<RunRecord | Run> {
  const run = await pricingRuns.get(id);
  if (run) return run;
  const message = (await ledger.get(id))?.value;
  if (message?.flow === pricingFlow.name && message.status !== 'done') {
    const { businessUnit = '', startedBy } = message.payloads[0].headers;
    return { ...unfinishedJob(message), businessUnit, startedBy };
  }
  // It has finished since the first look, or it has been deleted.
  const finished = message && (await pricingRuns.get(id));
  if (finished) return finished;
  throw new Problem(404, 'RUN_NOT_FOUND', 'There is no such run. GET /api/pricing/runs?businessUnit= lists them.');
}

/** Whoever started a run may follow it, since this names no customer and no price. */
export async function readRun(services: PricingServices, caller: Caller, id: string): Promise<Run> {
  const run = await findRun(services, id);
  const own = run.startedBy === caller.actor.by ? ([`pricing.write.${run.businessUnit}`] as const) : [];
  requireRole(caller, `pricing.read.${run.businessUnit}`, ...own);
  return 'status' in run ? run : (await shownAsFinished(services))(run);
}

export async function readFinishedRun(
  services: PricingServices,
  caller: Caller,
  id: string,
  right: 'read' | 'write' = 'read',
): Promise<RunRecord> {
  const run = await findRun(services, id);
  requireRole(caller, `pricing.${right}.${run.businessUnit}`);
  if (!('status' in run)) return run;
  const remedy = right === 'read' ? 'Read it once its status is done.' : 'An operator can discard its message.';
  throw new Problem(409, 'RUN_NOT_DONE', `The run is ${run.status}. ${remedy}`);
}

export async function listRuns(
  services: PricingServices,
  caller: Caller,
  query: PageQuery & { businessUnit: string },
): Promise<Page<Run>> {
  requireRole(caller, `pricing.read.${query.businessUnit}`);
  return mapPage(await services.pricingRuns.list(query.businessUnit, query), await shownAsFinished(services));
}

export async function deleteRun(
  services: PricingServices,
  caller: Caller,
  id: string,
  dryRun: boolean,
): Promise<z.output<typeof deletionSchema>> {
  const { pricingRuns, ledger } = services;
  const run = await readFinishedRun(services, caller, id, 'write');
  const next = await pricingRuns.latest(run.businessUnit, (other) => other.id !== id);
  if (!dryRun) {
    await pricingRuns.remove(run);
    const input = (await ledger.get(id))?.value.payloads[0].headers.input;
    if (input) await pricingRuns.removeInput(input);
  }
  return { id, dryRun, guidanceFrom: next?.id ?? null };
}
