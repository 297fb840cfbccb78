import { setImmediate as turn } from 'node:timers/promises';
import { completeTerm } from '../config/term-index.ts';
import { accounts, CONFIDENTIAL_TERM } from '../master-data/tables.ts';
import type { Flow, Payload } from '../messages/flow.ts';
import { Problem } from '../platform/http/problem.ts';
import { Failure, inWords } from '../platform/peers/failure.ts';
import { advise } from './advise.ts';
import { inputOfStored, type Start } from './input.ts';
import { confidentialAccounts, masked } from './masking.ts';
import type { PricingServices } from './services.ts';
import { runQuery } from './terms.ts';

const NO_HISTORY = Buffer.from('The sales history is not kept here, since it may name confidential accounts.');

/** Operators can read payloads, so the CPCs are in a blob that the headers name. A run on stored sales makes that itself. */
export function payloadOf(input: string, { terms, startedBy, startedAt }: Start): Payload {
  const asked = { ...terms, levers: terms.levers?.join(), trial: terms.trial?.toString() };
  const stored = terms.from === 'stored' && { terms: JSON.stringify(asked), startedAt };
  return { bytes: NO_HISTORY, headers: { input, businessUnit: terms.businessUnit, startedBy, ...stored } };
}

export const pricingFlow: Flow<PricingServices> = {
  name: 'pricing',
  isJob: true,
  jobName: 'pricing run',
  isHeavy: true,
  keyOf: async ({ headers }) => headers.businessUnit ?? null,
  async work({ messageId: id, payload, progress, keepAlive }, services) {
    const { pricingRuns, config } = services;
    const { input: name = '', terms, startedBy = '', startedAt = '' } = payload.headers;
    const pause = (): Promise<void> => turn().then(() => keepAlive());
    const done = { status: 'done', detail: 'The run is ready to be read.' } as const;
    if (await pricingRuns.get(id)) return done;

    if (terms && !progress.isCombined) {
      const start = { terms: runQuery.parse(JSON.parse(terms)), startedBy, startedAt };
      await pricingRuns.putInput(name, await inputOfStored(services, start, pause).catch(asFailure));
      // The second half starts with fresh memory, and a crash in it does not repeat the first.
      return {
        status: 'waiting',
        detail: 'The CPCs are ready to be compared.',
        progress: { isCombined: 'true' },
        seconds: 0,
      };
    }

    // No run can be read before every confidential account can be found, whichever release stored it.
    await completeTerm(config.stored(accounts), CONFIDENTIAL_TERM);
    const { run, result } = await advise(await pricingRuns.input(name), pause);
    const { maskText } = masked(await confidentialAccounts(config), result.cpcs);
    await keepAlive();
    await pricingRuns.finish({ id, ...run, warnings: run.warnings.map(maskText) }, result);
    return done;
  },
  forget: ({ input = '' }, { pricingRuns }) => pricingRuns.removeInput(input),
};

/** What would refuse a file at once is no better at the next attempt. */
function asFailure(error: unknown): never {
  if (!(error instanceof Problem) || error.status >= 500) throw error;
  const causes = (error.particulars.errors ?? []).map(({ message }) => `${message}.`);
  throw new Failure(error.code, inWords([error.message, ...causes]));
}
