import type { Failure } from '../platform/peers/failure.ts';
import { after } from '../platform/time/instants.ts';
import type { Outcome } from './flow.ts';
import type { LedgerServices } from './ledger.ts';
import type { MessageError, MessageRecord } from './message.ts';

// How a message moves from one status to the next. Nothing here reads or writes.

/** Longer than a flow may go without `keepAlive`, which is a few calls to a peer. */
export const LEASE_SECONDS: number = 180;
/** How late a message may be before recovery takes its queue message for lost. */
export const GRACE_SECONDS: number = 60;
const LONGEST_RETRY_AFTER = 24 * 3600;
/** The longest delay, in base delays. */
export const LONGEST_IN_BASES: number = 120;
const LONGEST_WAIT = 300;
const MOST_ATTEMPTS_KEPT = 100;
const MOST_ROWS_AN_ATTEMPT = 20;

type Run = Omit<
  MessageRecord,
  | 'id'
  | 'flow'
  | 'key'
  | 'correlationId'
  | 'traceparent'
  | 'receivedAt'
  | 'receivedFrom'
  | 'payloads'
  | 'attempts'
  | 'actions'
  | 'progress'
  | 'peer'
>;

/** The start of a run, with all its attempts ahead. */
export function queued(now: Date): Run {
  return {
    status: 'queued',
    reason: null,
    detail: null,
    error: null,
    failures: 0,
    waits: 0,
    finishedAt: null,
    waitingSince: null,
    notBefore: null,
    hasPass: false,
    ...dueIn(0, now),
  };
}

export function leased(message: MessageRecord, now: Date): MessageRecord {
  return { ...message, status: 'processing', nextAttemptAt: null, leasedUntil: after(now, LEASE_SECONDS) };
}

/** A long job that is getting on starts its count of failures and waits afresh. */
export function advanced(message: MessageRecord, progress = message.progress): MessageRecord {
  const isFurther = Object.entries(progress).some(([name, value]) => value !== (message.progress[name] ?? '0'));
  return isFurther ? { ...message, progress, failures: 0, waits: 0, waitingSince: null } : message;
}

export function concluded(message: MessageRecord, outcome: Outcome, now: Date): MessageRecord {
  if (outcome.status === 'waiting') {
    const { detail, progress = message.progress } = outcome;
    const seconds = outcome.seconds ?? Math.min(1.5 ** message.waits, LONGEST_WAIT) * (0.5 + Math.random());
    const place = outcome.awaitsLaterMessage && { hasPass: false, waitingSince: null };
    return {
      ...message,
      ...place,
      status: 'queued',
      detail,
      progress,
      waits: message.waits + 1,
      ...dueIn(seconds, now),
    };
  }
  const reason = outcome.status === 'skipped' ? outcome.reason : null;
  const ended = attempted(message, outcome.status, null, now);
  return { ...ended, reason, waitingSince: null, detail: outcome.detail, finishedAt: now.toISOString() };
}

/** What is known of a peer that has failed a message. */
export interface Outage {
  /** Whether it has answered anyone since it last failed this message. If so, the fault may be the message's own. */
  hasAnsweredOthers: boolean;
  isDown: boolean;
}

type Limits = LedgerServices['settings'];

export function failed(
  message: MessageRecord,
  { code, message: text, particulars }: Failure,
  settings: Limits,
  now: Date,
  outage?: Outage,
): MessageRecord {
  const { retryAfterSeconds = 0, mostAttempts = Number.POSITIVE_INFINITY, missingRows } = particulars;
  const isPassing = particulars.isPassing || outage !== undefined;
  const error = { code, message: text, ...(missingRows && { missingRows }) };
  const waitingSince = outage ? (message.waitingSince ?? now.toISOString()) : null;
  const isForgiven = outage && !settings.hasOwnAttemptLimit;
  const failures = message.failures + (isForgiven && outage.isDown ? 0 : 1);
  const isSpent =
    isForgiven && !outage.hasAnsweredOthers
      ? after(new Date(waitingSince ?? now), outageSeconds(settings)) <= now.toISOString()
      : failures >= Math.min(settings.RETRY_MAX_ATTEMPTS, mostAttempts);
  if (!isPassing || isSpent) {
    const detail = isPassing ? `Given up after ${failures} attempts. Replay it once the cause is gone.` : null;
    return { ...attempted(message, 'dead', error, now), failures, detail, waitingSince: null };
  }
  const asked = Math.min(retryAfterSeconds, LONGEST_RETRY_AFTER);
  const retrying = {
    ...attempted(message, 'retrying', error, now),
    failures,
    waitingSince,
    notBefore: asked > 0 ? after(now, asked) : null,
  };
  if (outage?.isDown) return parked(retrying, `${message.peer} is down.`, now);
  return { ...retrying, ...dueIn(Math.max(backOff(failures, settings.RETRY_BASE_SECONDS), asked), now) };
}

