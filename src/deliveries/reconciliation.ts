import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import * as z from 'zod';
import { accept, acceptAll, type Sender } from '../messages/accept.ts';
import { type Attempt, type Flow, MS_AN_INVOCATION } from '../messages/flow.ts';
import { identityOf, type JobSender } from '../messages/jobs.ts';
import { OPEN } from '../messages/message.ts';
import { findMessages } from '../messages/search.ts';
import { stateOf } from '../messages/turns.ts';
import { askingNow, Failure } from '../platform/peers/failure.ts';
import { chunksOf } from '../platform/scheduling/chunks.ts';
import type { Log } from '../platform/telemetry/log.ts';
import {
  addDays,
  compositeKey,
  type DeliveryApi,
  isForeignCategory,
  planTelling,
  type Routing,
  servesDeliveries,
  type Telling,
} from '../rules/index.ts';
import { S4 } from '../sap/s4.ts';
import { deliveryFlow } from './flow.ts';
import { HeldDeliveries } from './held-deliveries.ts';
import { apisFor, planDeletion } from './keeping-in-step.ts';
import { arrivalOf } from './requests.ts';
import { readRouting } from './routing.ts';
import { openDeliveries, readDelivery } from './sap-deliveries.ts';
import type { DeliveryServices } from './services.ts';
import { picturesOf, stateOfDelivery } from './state.ts';

// A reconciliation only compares. Each repair is a message of the delivery flow, which looks again in its own turn.

const DELIVERIES_A_ROUND = 16;
const MS_A_PREVIEW = 60_000;

export const reconciliationPreviewSchema = z
  .object({
    deliveries: z.int().describe('Those that are open in SAP, or that a warehouse holds.'),
    compared: z.int().describe('Fewer, if a minute was not enough.'),
    items: z.array(
      z.object({
        delivery: z.string(),
        warehouse: z.string(),
        event: z.string(),
        reason: z.literal('moved').optional(),
      }),
    ),
  })
  .meta({ id: 'ReconciliationPreview' });

interface Candidate {
  delivery: string;
  /** The service that lists it as open, if one does. */
  api: DeliveryApi | undefined;
}

/** In the order of their numbers, so that a run can go on where it stopped. */
async function candidatesOf(
  services: DeliveryServices,
  routing: Routing,
  from: string | undefined,
  keepAlive?: Attempt['keepAlive'],
): Promise<Candidate[]> {
  const apis = new Map<string, DeliveryApi | undefined>(
    (await new HeldDeliveries(services.storage).since(from)).map((docId) => [docId, undefined]),
  );
  for (const { orgValue: shippingPoint } of routing.assignments.filter((row) => servesDeliveries(row) && row.active)) {
    const rows = routing.events.filter((row) => row.shippingPoint === shippingPoint);
    for (const api of rows.length > 0 ? (['outbound', 'returns'] as const) : []) {
      await keepAlive?.();
      const open = await openDeliveries(services, api, shippingPoint, from).catch((error: unknown) => {
        // A site that takes no returns may not have that service.
        const isOptional = api === 'returns' && !rows.some((row) => row.api === api);
        if (isOptional && error instanceof Failure && !error.isPeersFault) return [];
        throw error;
      });
      for (const docId of open) apis.set(docId, api);
    }
  }
  return [...apis.keys()].sort().map((delivery) => ({ delivery, api: apis.get(delivery) }));
}

/** `isOver` says that no later reconciliation needs to look at it, unless SAP lists it as open. */
async function compare(
  services: DeliveryServices,
  { delivery, api }: Candidate,
  routing: Routing,
): Promise<{ tellings: Telling[]; isOver: boolean }> {
  const stored = await stateOf(services.storage, stateOfDelivery(delivery));
  const state = { ...stored, pictures: await picturesOf(services, stored) };
  if (!api && state.holders.length === 0) return { tellings: [], isOver: state.turn === null };
  const found = await readDelivery(services, delivery, api ? [api] : apisFor(state, routing), async () => {});
  if (found && isForeignCategory(found.content.header.sdDocumentCategory)) return { tellings: [], isOver: false };
  const { tellings } = found ? planTelling({ request: 'repair' }, found, state, routing) : planDeletion(state, routing);
  // The warehouse that has shipped it needs no news of that.
  const needed = tellings.filter(({ reason }) => !found?.isShipped || reason);
  return { tellings: needed, isOver: needed.length === 0 && (found?.isShipped ?? true) };
}

