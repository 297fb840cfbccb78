import { randomUUID } from 'node:crypto';
import { Problem } from '../platform/http/problem.ts';
import { Failure } from '../platform/peers/failure.ts';
import type { Queues } from '../platform/queues/queues.ts';
import type { Tasks, Threads } from '../platform/scheduling/threads.ts';
import { logFor, loggingFailure, type Sink } from '../platform/telemetry/log.ts';
import { announce } from './announce.ts';
import type { Flow } from './flow.ts';
import { type LedgerServices, queueOf } from './ledger.ts';
import type { MessageRecord } from './message.ts';
import { WATCH, watchPeer } from './peers/watch.ts';
import { failed } from './transitions.ts';
import { workOn } from './work.ts';

/** Fewer than any broker allows. */
const DELIVERIES_WITHOUT_STORAGE = 3;
const SECONDS_FOR_A_TURN = 2;

const LARGEST_LIGHT_PAYLOAD = 1024 * 1024;

function hasLargePayload({ payloads }: MessageRecord): boolean {
  return (payloads.at(-1)?.size ?? 0) > LARGEST_LIGHT_PAYLOAD;
}

/** One attempt at a heavy job, or at a message with a large payload, in a thread of its own. */
export function messageTask<Services extends LedgerServices>(flows: readonly Flow<Services>[]): Tasks<Services> {
  return {
    async message({ flow: name, id }: { flow: string; id: string }, services, sink) {
      const flow = flows.find((each) => each.name === name);
      if (flow) await workOn(services, flow, id, sink);
    },
  };
}

/** Makes the Azure function that works on each flow's queue, as in `deliveryWorker`. */
export function registerFlows<Services extends LedgerServices & { queues: Queues; threads: Threads }>(
  flows: readonly Flow<Services>[],
  services: Services,
): void {
  let isHeavyJobRunning = false;
  const apart = (flow: Flow<Services>, id: string, sink: Sink): Promise<void> =>
    services.threads.run<void>('message', { flow: flow.name, id }, sink).catch(async (error: unknown) => {
      // It has run out of memory, and would do so again.
      const held = error instanceof Problem ? await services.ledger.get(id) : undefined;
      if (!(error instanceof Problem) || held?.value.status !== 'processing') throw error;
      const dead = failed(held.value, new Failure(error.code, error.message), services.settings, services.clock.now());
      await announce(services, (await services.ledger.save(held, dead)).value, logFor(sink, dead.correlationId));
    });
  const work = async (flow: Flow<Services>, id: string, sink: Sink): Promise<void> => {
    if (!flow.isHeavy) {
      if ((await workOn(services, flow, id, sink, hasLargePayload)) === 'passed') await apart(flow, id, sink);
      return;
    }
    // Back on the queue, where another instance may take it.
    if (isHeavyJobRunning)
      return services.queues.send(queueOf(flow.name), {
        body: id,
        id: randomUUID(),
        delaySeconds: SECONDS_FOR_A_TURN,
        traceparent: null,
      });
    isHeavyJobRunning = true;
    await apart(flow, id, sink).finally(() => {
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
        work(flow, String(body), context).catch((error: unknown) => {
          // Service Bus redelivers at once, so a few seconds without storage would dead-letter a whole queue.
          const isOutage = error instanceof Problem && error.status === 503;
          if (!isOutage || deliveries < DELIVERIES_WITHOUT_STORAGE) throw error;
          log.warn('message left to recovery', { messageId: String(body), error });
        }),
      );
    });
  }
}
