import type { Log } from '../platform/telemetry/log.ts';
import type { LedgerServices } from './ledger.ts';
import { OPEN } from './message.ts';
import { summarize } from './summary.ts';

/** One log line for each flow, and for each peer that has a state. The queries in infra/alerts read these fields by name. */
export async function reportMetrics(
  services: LedgerServices,
  flows: readonly { name: string }[],
  log: Log,
): Promise<void> {
  for (const { peer, state, since, lastError } of await services.peers.all())
    log.info('peer', { peer, state, since, code: lastError?.code });
  for (const { flow, counts, oldestWaitingSeconds, deadLetters } of await summarize(services, flows)) {
    log.info('metrics', {
      flow,
      waiting: OPEN.reduce((sum, status) => sum + counts[status], 0),
      oldestWaitingSeconds: oldestWaitingSeconds ?? 0,
      dead: counts.dead,
      causes: deadLetters.map(({ code }) => code),
    });
  }
}
