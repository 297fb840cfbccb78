import { randomUUID } from 'node:crypto';
import type { Log } from '../../platform/telemetry/log.ts';
import { after } from '../../platform/time/instants.ts';
import { MS_AN_INVOCATION } from '../flow.ts';
import { type LedgerServices, queueOf } from '../ledger.ts';
import { GRACE_SECONDS, LONGEST_IN_BASES } from '../transitions.ts';
import { Backlog } from './backlog.ts';
import { isPaused, type PeerState, resumed } from './state.ts';

// A peer that is not up, or has a backlog, is watched. The watch is one queue message that sends itself on.

/** Its queue and its worker are named like a flow's. */
export const WATCH: string = 'peers';
const LONGEST_SLEEP_SECONDS = 3600;

/** Starts a watch unless there is one. Recovery does so too, so a failure here fails nobody. */
export async function ensureWatch(services: LedgerServices, peer: string, log: Log): Promise<void> {
  const isUnwatched = ({ watch }: PeerState): boolean => !watch || watch.until < services.clock.now().toISOString();
  await handOn(services, peer, isUnwatched, 0).catch((error: unknown) =>
    log.warn('watch not started', { peer, error }),
  );
}

/** Watches again the peers whose watch was lost. */
export async function recoverWatches(services: LedgerServices, log: Log): Promise<void> {
  for (const { peer, state, watch } of await services.peers.all()) {
    if (watch || state === 'paused' || (await new Backlog(services, peer, log).hasParked()))
      await ensureWatch(services, peer, log);
  }
}

/** Only the newest token counts, so a peer has one watch however many queue messages there are. */
async function handOn(
  { peers, queues, clock }: LedgerServices,
  peer: string,
  isOurs: (state: PeerState) => boolean,
  delaySeconds: number,
): Promise<void> {
  const token = randomUUID();
  const watch = { token, until: after(clock.now(), delaySeconds + GRACE_SECONDS) };
  const state = await peers.change(peer, (now) => (isOurs(now) ? { ...now, watch } : undefined));
  if (state.watch?.token === token)
    await queues.send(queueOf(WATCH), { body: `watch ${token} ${peer}`, id: token, delaySeconds });
}

export async function watchPeer(services: LedgerServices, body: string, log: Log): Promise<void> {
  const { peers, clock } = services;
  const [, given, peer] = /^watch (\S+) (.+)$/s.exec(body) ?? [];
  if (!peer) return log.warn('not a watch');
  const token = randomUUID();
  const isOurs = ({ watch }: PeerState): boolean => watch?.token === token;
  const hold = (holder: string | undefined): Promise<PeerState> =>
    peers.change(peer, (now) => {
      if (now.watch?.token !== holder) return undefined;
      const current = now.state === 'paused' && !isPaused(now, clock.now()) ? resumed(now, clock.now()) : now;
      return { ...current, watch: { token, until: after(clock.now(), GRACE_SECONDS) } };
    });
  const state = await hold(given);
  if (!isOurs(state)) return;

  const backlog = new Backlog(services, peer, log);
  const seconds = await tend(services, state, backlog, async () => isOurs(await hold(token)));
  if (seconds !== undefined) return handOn(services, peer, isOurs, seconds);
  await peers.change(peer, (now) => (isOurs(now) ? { ...now, watch: null } : undefined));
  // A message that was parked just now has seen this watch, and started none.
  if (await backlog.hasParked()) await ensureWatch(services, peer, log);
}

/** Answers in how many seconds to look again, or undefined if nothing is left to do. */
async function tend(
  { clock, settings }: LedgerServices,
  state: PeerState,
  backlog: Backlog,
  mayGoOn: () => Promise<boolean>,
): Promise<number | undefined> {
  const secondsUntil = (time: string): number => (Date.parse(time) - clock.now().getTime()) / 1000;
  if (state.state === 'paused')
    return Math.min(
      Math.max(state.pause?.until ? secondsUntil(state.pause.until) : LONGEST_SLEEP_SECONDS, 0),
      LONGEST_SLEEP_SECONDS,
    );
  if (state.state === 'up') return backlog.letFlow(state, performance.now() + MS_AN_INVOCATION, mayGoOn);

  await backlog.gather(state);
  await backlog.giveUpOnOutlasted(state, mayGoOn);
  // Each refused logon brings the user nearer to being locked.
  const pause =
    settings.RETRY_BASE_SECONDS *
    (state.refusedLogons > 0 ? Math.min(2 ** state.refusedLogons, LONGEST_IN_BASES) : 0.5);
  const early = Math.min(state.lastError ? secondsUntil(state.lastError.at) + pause : 0, pause);
  if (early > 1) return early;
  return (await backlog.sendProbe()) ? settings.RETRY_BASE_SECONDS : undefined;
}
