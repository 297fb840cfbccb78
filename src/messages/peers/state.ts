import * as z from 'zod';
import type { Failure } from '../../platform/peers/failure.ts';

// How a peer moves from one state to the next. Nothing here reads or writes.

/** So many different messages in a row must fail. */
const MESSAGES_TO_GO_DOWN = 3;
const LONGEST_ERROR = 1000;

export const peerViewSchema = z.object({
  peer: z.string(),
  state: z.enum(['up', 'down', 'paused']),
  since: z.iso.datetime().nullable().describe('Null for one that has always been up.'),
  lastError: z.object({ code: z.string(), message: z.string(), at: z.iso.datetime() }).nullable(),
  pause: z.object({ by: z.string(), comment: z.string(), until: z.iso.datetime().nullable() }).nullable(),
});

export const peerStateSchema = peerViewSchema.extend({
  /** Rises with each change of state. What a call that began before that shows, no longer counts. */
  epoch: z.int(),
  /** Whether `peer.down` was raised, and `peer.up` not yet. */
  isToldDown: z.boolean(),
  /** The messages that it has failed since it last answered one. */
  failing: z.array(z.string()),
  /** How often in a row it has refused our credentials. */
  refusedLogons: z.int(),
  /** Who sends its probes and lets its backlog go. Only the queue message with this token does, and it is late after `until`. */
  watch: z.object({ token: z.string(), until: z.iso.datetime() }).nullable(),
});

export type PeerState = z.output<typeof peerStateSchema>;

export function unknownPeer(peer: string): PeerState {
  return {
    peer,
    state: 'up',
    since: null,
    lastError: null,
    pause: null,
    epoch: 0,
    isToldDown: false,
    failing: [],
    refusedLogons: 0,
    watch: null,
  };
}

function entering(state: PeerState['state'], peer: PeerState, now: Date): PeerState {
  // With no watch, whoever caused this starts one at once.
  return { ...peer, state, since: now.toISOString(), epoch: peer.epoch + 1, pause: null, watch: null };
}

/** `mayBeBad` is for a message that has failed while others were answered. It proves nothing about the peer. */
export function afterFault(peer: PeerState, id: string, failure: Failure, mayBeBad: boolean, now: Date): PeerState {
  const { code, message, particulars } = failure;
  const lastError = { code, message: message.slice(0, LONGEST_ERROR), at: now.toISOString() };
  const noted = { ...peer, lastError, refusedLogons: particulars.isLogonRefused ? peer.refusedLogons + 1 : 0 };
  if (peer.state !== 'up') return noted;
  const failing = mayBeBad ? peer.failing : [...new Set([...peer.failing, id])];
  const goesDown = particulars.isLogonRefused || failing.length >= MESSAGES_TO_GO_DOWN;
  return goesDown ? { ...entering('down', noted, now), failing, isToldDown: true } : { ...noted, failing };
}

/** Undefined where that changes nothing. */
export function afterAnswer(peer: PeerState, now: Date): PeerState | undefined {
  if (peer.state === 'down') return { ...entering('up', peer, now), failing: [], refusedLogons: 0, isToldDown: false };
  return peer.state === 'up' && peer.failing.length > 0 ? { ...peer, failing: [] } : undefined;
}

export function paused(peer: PeerState, pause: NonNullable<PeerState['pause']>, now: Date): PeerState {
  return { ...(peer.state === 'paused' ? { ...peer, watch: null } : entering('paused', peer, now)), pause };
}

/** It is taken to be up. If it is not, the next few messages show that. */
export function resumed(peer: PeerState, now: Date): PeerState {
  return { ...entering('up', peer, now), failing: [], refusedLogons: 0, isToldDown: false };
}

export function isPaused({ state, pause }: PeerState, now: Date): boolean {
  return state === 'paused' && !(pause?.until && pause.until <= now.toISOString());
}
