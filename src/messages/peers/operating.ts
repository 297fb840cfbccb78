import pMap from 'p-map';
import * as z from 'zod';
import type { Actor } from '../../platform/http/auth.ts';
import { Problem } from '../../platform/http/problem.ts';
import type { Log } from '../../platform/telemetry/log.ts';
import { text } from '../../rules/index.ts';
import type { LedgerServices } from '../ledger.ts';
import { Backlog } from './backlog.ts';
import { type PeerState, paused, peerViewSchema, resumed, unknownPeer } from './state.ts';
import { ensureWatch } from './watch.ts';

export const peerSchema = peerViewSchema
  .extend({ waiting: z.int().describe('Messages that wait for it.') })
  .meta({ id: 'Peer' });
export const pauseSchema = z.strictObject({
  comment: text(1000),
  until: z.iso
    .datetime({ offset: true, error: 'Expected a time such as 2027-03-01T06:00:00Z' })
    .nullish()
    .describe('It then resumes by itself.'),
});

type Peer = z.output<typeof peerSchema>;

async function shown(services: LedgerServices, state: PeerState, log: Log): Promise<Peer> {
  // Nothing waits for a peer that has never failed or been paused.
  const waiting = state.since || state.lastError ? await new Backlog(services, state.peer, log).count() : 0;
  return peerSchema.parse({ ...state, waiting });
}

/** `configured` are the names that the capabilities know. One that they no longer know is listed while it matters. */
export async function listPeers(services: LedgerServices, configured: readonly string[], log: Log): Promise<Peer[]> {
  const stored = await services.peers.all();
  const states = [...new Set([...configured, ...stored.map(({ peer }) => peer)])].map(
    (name) => stored.find(({ peer }) => peer === name) ?? unknownPeer(name),
  );
  const peers = await pMap(states, (state) => shown(services, state, log), { concurrency: 4 });
  return peers.filter(({ peer, state, waiting }) => configured.includes(peer) || state === 'paused' || waiting > 0);
}

interface Order {
  peer: string;
  configured: readonly string[];
  log: Log;
}

export function pausePeer(
  services: LedgerServices,
  order: Order,
  { by }: Actor,
  { comment, until }: z.output<typeof pauseSchema>,
): Promise<Peer> {
  const now = services.clock.now();
  if (until && Date.parse(until) <= now.getTime()) {
    const errors = [{ path: 'until', message: `Expected a time after ${now.toISOString()}` }];
    throw new Problem(400, 'INVALID_REQUEST', 'The pause would be over already. Correct "until", or leave it out.', {
      errors,
    });
  }
  return change(services, order, (state) =>
    paused(state, { by, comment, until: until ? new Date(until).toISOString() : null }, now),
  );
}

export function resumePeer(services: LedgerServices, order: Order): Promise<Peer> {
  return change(services, order, (state) => (state.state === 'up' ? undefined : resumed(state, services.clock.now())));
}

async function change(
  services: LedgerServices,
  { peer, configured, log }: Order,
  decide: (state: PeerState) => PeerState | undefined,
): Promise<Peer> {
  const state = await services.peers.change(peer, (now) => {
    if (configured.includes(peer) || now.since) return decide(now);
    throw new Problem(404, 'PEER_NOT_FOUND', `There is no peer ${peer}. The peers are ${configured.join(', ')}.`);
  });
  await ensureWatch(services, peer, log);
  return shown(services, state, log);
}
