import { randomUUID } from 'node:crypto';
import { Problem } from '../platform/http/problem.ts';
import type { Queues } from '../platform/queues/queues.ts';
import { logFor, loggingFailure } from '../platform/telemetry/log.ts';
import type { Flow } from './flow.ts';
import { type LedgerServices, queueOf } from './ledger.ts';
import { WATCH, watchPeer } from './peers/watch.ts';
import { workOn } from './work.ts';

/** Fewer than any broker allows. */
const DELIVERIES_WITHOUT_STORAGE = 3;
const SECONDS_FOR_A_TURN = 2;

/** Makes the Azure function that works on each flow's queue, as in `deliveryWorker`. */
export function registerFlows<Services extends LedgerServices & { queues: Queues }>(
  flows: readonly Flow<Services>[],
  services: Services,
): void {
  let isHeavyJobRunning = false;
  const work = async (flow: Flow<Services>, id: string, logOf: Parameters<typeof workOn>[3]): Promise<void> => {
    if (!flow.isHeavy) return workOn(services, flow, id, logOf);
    // Back on the queue, where another instance may take it.
    if (isHeavyJobRunning)
      return services.queues.send(queueOf(flow.name), {
        body: id,
        id: randomUUID(),
        delaySeconds: SECONDS_FOR_A_TURN,
        traceparent: null,
      });
    isHeavyJobRunning = true;
    await workOn(services, flow, id, logOf).finally(() => {
      isHeavyJobRunning = false;
    });
  };
  services.queues.listen(`${WATCH}Worker`, queueOf(WATCH), async (body, _deliveries, context) => {
    const log = logFor(context, context.invocationId);
    // Its token is spent, so a redelivery would do nothing. Recovery starts a new watch.
    await watchPeer(services, String(body), log).catch((error: unknown) =>
      log.error('watch left to recovery', { error }),
    );
  });
  for (const flow of flows) {
    services.queues.listen(`${flow.name}Worker`, queueOf(flow.name), (body, deliveries, context) => {
      const log = logFor(context, context.invocationId);
      return loggingFailure(log, () =>
        work(flow, String(body), (...ids) => logFor(context, ...ids)).catch((error: unknown) => {
          // Service Bus redelivers at once, so a few seconds without storage would dead-letter a whole queue.
          const isOutage = error instanceof Problem && error.status === 503;
          if (!isOutage || deliveries < DELIVERIES_WITHOUT_STORAGE) throw error;
          log.warn('message left to recovery', { messageId: String(body), error });
        }),
      );
    });
  }
}
