import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import pLimit from 'p-limit';
import { Conflict, retryOnConflict } from '../platform/storage/faults.ts';
import { after } from '../platform/time/instants.ts';
import type { HeldMessage, LedgerServices } from './ledger.ts';
import type { MessageRecord } from './message.ts';
import { advanced, LEASE_SECONDS, leased, secondsUntilDue } from './transitions.ts';

/** The broker's clock may run this far ahead of ours. */
const CLOCK_SKEW_SECONDS = 5;
/** Renewing is also how a job learns that it was stopped. */
const FRESH_SECONDS = 1;

/** The message is no longer ours: the lease has run out, or an operator has stopped it. */
export class LeaseLost extends Error {}

/** One worker's hold on a message. */
export class Lease {
  private readonly oneAtATime = pLimit(1);
  private isLost = false;

  private constructor(
    private readonly services: LedgerServices,
    private held: HeldMessage,
  ) {}

  /** Undefined unless the message is due and nobody else has it. */
  static take(
    services: LedgerServices,
    flow: string,
    id: string,
    isForAnother?: (message: MessageRecord) => boolean,
  ): Promise<Lease | 'passed' | undefined> {
    const { ledger, clock } = services;
    return retryOnConflict(async () => {
      const found = await ledger.get(id);
      if (found?.value.flow !== flow) throw new Error(`The queue of the flow ${flow} names no message of the ledger`);
      const early = secondsUntilDue(found.value, clock.now());
      if (early === undefined || early > CLOCK_SKEW_SECONDS) return undefined;
      if (isForAnother?.(found.value)) return 'passed';
      if (early > 0) await sleep(early * 1000);
      return new Lease(services, await ledger.save(found, leased(found.value, clock.now())));
    });
  }

  get message(): MessageRecord {
    return this.held.value;
  }

  update(change: (message: MessageRecord) => MessageRecord): Promise<MessageRecord> {
    return this.oneAtATime(() => this.write(change(this.message)));
  }

  renew(progress?: Record<string, string>): Promise<void> {
    return this.oneAtATime(async () => {
      const now = this.services.clock.now();
      const isFresh = (this.message.leasedUntil ?? '') > after(now, LEASE_SECONDS - FRESH_SECONDS);
      const isNoted = !progress || isDeepStrictEqual(progress, this.message.progress);
      if (this.isLost || !isFresh || !isNoted) await this.write(advanced(leased(this.message, now), progress));
    });
  }

  private async write(message: MessageRecord): Promise<MessageRecord> {
    if (this.isLost) throw new LeaseLost();
    // Nobody else writes a message while its lease holds, so a Conflict means that it has ended.
    this.held = await this.services.ledger.save(this.held, message).catch((error: unknown) => {
      this.isLost = error instanceof Conflict;
      throw this.isLost ? new LeaseLost() : error;
    });
    return this.message;
  }
}
