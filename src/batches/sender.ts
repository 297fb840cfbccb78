import { jsonOrUndefined } from '../platform/http/json.ts';
import type { PeerAnswer } from '../platform/peers/call.ts';
import { Failure } from '../platform/peers/failure.ts';
import { chunksOf } from '../platform/scheduling/chunks.ts';
import { type Batch, batchKeyOf, differingFields } from '../rules/index.ts';
import type { Claims } from './claims.ts';
import type { Tenant } from './hub.ts';
import type { Outline, Result } from './plan.ts';
import { Throttle } from './throttle.ts';

const FAILURES_IN_A_ROW = 10;
const MOST_429S = 5;
/** A longer wait is left to the ledger. */
const LONGEST_PAUSE_SECONDS = 20;
/** With any of these Batch Release Hub may mean "I have it already". */
const REFUSALS = [400, 409, 412, 422];

export interface SenderOptions extends Pick<Outline, 'autoActivate' | 'verify' | 'lookFirst'> {
  concurrency: number;
  batchSize: number;
  /** Runs before each request. False or an error ends the attempt. */
  mayGoOn(): Promise<boolean>;
}

/** Sends the batches of one attempt. A batch that it cannot settle gets no result, and is looked up by the next. */
export class Sender {
  /** Why some batch has no result, if it is for an error. */
  error: unknown;
  isStopped = false;
  private failuresInARow = 0;
  private readonly posted = new Set<string>();
  private readonly throttle: Throttle;

  constructor(
    private readonly tenant: Tenant,
    private readonly claims: Claims,
    private readonly options: SenderOptions,
  ) {
    this.throttle = new Throttle(options.concurrency);
  }

  /** Adds to `results` as they come. */
  async send(batches: readonly Batch[], results: Map<Batch, Result>): Promise<void> {
    for (const batch of batches) {
      const objection = this.tenant.objectionTo(batch);
      if (objection) results.set(batch, { outcome: 'rejected', faults: [objection] });
    }
    const open = batches.filter((batch) => !results.has(batch));
    const isNew = this.options.lookFirst ? new Set<Batch>() : await this.claims.claimNew(open);
    await Promise.all([
      ...chunksOf(isNew, this.options.batchSize).map((group) => this.step(() => this.create(group, results))),
      ...open.filter((batch) => !isNew.has(batch)).map((batch) => this.step(() => this.createIfAbsent(batch, results))),
    ]);
  }

  hasPosted(batch: Batch): boolean {
    return this.posted.has(batchKeyOf(batch));
  }

  /** Settles those of our claims that the hub has, and sends nothing. */
  async lookFor(batches: readonly Batch[], results: Map<Batch, Result>): Promise<void> {
    const look = async (batch: Batch): Promise<undefined> => {
      const stored = (await this.claims.of(batch)).isOurs && (await this.tenant.find(batch));
      if (stored) results.set(batch, compared(batch, stored, 'created'));
    };
    await Promise.all(batches.map((batch) => this.step(() => look(batch))));
  }

  /** `work` answers what is to be done again once the peer has had its pause. */
  private async step(work: () => Promise<Again | undefined>, tries = 1): Promise<void> {
    const repeat = await this.throttle.run(async () => {
      try {
        if (!this.isStopped && !(await this.options.mayGoOn())) this.isStopped = true;
        if (this.isStopped) return undefined;
        const next = await work();
        if (next && (tries === MOST_429S || next.seconds > LONGEST_PAUSE_SECONDS)) throw next.failure;
        if (next) this.throttle.slowDown(next.seconds);
        else this.throttle.speedUp();
        this.failuresInARow = 0;
        return next;
      } catch (error) {
        this.note(error);
        return undefined;
      }
    });
    if (repeat) await this.step(repeat.work, tries + 1);
  }

  /** One row's passing fault does not hold up the rest. A lasting one, such as refused credentials, stops them all. */
  private note(error: unknown): void {
    const isPassing = error instanceof Failure && error.particulars.isPassing && !error.particulars.retryAfterSeconds;
    if (!this.isStopped) this.error = error;
    this.failuresInARow += 1;
    this.isStopped ||= !isPassing || this.failuresInARow >= FAILURES_IN_A_ROW;
  }