/** It waits for its peer, off the queue and without using an attempt. */
export function parked(message: MessageRecord, why: string, now: Date): MessageRecord {
  return {
    ...message,
    status: message.error ? 'retrying' : 'queued',
    detail: `It waits, since ${why}`,
    waitingSince: message.waitingSince ?? now.toISOString(),
    nextAttemptAt: null,
    leasedUntil: null,
    hasPass: false,
  };
}

/** Due now, whatever state its peer is in, short of a pause. */
export function letGo(message: MessageRecord, now: Date): MessageRecord {
  return { ...message, status: 'queued', detail: null, hasPass: true, notBefore: null, ...dueIn(0, now) };
}

export function outlasted(message: MessageRecord, error: MessageError, now: Date): MessageRecord {
  const detail = `Given up: ${message.peer} has failed since ${message.waitingSince}. Replay it once that is back.`;
  return { ...attempted(message, 'dead', message.error ?? error, now), detail, waitingSince: null };
}

/** How long a message waits for a peer that is down. A site's own limit counts as the time that those attempts would take. */
export function outageSeconds({
  hasOwnAttemptLimit,
  RETRY_MAX_ATTEMPTS,
  RETRY_BASE_SECONDS,
  OUTAGE_HOURS,
}: Limits): number {
  if (!hasOwnAttemptLimit) return OUTAGE_HOURS * 3600;
  const doubling = Math.min(RETRY_MAX_ATTEMPTS - 1, 7);
  return RETRY_BASE_SECONDS * (2 ** doubling - 1 + (RETRY_MAX_ATTEMPTS - 1 - doubling) * LONGEST_IN_BASES);
}

/** Doubles up to 120 times the base. The jitter only adds, so that the outage ridden out is never shorter than stated. */
function backOff(failures: number, baseSeconds: number): number {
  return baseSeconds * Math.min(2 ** (failures - 1), LONGEST_IN_BASES) * (1 + Math.random() / 4);
}

function attempted(
  message: MessageRecord,
  outcome: MessageRecord['attempts'][number]['outcome'],
  error: MessageError | null,
  now: Date,
): MessageRecord {
  // The message's own error has every missing row. Thousands of them in each attempt would outgrow its table row.
  const noted = error?.missingRows
    ? { ...error, missingRows: error.missingRows.slice(0, MOST_ROWS_AN_ATTEMPT) }
    : error;
  const attempts = [...message.attempts, { at: now.toISOString(), outcome, error: noted }].slice(-MOST_ATTEMPTS_KEPT);
  return {
    ...message,
    status: outcome,
    error,
    attempts,
    detail: null,
    waits: 0,
    hasPass: false,
    notBefore: null,
    nextAttemptAt: null,
    leasedUntil: null,
  };
}

function dueIn(seconds: number, now: Date): Pick<MessageRecord, 'nextAttemptAt' | 'checkAt' | 'leasedUntil'> {
  return { nextAttemptAt: after(now, seconds), checkAt: after(now, seconds + GRACE_SECONDS), leasedUntil: null };
}

/** Seconds until a waiting message is due; undefined if it is not waiting. */
export function secondsUntilDue({ nextAttemptAt }: MessageRecord, now: Date): number | undefined {
  return nextAttemptAt === null ? undefined : Math.max(0, (Date.parse(nextAttemptAt) - now.getTime()) / 1000);
}
