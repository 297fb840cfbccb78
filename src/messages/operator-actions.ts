import type { Role } from '../platform/http/auth.ts';
import { jsonOrUndefined } from '../platform/http/json.ts';
import { Problem } from '../platform/http/problem.ts';
import { download, type Reply } from '../platform/http/route.ts';
import { ifConflict } from '../platform/storage/faults.ts';
import type { Sender } from './accept.ts';
import { announce } from './announce.ts';
import type { Flow } from './flow.ts';
import { holdToForce } from './forcing.ts';
import type { HeldMessage, LedgerServices } from './ledger.ts';
import {
  isParked,
  type Message,
  type MessageRecord,
  type MessageStatus,
  messageSchema,
  type OperatorAction,
} from './message.ts';
import { isPaused } from './peers/state.ts';
import { letGo, queued } from './transitions.ts';

const ALLOWED_FROM: Record<OperatorAction['action'], readonly MessageStatus[]> = {
  replay: ['dead', 'discarded', 'skipped'],
  discard: ['dead', 'retrying', 'queued'],
  retry: ['retrying'],
};

export type Guarded = Pick<Flow<never>, 'name' | 'roleToRun' | 'forcible'>;
type ActingServices = LedgerServices & { flows: readonly Guarded[] };

export interface Order extends Pick<Sender, 'actor' | 'log'> {
  id: string;
  comment: string | null;
  hasRole(role: Role): boolean;
  force?: boolean;
  /** The hold to override, for a route that is about that one hold. */
  overrides?: string;
  /** The group replay that it is part of, and what that asks of the message as it is now. */
  group?: { id: string; stillApplies(message: MessageRecord): boolean };
}

/** Runs a message again, with today's configuration and all its attempts. */
export function replayMessage(services: ActingServices, order: Order): Promise<Message> {
  return act(services, 'replay', isReplayable, order, async () => freshRun(services));
}

/** An operator's run is let through to a peer that is down, and so serves as a probe. */
function freshRun({ clock }: LedgerServices): Partial<MessageRecord> {
  return { ...queued(clock.now()), hasPass: true };
}

/** Makes the next attempt now. */
export function retryMessage(services: ActingServices, order: Order): Promise<Message> {
  const { peers, clock } = services;
  const isAllowed = (message: MessageRecord): boolean => message.status === 'retrying' || isParked(message);
  return act(services, 'retry', isAllowed, order, async (message) => {
    if (message.peer && isPaused(await peers.change(message.peer), clock.now())) {
      throw new Problem(
        409,
        'ACTION_NOT_ALLOWED',
        `The peer ${message.peer} is paused. Resume it, and its messages go on.`,
      );
    }
    const { payloads: _, ...due } = letGo(message, clock.now());
    return due;
  });
}

/** Likewise, with a payload that stands in for the original, which is kept. */
export function replayCorrected<Services extends ActingServices>(
  services: Services,
  flows: readonly Flow<Services>[],
  order: Order,
  bytes: Uint8Array,
): Promise<Message> {
  return act(services, 'replay', isReplayable, order, async (message) => {
    const flow = flows.find(({ name }) => name === message.flow);
    if (flow?.isJob || isOnlyOptions(bytes)) {
      const detail = flow?.isJob
        ? `A message of the flow ${flow.name} takes no corrected payload. Replay it without a body, or start a new one.`
        : 'The body of a replay is the corrected payload itself. Put a comment in the query, and force too: ?comment=&force=true';
      throw new Problem(400, 'INVALID_REQUEST', detail);
    }
    const payload = { bytes, headers: message.payloads[0].headers };
    const key = await flow?.keyOf(payload, services);
    const stored = await services.ledger.putPayload(message.id, payload);
    return {
      ...freshRun(services),
      progress: {},
      key: key ?? message.key,
      payloads: [...message.payloads, stored],
    };
  });
}

