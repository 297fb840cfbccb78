import { logFor, loggingFailure } from '../platform/log.ts';
import type { Queues } from '../platform/queues/queues.ts';
import type { Flow } from './flow.ts';
import { type LedgerServices, queueOf } from './ledger.ts';
import { workOn } from './work.ts';

/** Makes the Azure function that works on each flow's queue, as in `deliveryWorker`. */
export function registerFlows<Services extends LedgerServices & { queues: Queues }>(
  flows: readonly Flow<Services>[],
  services: Services,
): void {
  for (const flow of flows) {
    services.queues.listen(`${flow.name}Worker`, queueOf(flow.name), (body, context) =>
      loggingFailure(logFor(context, context.invocationId), () =>
        workOn(services, flow, String(body), (correlationId) => logFor(context, correlationId)),
      ),
    );
  }
}
