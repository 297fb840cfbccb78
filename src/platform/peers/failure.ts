interface Particulars {
  /** Whether trying again later may help. */
  isPassing?: boolean;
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
}