/** A job can be discarded while it runs: its worker then loses the lease, and stops. */
export function discardMessage<Services extends ActingServices>(
  services: Services,
  flows: readonly Flow<Services>[],
  order: Order,
): Promise<Message> {
  const finishedAt = services.clock.now().toISOString();
  const isAllowed = ({ status, flow }: MessageRecord): boolean =>
    ALLOWED_FROM.discard.includes(status) ||
    (status === 'processing' && flows.some(({ name, isJob }) => isJob && name === flow));
  return act(services, 'discard', isAllowed, order, async () => ({
    status: 'discarded',
    nextAttemptAt: null,
    leasedUntil: null,
    waitingSince: null,
    finishedAt,
  }));
}

function isReplayable({ status }: MessageRecord): boolean {
  return ALLOWED_FROM.replay.includes(status);
}

function isOnlyOptions(bytes: Uint8Array): boolean {
  const names = bytes.length < 10_000 ? Object.keys(Object(jsonOrUndefined(Buffer.from(bytes).toString()))) : [];
  return names.length > 0 && names.every((name) => name === 'comment' || name === 'force');
}

async function act(
  services: ActingServices,
  action: OperatorAction['action'],
  isAllowed: (message: MessageRecord) => boolean,
  order: Order,
  changesOf: (message: MessageRecord) => Promise<Partial<MessageRecord>>,
): Promise<Message> {
  const { ledger, clock } = services;
  const { id, actor, comment, force, overrides, group, hasRole, log } = order;
  const held = await ledger.existing(id);
  if (!isAllowed(held.value) || group?.stillApplies(held.value) === false) throw refusal(action, held);
  if (action !== 'discard') assertMayRun(held.value, services.flows, hasRole);
  const overrode = overrides ?? (force ? holdToForce(held.value, services.flows) : null);
  const changes = await changesOf(held.value);
  const corrected = 'payloads' in changes;
  const done = {
    action,
    at: clock.now().toISOString(),
    ...actor,
    comment,
    corrected,
    forced: overrode !== null,
    overrode,
    group: group?.id ?? null,
  };
  const saved = await ledger
    .save(held, { ...held.value, ...changes, actions: [...held.value.actions, done] })
    .catch(ifConflict(undefined));
  if (!saved) {
    const now = await ledger.existing(id);
    // A running job renews its lease each second. After any other Conflict, whoever came first has decided.
    const isOnlyRenewed = [held, now].every(({ value }) => value.status === 'processing');
    if (isOnlyRenewed) return act(services, action, isAllowed, order, changesOf);
    throw refusal(action, now);
  }
  const { value } = saved;
  await announce(services, value, log);
  return messageSchema.parse(value);
}

/** Running a message again is the same deed as starting it, so it takes the same role, alone or in a group. */
function assertMayRun({ flow, payloads }: MessageRecord, flows: readonly Guarded[], hasRole: Order['hasRole']): void {
  const role = flows.find(({ name }) => name === flow)?.roleToRun?.(payloads[0].headers);
  if (role && !hasRole(role))
    throw new Problem(
      403,
      'ROLE_REQUIRED',
      `Running this message again needs the role ${role} too. Ask an administrator for it.`,
    );
}

function refusal(action: OperatorAction['action'], { value: { status, actions } }: HeldMessage): Problem {
  const last = actions.at(-1);
  const who = last ? `, after a ${last.action} by ${last.by} at ${last.at}` : '';
  const detail = `The message is now ${status}${who}. You can ${action} one that is ${ALLOWED_FROM[action].join(' or ')}.`;
  return new Problem(409, 'ACTION_NOT_ALLOWED', detail, { members: { messageStatus: status } });
}

export async function downloadPayload(
  { ledger }: LedgerServices,
  id: string,
  version: 'original' | 'latest',
): Promise<Reply<never>> {
  const { payloads } = (await ledger.existing(id)).value;
  const { bytes, headers } = await ledger.payloadOf((version === 'latest' && payloads.at(-1)) || payloads[0]);
  // A sender chose the type, so only one that no browser runs is repeated.
  const type = /^application\/([\w.-]+\+)?json\b/i.exec(headers['content-type'] ?? '')?.[0];
  return download(id, type ?? 'application/octet-stream', bytes);
}
