import { Failure } from '../platform/peers/failure.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { Clock } from '../platform/time/clock.ts';
import { after } from '../platform/time/instants.ts';

// A write whose answer never came may still be carried out. Until it has had time to land, finding nothing at the peer
// proves nothing. Every flow asks here for that time, and notes it in the row that guards what it writes.

interface Services {
  clock: Clock;
  settings: Pick<Settings, 'PEER_TIMEOUT_SECONDS'>;
}

/** For how many time-outs more a request is reckoned with. */
const TIMEOUTS_TO_LAND = 5;
const LONGEST_PROMPT_ANSWER_SECONDS = 10;

/** One write to a peer, from just before it is sent. */
export class PeerWrite {
  private readonly sentAt = performance.now();
  private readonly seconds: number;

  /**
   * `strict` is for a write that the peer would carry out twice. It is then taken to be over only when the peer itself
   * says so, and is reckoned with for that many seconds.
   */
  constructor(
    private readonly services: Services,
    private readonly strict?: { seconds: number },
  ) {
    this.seconds = strict?.seconds ?? TIMEOUTS_TO_LAND * services.settings.PEER_TIMEOUT_SECONDS;
  }

  /** To note before sending, for the case that this process dies. */
  get landsBy(): string {
    return after(this.services.clock.now(), this.services.settings.PEER_TIMEOUT_SECONDS + this.seconds);
  }

  /** Undefined if it is over, whether or not it was carried out. */
  landsByAfter(error: unknown): string | undefined {
    return this.mayStillLand(error) ? after(this.services.clock.now(), this.seconds) : undefined;
  }

  private mayStillLand(error: unknown): boolean {
    if (!(error instanceof Failure)) return this.strict !== undefined;
    const { status, wasTurnedAway } = error.particulars;
    if (!this.strict) return error.code.endsWith('_TIMEOUT') || status === 504;
    // A prompt 500 or 503 is the peer's own. A late one may be a gateway giving up, like a 502 or 504.
    const prompt = Math.min(LONGEST_PROMPT_ANSWER_SECONDS, this.services.settings.PEER_TIMEOUT_SECONDS / 2);
    if (status === 500 || status === 503) return performance.now() - this.sentAt >= prompt * 1000;
    return !wasTurnedAway || status === 408;
  }
}

export function isStillAwaited(landsBy: string | undefined, now: Date): boolean {
  return landsBy !== undefined && landsBy > now.toISOString();
}
