import type { Flow } from '../messages/flow.ts';
import { BRH, Tenant } from './hub.ts';
import { outlineSchema, Plan } from './plan.ts';
import type { BatchServices } from './services.ts';
import { runUpload } from './upload-run.ts';

/** A message of this flow is an upload, or with no plan an activation. */
export const batchFlow: Flow<BatchServices> = {
  name: 'batch',
  isJob: true,
  jobName: 'batch upload',
  keyOf: async ({ headers }) => headers.upload ?? null,
  roleToRun: ({ plan, autoActivate }) => (!plan || autoActivate === 'true' ? 'batches.activate' : undefined),
  work(attempt, services) {
    const { headers } = attempt.payload;
    if (headers.plan) return runUpload(attempt, services, outlineSchema.parse(headers));
    return attempt.using(BRH, async () => {
      const tenant = await Tenant.of(services.brh, services.settings);
      await attempt.keepAlive();
      await tenant.activateAll();
      return { status: 'done', detail: 'All that was staged is active.' };
    });
  },
  async forget(headers, { storage }) {
    if (headers.plan) await new Plan(storage, headers.plan).remove(outlineSchema.parse(headers));
  },
};
