import { Failure } from '../../platform/peers/failure.ts';
import type { Log } from '../../platform/telemetry/log.ts';
import type { LedgerServices } from '../ledger.ts';
import { listOfKey } from '../lists.ts';
import { isParked, isUnderWay, type Message, type MessageRecord } from '../message.ts';
import { type Outage, outageSeconds } from '../transitions.ts';
import { afterAnswer, afterFault, isPaused, type PeerState } from './state.ts';
import { ensureWatch } from './watch.ts';

/** Ends an attempt without using it. Its message says why, as a sentence. */
export class MustWait extends Error {}

/** Stands between one attempt and the peers. */
export class Gate {
  /** The last that the attempt has asked for. */
  peer: string | undefined;
  /** Set if that peer itself has failed. */
  outage: Outage | undefined;
  private isCalling = false;
  private readonly causes = new Map<unknown, [string, Outage | undefined]>();

  constructor(
    private readonly services: LedgerServices,
    private readonly message: MessageRecord,
    private readonly flow: { keepsOrder?: boolean },
    private readonly log: Log,
  ) {}

  using<Result>(peer: string, calls: () => Promise<Result>): Promise<Result> {
    return this.call(peer, calls).catch((error: unknown) => {
      this.causes.set(error, [peer, this.outage]);
      throw error;
    });
  }

  /** An attempt may have gone on to another peer before it ends with this error. */
  blame(error: unknown): void {
    [this.peer, this.outage] = this.causes.get(error) ?? [this.peer, this.outage];
  }

  private async call<Result>(peer: string, calls: () => Promise<Result>): Promise<Result> {
    [this.peer, this.outage] = [peer, undefined];
    const state = await this.services.peers.recent(peer);
    await this.assertMayCall(state);
    this.isCalling = true;
    try {
      const result = await calls();
      await this.noteAnswer(state);
      return result;
    } catch (error) {
      if (error instanceof Failure && error.isPeersFault) await this.noteFault(state, error);
      // A refusal is an answer too.
      else if (error instanceof Failure && error.particulars.status) await this.noteAnswer(state);
      throw error;
    } finally {
      this.isCalling = false;
    }
  }

  /** For a job that was under way when the pause began. */
  async assertNotPaused(): Promise<void> {
    const { peers, clock } = this.services;
    if (this.isCalling && this.peer && isPaused(await peers.recent(this.peer), clock.now()))
      throw new MustWait(`${this.peer} is paused.`);
  }

  private async assertMayCall(state: PeerState): Promise<void> {
    const { clock, settings } = this.services;
    const { peer } = state;
    if (isPaused(state, clock.now())) throw new MustWait(`${peer} is paused.`);
    // A pass is for the peer that it waited for. One that an operator gave is for any.
    const hasPass = this.message.hasPass && (this.message.peer === peer || !this.message.waitingSince);
    if (state.state === 'down' && !hasPass && outageSeconds(settings) > 0) throw new MustWait(`${peer} is down.`);
    // What an operator has asked for goes out of turn.
    if (hasPass && !this.message.waitingSince) return;
    const hasBacklog = state.watch !== null || state.state !== 'up';
    if (hasBacklog && (await this.isBehindAnother()))
      throw new MustWait(`an earlier message for ${this.message.key} has yet to reach ${peer}.`);
  }

  /** While a backlog flows, no event of a delivery may overtake one that is in it, or that has yet to get its turn. */
  private async isBehindAnother(): Promise<boolean> {
    const { key, flow, receivedAt } = this.message;
    const isAhead = (other: Message): boolean =>
      other.flow === flow &&
      other.receivedAt < receivedAt &&
      ((other.peer === this.peer && other.waitingSince !== null) ||
        (this.flow.keepsOrder === true && !isParked(other))) &&
      isUnderWay(other);
    if (key)
      for await (const { value } of this.services.ledger.find(listOfKey(key), {}, isAhead)) if (value) return true;
    return false;
  }

  /** The calls have succeeded, so failing to note that must not fail them. */
  private async noteAnswer({ peer, epoch }: PeerState): Promise<void> {
    const { peers, clock } = this.services;
    const decide = (now: PeerState): PeerState | undefined =>
      now.epoch === epoch ? afterAnswer(now, clock.now()) : undefined;
    try {
      if (!decide(await peers.recent(peer))) return;
      if ((await peers.change(peer, decide)).epoch !== epoch) await ensureWatch(this.services, peer, this.log);
    } catch (error) {
      this.log.warn('answer of a peer not noted', { peer, error });
    }
  }

  private async noteFault({ peer, epoch }: PeerState, failure: Failure): Promise<void> {
    const { peers, clock } = this.services;
    const { id, failures } = this.message;
    let hasAnsweredOthers = false;
    const state = await peers
      .change(peer, (now) => {
        hasAnsweredOthers =
          now.state === 'up' && failures > 0 && this.message.peer === peer && !now.failing.includes(id);
        return now.epoch === epoch ? afterFault(now, id, failure, hasAnsweredOthers, clock.now()) : undefined;
      })
      .catch((error: unknown) => void this.log.warn('fault of a peer not noted', { peer, error }));
    this.outage = { hasAnsweredOthers, isDown: state?.state === 'down' };
    if (state?.state === 'down') await ensureWatch(this.services, peer, this.log);
  }
}
