import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';

const SUCCESSES_A_STEP = 50;

/** Bounds the requests of one upload: half as many after a 429, and one more again after each run of successes. */
export class Throttle {
  private readonly limit: LimitFunction;
  private pausedUntil = 0;
  private successes = 0;

  constructor(private readonly most: number) {
    this.limit = pLimit(most);
  }

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.limit(async () => {
      while (performance.now() < this.pausedUntil) await sleep(this.pausedUntil - performance.now());
      return work();
    });
  }

  speedUp(): void {
    this.successes += 1;
    if (this.successes % SUCCESSES_A_STEP === 0)
      this.limit.concurrency = Math.min(this.limit.concurrency + 1, this.most);
  }

  /** The requests that were under way together count as one refusal. */
  slowDown(seconds: number): void {
    if (performance.now() >= this.pausedUntil) this.limit.concurrency = Math.ceil(this.limit.concurrency / 2);
    this.pausedUntil = Math.max(this.pausedUntil, performance.now() + seconds * 1000);
    this.successes = 0;
  }
}
