import { setImmediate as turn } from 'node:timers/promises';
import { completeTerm } from '../config/term-index.ts';
import { accounts, CONFIDENTIAL_TERM } from '../master-data/tables.ts';
import type { Flow } from '../messages/flow.ts';
import { advise } from './advise.ts';
import type { PricingServices } from './services.ts';

/** Operators can read payloads, so the CPCs are in a blob that the headers name. */
export const pricingFlow: Flow<PricingServices> = {
  name: 'pricing',
  isJob: true,
  jobName: 'pricing run',
  isHeavy: true,
  keyOf: async ({ headers }) => headers.businessUnit ?? null,
  async work({ messageId: id, payload, keepAlive }, { pricingRuns, config }) {
    if (!(await pricingRuns.get(id))) {
      // No run can be read before every confidential account can be found, whichever release stored it.
      await completeTerm(config.stored(accounts), CONFIDENTIAL_TERM);
      const { run, result } = await advise(await pricingRuns.input(payload.headers.input ?? ''), async () => {
        await turn();
        await keepAlive();
      });
      await keepAlive();
      await pricingRuns.finish({ id, ...run }, result);
    }
    return { status: 'done', detail: 'The run is ready to be read.' };
  },
  forget: ({ input = '' }, { pricingRuns }) => pricingRuns.removeInput(input),
};
