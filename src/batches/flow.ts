import { type Attempt, type Flow, MS_AN_INVOCATION, type Outcome } from '../messages/flow.ts';
import { Claims } from './claims.ts';
import { Tenant } from './hub.ts';
import { type Outline, outlineSchema, Plan, type PlannedBatch, PORTION, type Results } from './plan.ts';
import { Sender } from './sender.ts';
import type { BatchServices } from './services.ts';

/** Batch Release Hub's name as a peer. */
export const BRH: string = 'brh';

/** A message of this flow is an upload, or with no plan an activation. */
export const batchFlow: Flow<BatchServices> = {
  name: 'batch',
  isJob: true,
  jobName: 'batch upload',
  keyOf: async ({ headers }) => headers.upload ?? null,
  roleToRun: ({ plan, autoActivate }) => (!plan || autoActivate === 'true' ? 'batches.activate' : undefined),
  work: (attempt, services) =>
    attempt.using(BRH, async () => {
      const tenant = await Tenant.of(services.brh, services.settings);
      const { headers } = attempt.payload;
      if (headers.plan) return upload(attempt, services, tenant, outlineSchema.parse(headers));
      await attempt.keepAlive();
      await tenant.activateAll();
      return { status: 'done', detail: 'All that was staged is active.' };
    }),
  async forget(headers, { storage }) {
    if (headers.plan) await new Plan(storage, headers.plan).remove(outlineSchema.parse(headers));
  },
};

async function upload(attempt: Attempt, services: BatchServices, tenant: Tenant, outline: Outline): Promise<Outcome> {
  const { BRH_CONCURRENCY: concurrency, BRH_BATCH_SIZE: batchSize = 1 } = services.settings;
  const plan = new Plan(services.storage, outline.plan);
  const deadline = performance.now() + MS_AN_INVOCATION;
  const mayGoOn = async (): Promise<boolean> => {
    await attempt.keepAlive();
    return performance.now() < deadline;
  };
  const sender = new Sender(tenant, new Claims(services, attempt.messageId), {
    ...outline,
    concurrency,
    batchSize,
    mayGoOn,
  });

  const stored = await plan.results();
  const counts = { created: 0, alreadyPresent: 0, rejected: 0 };
  for (let portion = 0; portion * PORTION < outline.batches; portion++) {
    const earlier = stored.get(portion);
    if (sender.isStopped && !earlier) continue;
    const planned = await plan.batches(portion);
    const open = planned.filter((_, at) => !earlier?.value[at]).map(({ batch }) => batch);
    const settled = sender.isStopped ? undefined : await sender.send(open);
    const results = planned.map(({ batch }, at) => earlier?.value[at] ?? settled?.get(batch) ?? null);
    count(counts, planned, results);
    if (!settled?.size) continue;
    await plan.saveResults(portion, results, earlier);
    await attempt.keepAlive(asProgress(counts));
  }
  await attempt.keepAlive(asProgress(counts));

  if (sender.error) throw sender.error;
  const { created, alreadyPresent, rejected } = counts;
  const isWhole = created + alreadyPresent + rejected + outline.faultyRows === outline.rows;
  const detail = `${created} created, ${alreadyPresent} already present, ${rejected + outline.faultyRows} rejected, of ${outline.rows} rows.`;
  return { status: isWhole ? 'done' : 'waiting', detail };
}

/** A row that repeats another is present, or rejected, with it. */
function count(
  counts: Record<'created' | 'alreadyPresent' | 'rejected', number>,
  planned: readonly PlannedBatch[],
  results: Results,
): void {
  for (const [at, result] of results.entries()) {
    if (!result) continue;
    counts[result.outcome] += 1;
    counts[result.outcome === 'rejected' ? 'rejected' : 'alreadyPresent'] += planned[at]?.repeats ?? 0;
  }
}

function asProgress(counts: Record<string, number>): Record<string, string> {
  return Object.fromEntries(Object.entries(counts).map(([name, value]) => [name, String(value)]));
}
