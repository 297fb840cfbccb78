import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import * as z from 'zod';
import { actorSchema, type Caller } from '../platform/http/auth.ts';
import { type PageQuery, takePage } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import { fromBytes, toBytes } from '../platform/storage/encoding.ts';
import { ascending } from '../platform/storage/keys.ts';
import { identifier, optionalText } from '../rules/index.ts';
import { accept, type Sender } from './accept.ts';
import type { LedgerServices } from './ledger.ts';
import { codeOf, messageStatusSchema, OPEN } from './message.ts';
import { countsOf, isReplayedBy, type Plan, planFormat, type ReplayServices, replayFlow } from './replay-flow.ts';
import { findMessages, messageFilter } from './search.ts';

export const replayRequestSchema = z
  .strictObject({
    ...messageFilter.shape,
    status: z.enum(['dead', 'skipped', 'discarded']).optional().describe('Dead by default.'),
    ids: z.array(identifier).min(1).optional().describe('Just these messages, instead of a filter.'),
    perSecond: z.number().min(0.1).max(100).default(10),
    comment: optionalText(4000),
  })
  .refine(
    ({ ids, flow, code, status, key, peer, from, to }) =>
      !ids || !(flow ?? code ?? status ?? key ?? peer ?? from ?? to),
    {
      path: ['ids'],
      error: 'Give ids or a filter, not both',
    },
  );

const outcomeSchema = z.object({
  id: z.string(),
  outcome: z.enum(['pending', 'replayed', 'refused']),
  status: messageStatusSchema.nullable().describe('Where the message stands now.'),
  code: z.string().nullable(),
});

export const replaySchema = actorSchema
  .extend({
    id: z.string().nullable().describe('Null for a dry run.'),
    status: z.enum(['running', 'done', 'stopped']).describe('Done once each message has been queued or refused.'),
    perSecond: z.number(),
    total: z.int(),
    replayed: z.int(),
    refused: z
      .int()
      .describe('Gone, no longer in a status that can be replayed, or needing a role that the caller lacks.'),
    items: z.array(outcomeSchema),
    next: z.string().nullable(),
  })
  .meta({ id: 'Replay' });

export type Replay = z.output<typeof replaySchema>;

export async function startReplay(
  services: ReplayServices,
  request: z.output<typeof replayRequestSchema>,
  sender: Sender & { caller: Caller },
  dryRun: boolean,
): Promise<Replay> {
  const { perSecond, comment, status = 'dead' } = request;
  const at = services.clock.now().toISOString();
  const ids = request.ids ? [...new Set(request.ids)] : await matchingIds(services, { ...request, status });
  const plan: Plan = {
    ids,
    status: request.ids ? null : status,
    at,
    perSecond,
    comment,
    actor: sender.actor,
    roles: [...sender.caller.roles],
  };
  const bytes = toBytes(planFormat, plan);
  const arrival = { identity: randomUUID(), payload: { bytes, headers: { 'content-type': 'application/json' } } };
  const id = dryRun ? null : (await accept(services, replayFlow, arrival, sender)).id;
  const counts = { total: plan.ids.length, replayed: 0, refused: 0 };
  return { id, status: dryRun ? 'done' : 'running', ...sender.actor, perSecond, ...counts, items: [], next: null };
}

/** Oldest first. */
async function matchingIds(services: LedgerServices, filter: z.output<typeof messageFilter>): Promise<string[]> {
  const chosen: string[] = [];
  for await (const { value } of findMessages(services, filter)) if (value) chosen.push(value.id);
  return chosen.reverse();
}

export async function readReplay(
  { ledger }: LedgerServices,
  id: string,
  { cursor = '', limit }: PageQuery,
): Promise<Replay> {
  const job = (await ledger.get(id))?.value;
  if (job?.flow !== replayFlow.name) throw new Problem(404, 'REPLAY_NOT_FOUND', `There is no group replay ${id}.`);
  const { ids, perSecond, actor } = fromBytes(planFormat, (await ledger.payloadOf(job.payloads[0])).bytes).value;
  const counts = countsOf(job.progress);
  const positions = ids.map((_, at) => ({ row: ascending(at), value: at })).filter(({ row }) => row > cursor);
  const page = await takePage(positions, limit);
  const outcomeAt = async (at: number): Promise<Replay['items'][number]> => {
    const message = await ledger.ifReadable(ids[at] ?? '');
    const isPast = at < counts.replayed + counts.refused;
    const outcome = message && isReplayedBy(id, message) ? 'replayed' : isPast ? 'refused' : 'pending';
    return { id: ids[at] ?? '', outcome, status: message?.status ?? null, code: message ? codeOf(message) : null };
  };
  const status = OPEN.includes(job.status) ? 'running' : job.status === 'done' ? 'done' : 'stopped';
  const items = await pMap(page.items, outcomeAt, { concurrency: 16 });
  return { id, status, ...actor, perSecond, total: ids.length, ...counts, items, next: page.next };
}
