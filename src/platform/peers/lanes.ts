import { setTimeout as sleep } from 'node:timers/promises';

const CALLS_A_PEER = 8;
const STUCK_AFTER_MS = 2000;

/** Keeps one slow peer from taking all of an instance's workers: each peer has a lane of a few calls at once. */
export class Lanes {
  private readonly lanes = new Map<string, Set<{ since: number }>>();

  /** Whether the lane is full, and nothing has entered it for a while. */
  isStuck(peer: string): boolean {
    const calls = [...(this.lanes.get(peer) ?? [])];
    return calls.length >= CALLS_A_PEER && calls.every(({ since }) => performance.now() - since > STUCK_AFTER_MS);
  }

  /** Waits for room while the lane moves. Answers false, without having made the call, if it is stuck. */
  async run(peer: string, call: () => Promise<void>): Promise<boolean> {
    const lane = this.lanes.get(peer) ?? new Set();
    this.lanes.set(peer, lane);
    while (lane.size >= CALLS_A_PEER) {
      if (this.isStuck(peer)) return false;
      await sleep(25);
    }
    const place = { since: performance.now() };
    lane.add(place);
    try {
      await call();
      return true;
    } finally {
      lane.delete(place);
    }
  }
}
