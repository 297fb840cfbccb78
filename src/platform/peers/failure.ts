import { unavailable } from '../http/problem.ts';

interface Particulars {
  /** Whether trying again later may help. */
  isPassing?: boolean;
  /** Whether the peer has refused our credentials, whatever the request. */
  isLogonRefused?: boolean;
  /** Whether it is certain that the peer did not act. */
  wasTurnedAway?: boolean;
  /** The status that the peer answered with. */
  status?: number;
  retryAfterSeconds?: number | undefined;
  /** Give up sooner than the ledger would. */
  mostAttempts?: number;
  /** Configuration rows whose absence is the cause. */
  missingRows?: { table: string; key: Record<string, string> }[];
}

/** Why background work could not be done, in words that are safe to store and that tell an operator what to do. */
export class Failure extends Error {
  override readonly name: string = 'Failure';

  constructor(
    readonly code: string,
    message: string,
    readonly particulars: Particulars = {},
  ) {
    super(message);
  }

  /** Whether any other request would have fared the same, as far as this one tells. */
  get isPeersFault(): boolean {
    const { isPassing, isLogonRefused = false } = this.particulars;
    return isLogonRefused || (isPassing === true && /_(TIMEOUT|UNREACHABLE|UNAVAILABLE)$/.test(this.code));
  }
}

const MOST_SENTENCES = 20;

/** The first few sentences, for a failure's message. */
export function inWords(sentences: readonly string[]): string {
  const more = sentences.length - MOST_SENTENCES;
  return [...sentences.slice(0, MOST_SENTENCES), ...(more > 0 ? [`There are ${more} more.`] : [])].join(' ');
}

/** For a request that asks a peer while its caller waits. */
export async function askingNow<Answer>(ask: () => Promise<Answer>): Promise<Answer> {
  try {
    return await ask();
  } catch (error) {
    throw error instanceof Failure ? unavailable(error.code, error.message, error) : error;
  }
}
