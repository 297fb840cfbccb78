import { setTimeout as sleep } from 'node:timers/promises';
import { pMapIterable } from 'p-map';
import * as z from 'zod';
import { actorSchema, grants } from '../platform/http/auth.ts';
import { Problem } from '../platform/http/problem.ts';
import { fromBytes } from '../platform/storage/encoding.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { type Attempt, type Flow, MS_AN_INVOCATION } from './flow.ts';
import type { LedgerServices } from './ledger.ts';
import { type MessageRecord, messageStatusSchema } from './message.ts';
import { type Guarded, replayMessage } from './operator-actions.ts';

const planSchema = z.object({
  ids: z.array(z.string()),
  /** What the messages were chosen by; null if they were named. */
  status: messageStatusSchema.nullable(),
  at: z.iso.datetime(),
  perSecond: z.number(),
  comment: z.string().nullable(),
  actor: actorSchema,
  /** The roles that the operator had. */
  roles: z.array(z.string()),
});
export type Plan = z.output<typeof planSchema>;
export const planFormat: RecordFormat<Plan> = {
  name: 'replay plan',
  version: 2,
  schema: planSchema,
  upgrades: [(older: object) => ({ ...older, roles: ['ops'] })],
};

export type ReplayServices = LedgerServices & { flows: readonly Guarded[] };

/** A group replay is itself a message, whose payload is the list of messages as it stood at the request. */
export const replayFlow: Flow<ReplayServices> = {
  name: 'replay',
  isJob: true,
  keyOf: async () => null,
  async work(attempt, services) {
    const plan = fromBytes(planFormat, attempt.payload.bytes).value;
    let { replayed, refused } = countsOf(attempt.progress);
    const progress = (): Record<string, string> => ({ replayed: String(replayed), refused: String(refused) });
    const due = paced(plan.ids.slice(replayed + refused), plan.perSecond, () => attempt.keepAlive(progress()));
    const replay = (id: string): Promise<boolean> => replayOne(services, attempt, plan, id);
    for await (const isReplayed of pMapIterable(due, replay, { concurrency: 16 })) {
      if (isReplayed) replayed += 1;
      else refused += 1;
    }
    await attempt.keepAlive(progress());
    const detail = `${replayed} of ${plan.ids.length} messages replayed, ${refused} refused.`;
    return { status: replayed + refused < plan.ids.length ? 'waiting' : 'done', detail };
  },
};

/** Time lost is not made up by a burst: the rate is there to spare a peer that has just come back. */
async function* paced(
  ids: readonly string[],
  perSecond: number,
  eachSecond: () => Promise<void>,
): AsyncIterable<string> {
  const deadline = performance.now() + MS_AN_INVOCATION;
  let [dueAt, notedAt] = [performance.now(), performance.now()];
  for (const id of ids) {
    if (dueAt > deadline) return;
    await sleep(Math.max(0, dueAt - performance.now()));
    if (performance.now() - notedAt >= 1000) {
      await eachSecond();
      notedAt = performance.now();
    }
    yield id;
    dueAt = Math.max(dueAt + 1000 / perSecond, performance.now());
  }
}

async function replayOne(
  services: ReplayServices,
  { messageId: group, log }: Attempt,
  plan: Plan,
  id: string,
): Promise<boolean> {
  const message = await services.ledger.ifReadable(id);
  if (!message) return false;
  // An attempt that died may have got further than it had noted.
  if (isReplayedBy(group, message)) return true;
  // What an operator has decided since the group was chosen stands: a discard may mean that it was done by hand.
  const stillApplies = ({ status, actions }: MessageRecord): boolean =>
    status === (plan.status ?? status) && actions.every(({ at }) => at <= plan.at);
  try {
    await replayMessage(services, {
      id,
      actor: plan.actor,
      hasRole: (role) => plan.roles.some((held) => grants(held, role)),
      comment: plan.comment,
      group: { id: group, stillApplies },
      log,
    });
    return true;
  } catch (error) {
    if (error instanceof Problem && error.status < 500) return false;
    throw error;
  }
}

export function countsOf({ replayed = '0', refused = '0' }: Attempt['progress']): {
  replayed: number;
  refused: number;
} {
  return { replayed: Number(replayed), refused: Number(refused) };
}

export function isReplayedBy(group: string, { actions }: MessageRecord): boolean {
  return actions.some((action) => action.group === group);
}
