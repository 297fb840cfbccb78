import type { Role } from '../platform/http/auth.ts';
import type { Log } from '../platform/telemetry/log.ts';

/** How long a job works before it answers `waiting`: well within a function's time-out. */
export const MS_AN_INVOCATION: number = 4 * 60_000;

export interface Payload {
  bytes: Uint8Array;
  headers: Record<string, string>;
}

/** One go at a message. It may follow one that died at any point, so a flow must be safe to run again. */
export interface Attempt {
  messageId: string;
  correlationId: string;
  /** Whether an operator has asked for this run. */
  isReplay: boolean;
  /** The codes of the holds that they have overridden. */
  forced: readonly string[];
  payload: Payload;
  progress: Readonly<Record<string, string>>;
  log: Log;
  /**
   * Renews the lease, and throws if it is lost or the peer is paused. Call it before each write to a peer, and every second
   * or so in a job. It can note progress too. It costs nothing while the lease is fresh.
   */
  keepAlive(progress?: Record<string, string>): Promise<void>;
  /** Runs the calls to one peer, and learns from them how it is. While it is not up, the attempt ends here and the message waits. */
  using<Result>(peer: string, calls: () => Promise<Result>): Promise<Result>;
}

/** A flow that fails throws a Failure. `waiting` is for a turn that has not come, and uses up no attempt. Its wait grows, unless it names the `seconds`. One that `awaitsLaterMessage` gives up its place in a peer's backlog. */
export type Outcome =
  | { status: 'done'; detail: string }
  | { status: 'skipped'; reason: string; detail: string }
  | {
      status: 'waiting';
      detail: string;
      progress?: Record<string, string>;
      seconds?: number;
      awaitsLaterMessage?: true;
    };

export type Skipped = Extract<Outcome, { status: 'skipped' }>;

export interface Flow<Services> {
  name: string;
  /** A job that works through a plan of ours. An operator can stop it at any time, and cannot correct its payload. */
  isJob?: boolean;
  /** What people call one. Its end is the event `job.finished`. */
  jobName?: string;
  /** It may need most of an instance's memory, so a process runs one such job at a time, in a thread of its own. */
  isHeavy?: boolean;
  /** Whether messages with one key must reach a peer in the order in which they came. */
  keepsOrder?: boolean;
  /** The codes of the holds that an operator can override, by a replay with `force`. */
  forcible?: readonly string[];
  /** What the business would search this payload by. It must not throw for a payload that it cannot read. */
  keyOf(payload: Payload, services: Services): Promise<string | null>;
  /** The outcome for a payload that needs no worker, which is then never queued. */
  skipAtIntake?(payload: Payload, services: Services): Promise<Skipped | undefined>;
  /** The role that starting this message took, if running it again must take that too. */
  roleToRun?(headers: Payload['headers']): Role | undefined;
  work(attempt: Attempt, services: Services): Promise<Outcome>;
  /** Removes what the flow keeps beside a message that retention has removed. */
  forget?(headers: Payload['headers'], services: Services): Promise<void>;
}