  private async create(group: readonly Batch[], results: Map<Batch, Result>): Promise<Again | undefined> {
    const { hub } = this.tenant;
    for (const batch of group) this.posted.add(batchKeyOf(batch));
    const answers = await this.claims.posting(
      () => this.tenant.create(group, this.options.autoActivate),
      (all) => all.filter(({ ok }) => !ok).map((answer) => hub.failureOf(answer)),
    );
    const unsettled: PeerAnswer[] = [];
    for (const [at, answer] of answers.entries()) {
      const batch = group[at];
      if (!batch) break;
      if (isCreated(answer))
        results.set(
          batch,
          this.options.verify
            ? await this.readBack(batch)
            : { outcome: 'created', ...identifierIn(jsonOrUndefined(answer.text)) },
        );
      else if (REFUSALS.includes(answer.status)) results.set(batch, await this.afterRefusal(batch, answer));
      else unsettled.push(answer);
    }
    const [first] = unsettled.sort((one, other) => Number(one.status === 429) - Number(other.status === 429));
    if (first?.ok)
      throw new Failure(
        'BRH_ANSWER_UNREADABLE',
        `Batch Release Hub answered ${first.status}, but not with the record. Check BRH_URL.`,
        { isPassing: true },
      );
    if (first && first.status !== 429) throw hub.failureOf(first);
    if (answers.length < group.length) {
      throw new Failure('BRH_UNAVAILABLE', 'Batch Release Hub answered only part of a $batch.', { isPassing: true });
    }
    if (!first) return undefined;
    const turnedAway = group.filter((batch) => !results.has(batch));
    return again(hub.failureOf(first), () => this.create(turnedAway, results));
  }

  private async createIfAbsent(batch: Batch, results: Map<Batch, Result>): Promise<Again | undefined> {
    // Read before looking: if its holder sends it after our look, it has moved the claim, and we cannot take that over.
    const claim = await this.claims.of(batch);
    let stored: Record<string, unknown> | undefined;
    try {
      stored = await this.tenant.find(batch);
      // It is up, so rows that fail each time must not keep those behind them from being tried.
      this.failuresInARow = 0;
      if (!stored && !(await claim.takeOver())) return undefined;
      // Another upload may have sent it, and ended, between our look and now.
      if (!stored && !claim.isOurs) stored = await this.tenant.find(batch);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (error.particulars.status === 429) return again(error, () => this.createIfAbsent(batch, results));
      if (error.particulars.status !== 400) throw error;
      results.set(
        batch,
        rejected(`It was not sent, since its key cannot be looked up. ${error.message.slice(0, 300)}`),
      );
      return undefined;
    }
    if (!stored) return this.create([batch], results);
    results.set(batch, compared(batch, stored, claim.isOurs ? 'created' : 'alreadyPresent'));
    return undefined;
  }

  private async afterRefusal(batch: Batch, answer: PeerAnswer): Promise<Result> {
    await this.options.mayGoOn();
    // A key that made the post fail may make the look-up fail too, and the refusal then stands.
    const stored = await this.tenant.find(batch).catch((error: unknown) => {
      if (error instanceof Failure && error.particulars.status === 400) return undefined;
      throw error;
    });
    if (stored) return compared(batch, stored, 'alreadyPresent');
    const message = `Batch Release Hub refused it: "${this.tenant.hub.wordsOf(answer).slice(0, 300)}". Correct that`;
    return rejected(message);
  }

  private async readBack(batch: Batch): Promise<Result> {
    await this.options.mayGoOn();
    const stored = await this.tenant.find(batch);
    if (stored) return compared(batch, stored, 'created');
    const message = `Batch Release Hub accepted the batch ${batch.ID}, but it cannot be read back. Look for it there and check BRH_ACTIVE_SET before you replay, which would send it again.`;
    throw new Failure('BRH_NOT_READ_BACK', message);
  }
}

interface Again {
  failure: Failure;
  seconds: number;
  work(): Promise<Again | undefined>;
}

function again(failure: Failure, work: Again['work']): Again {
  return { failure, seconds: failure.particulars.retryAfterSeconds ?? 1, work };
}

/** A proxy's sign-in page is a 200 too. */
function isCreated({ status, text }: PeerAnswer): boolean {
  return status === 201 || status === 204 || (status === 200 && 'ID' in Object(jsonOrUndefined(text)));
}

function identifierIn(record: unknown): Pick<Result, 'correlationIdentifier'> {
  const { correlationIdentifier } = Object(record);
  return typeof correlationIdentifier === 'string'
    ? { correlationIdentifier: correlationIdentifier.slice(0, 255) }
    : {};
}

function rejected(message: string): Result {
  return { outcome: 'rejected', faults: [{ column: '', message }] };
}

function compared(batch: Batch, stored: Record<string, unknown>, ifSame: Result['outcome']): Result {
  const differing = differingFields(batch, stored);
  if (differing.length === 0) return { outcome: ifSame, ...identifierIn(stored) };
  const message = `Batch Release Hub has this key with other values: ${differing.join(', ').slice(0, 300)}. To change it, give the row a later sourceModifiedAt`;
  return rejected(message);
}