export const reconciliationFlow: Flow<DeliveryServices> = {
  name: 'reconciliation',
  isJob: true,
  keyOf: async () => null,
  work: (attempt, services) =>
    attempt.using(S4, async () => {
      const { messageId, correlationId, log, payload, keepAlive } = attempt;
      const deadline = performance.now() + MS_AN_INVOCATION;
      const routing = await readRouting(await services.config.reader());
      const progress = { last: '', compared: '0', repairs: '0', ...attempt.progress };
      const candidates = await candidatesOf(services, routing, payload.headers.from, keepAlive);
      for (const round of chunksOf(
        candidates.filter(({ delivery }) => delivery > progress.last),
        DELIVERIES_A_ROUND,
      )) {
        if (performance.now() > deadline) return { status: 'waiting', detail: 'More deliveries are to be compared.' };
        const repairs = await pMap(
          round,
          async (candidate) => ((await needsRepair(services, candidate, routing)) ? [candidate] : []),
          { concurrency: 4 },
        );
        const arrivals = repairs
          .flat()
          .map((each) => arrivalOf(compositeKey('repair', messageId, each.delivery), { request: 'repair', ...each }));
        await acceptAll(services, deliveryFlow, arrivals, { actor: { by: messageId, via: null }, correlationId, log });
        progress.last = round.at(-1)?.delivery ?? '';
        progress.compared = String(Number(progress.compared) + round.length);
        progress.repairs = String(Number(progress.repairs) + arrivals.length);
        await keepAlive({ ...progress });
      }
      return {
        status: 'done',
        detail: `Deliveries compared: ${progress.compared}. Queued to be sent: ${progress.repairs}.`,
      };
    }),
};

async function needsRepair(services: DeliveryServices, candidate: Candidate, routing: Routing): Promise<boolean> {
  try {
    const { tellings, isOver } = await compare(services, candidate, routing);
    if (isOver) await new HeldDeliveries(services.storage).remove(candidate.delivery);
    return tellings.length > 0;
  } catch (error) {
    // One that cannot be read becomes a dead letter of its own, and the others go on.
    if (error instanceof Failure && error.code === 'SAP_ANSWER_UNREADABLE') return true;
    throw error;
  }
}

export function previewReconciliation(
  services: DeliveryServices,
  from: string | undefined,
): Promise<z.output<typeof reconciliationPreviewSchema>> {
  return askingNow(async () => {
    const deadline = performance.now() + MS_A_PREVIEW;
    const routing = await readRouting(await services.config.reader());
    const candidates = await candidatesOf(services, routing, from);
    const itemsOf = async (each: Candidate): Promise<(Telling & { delivery: string })[] | undefined> =>
      performance.now() > deadline
        ? undefined
        : (await compare(services, each, routing)).tellings.map((telling) => ({ delivery: each.delivery, ...telling }));
    const found = (await pMap(candidates, itemsOf, { concurrency: 4 })).filter((items) => items !== undefined);
    return { deliveries: candidates.length, compared: found.length, items: found.flat() };
  });
}

export async function startReconciliation(
  services: DeliveryServices,
  from: string | undefined,
  sender: Sender & Partial<JobSender>,
): Promise<{ id: string }> {
  const identity = identityOf('reconciliation', { headers: new Headers(), ...sender });
  const payload = { bytes: new Uint8Array(), headers: { ...(from && { from }) } };
  return { id: (await accept(services, reconciliationFlow, { identity, payload }, sender)).id };
}

/** While SAP is down, one waiting reconciliation is enough. */
export async function reconcileOnSchedule(services: DeliveryServices, log: Log): Promise<void> {
  const { clock, settings } = services;
  for await (const { value } of findMessages(services, { flow: reconciliationFlow.name }, 1)) {
    if (value && OPEN.includes(value.status)) return;
    if (value) break;
  }
  const sender = { actor: { by: 'reconcileDeliveries', via: null }, correlationId: randomUUID(), log };
  await startReconciliation(services, addDays(clock.today(), -settings.RECONCILIATION_DAYS), sender);
}
