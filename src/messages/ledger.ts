import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import type { Events } from '../events/events.ts';
import { merged } from '../platform/http/joined-lists.ts';
import type { Positioned } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import type { Queues } from '../platform/queues/queues.ts';
import { inChunks } from '../platform/scheduling/chunks.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { ifConflict } from '../platform/storage/faults.ts';
import { ifUnreadable } from '../platform/storage/formats.ts';
import type { Held } from '../platform/storage/indexed-records.ts';
import { PAST_EVERY_KEY } from '../platform/storage/keys.ts';
import type { RowRange } from '../platform/storage/table.ts';
import type { Log } from '../platform/telemetry/log.ts';
import type { Clock } from '../platform/time/clock.ts';
import { daysBefore } from '../platform/time/instants.ts';
import { type Announcing, eventsOfMove } from './events.ts';
import { FirstLedger } from './first-ledger.ts';
import type { Payload } from './flow.ts';
import { placesOf } from './lists.ts';
import { type Message, type MessageRecord, messageSchema, type StoredPayload } from './message.ts';
import type { PeerStates } from './peers/states.ts';
import { type Entry, type HeldMessage as InShard, Shards } from './shards.ts';
import { Tally } from './tally.ts';

export interface LedgerServices {
  ledger: Ledger;
  peers: PeerStates;
  queues: Queues;
  clock: Clock;
  settings: Pick<
    Settings,
    | 'RETRY_BASE_SECONDS'
    | 'RETRY_MAX_ATTEMPTS'
    | 'RETENTION_DAYS'
    | 'OUTAGE_HOURS'
    | 'CATCH_UP_PER_SECOND'
    | 'hasOwnAttemptLimit'
  >;
}

/** `first` is set for one that is still in the first ledger. Saving it moves it. */
export type HeldMessage = InShard & { first?: Held<MessageRecord> };

/** As base64 such a payload still leaves most records within one property. */
export function fitsInRow({ bytes }: Payload): boolean {
  return bytes.length <= 16_000;
}

/** Each flow has its own, so that one flow's backlog does not hold up another. */
export function queueOf(flow: string): string {
  return `messages-${flow}`;
}

/** Messages that finished before this are removed. */
export function retainedSince({ clock, settings }: LedgerServices): string {
  return daysBefore(clock.now(), settings.RETENTION_DAYS);
}

/** Where messages and their payloads are kept, and how a worker is woken for one. */
export class Ledger {
  readonly tally: Tally;
  readonly first: FirstLedger;
  readonly jobFlows: readonly string[];
  private readonly shards: Shards;

  constructor(
    private readonly storage: StorageAccount,
    private readonly queues: Queues,
    private readonly events: Events,
    private readonly flows: readonly Announcing[],
  ) {
    this.jobFlows = flows.filter(({ isJob }) => isJob).map(({ name }) => name);
    this.shards = new Shards(storage, this.jobFlows);
    this.first = new FirstLedger(storage);
    this.tally = new Tally(storage);
  }

  async get(id: string): Promise<HeldMessage | undefined> {
    const held = await this.shards.get(id);
    if (held) return held;
    const first = await this.first.get(id);
    // It may have been moved between the two reads.
    return first ? { ...first, first } : (await this.first.hasAny()) ? this.shards.get(id) : undefined;
  }

  async existing(id: string): Promise<HeldMessage> {
    const held = await this.get(id);
    if (held) return held;
    throw new Problem(404, 'MESSAGE_NOT_FOUND', `There is no message ${id}. Finished ones are removed after a time.`);
  }

  /** For work on many messages, which a damaged one must not stop. */
  async ifReadable(id: string): Promise<MessageRecord | undefined> {
    try {
      return (await this.get(id))?.value;
    } catch (error) {
      if (ifUnreadable(error).isDamaged) return undefined;
      throw error;
    }
  }

  /** Stores new messages, and answers those that the ledger did not have. */
  async add(messages: readonly MessageRecord[]): Promise<MessageRecord[]> {
    const isKnown = async ({ id }: MessageRecord): Promise<boolean> =>
      (await this.first.hasAny()) && Boolean(await this.first.get(id));
    const fresh = (
      await pMap(messages, async (message) => ((await isKnown(message)) ? [] : message), { concurrency: 16 })
    ).flat();
    const isQuiet = (message: MessageRecord): boolean => eventsOfMove(undefined, message, this.flows).length === 0;
    const [quiet, announced] = await Promise.all([
      this.shards.add(fresh.filter(isQuiet)),
      pMap(
        fresh.filter((message) => !isQuiet(message)),
        (message) => this.save(undefined, message).then(() => [message], ifConflict([])),
        { concurrency: 4 },
      ),
    ]);
    await Promise.allSettled(quiet.map((message) => this.tally.count(message, 1)));
    return [...quiet, ...announced.flat()];
  }

  async save(previous: HeldMessage | undefined, message: MessageRecord): Promise<HeldMessage> {
    const events = eventsOfMove(previous?.value, message, this.flows);
    const basis = previous?.first ? undefined : previous;
    const saved = await this.events.raise(events, this.shards.placeOf(message.id), (proof) =>
      this.shards.save(basis, message, proof),
    );
    // The message is what counts. If storage fails just now, the number of finished messages is one out.
    const isRecounted = previous?.value.status !== message.status;
    await Promise.allSettled([
      previous?.first && this.first.remove(previous.first),
      previous && isRecounted && this.tally.count(previous.value, -1),
      isRecounted && this.tally.count(message, 1),
    ]);
    return saved;
  }

  reindex(): Promise<void> {
    return this.shards.reindex();
  }

  /** Moves a message out of the first ledger as it is. */
  async move(first: Held<MessageRecord>): Promise<void> {
    await this.shards.save(undefined, first.value).catch(ifConflict(undefined));
    await this.first.remove(first);
  }

  /** The ids on a list, in its order, without reading any message. */
  async *entries(list: string, range?: RowRange): AsyncIterable<Entry> {
    let last: string | undefined;
    for await (const entry of merged([...this.shards.entries(list, range), this.first.entries(list, range)])) {
      // One that is being moved is in both ledgers. As a cursor, the longer row is past it in each.
      if (entry.row !== last) yield { ...entry, row: entry.row + PAST_EVERY_KEY };
      last = entry.row;
    }
  }

  /** The messages on a list, for `takePage`. */
  async *find(
    list: string,
    range?: RowRange,
    keep: (message: Message) => boolean = () => true,
  ): AsyncIterable<Positioned<Message>> {
    const positioned = async ({ row, id, shown }: Entry): Promise<Positioned<Message>> => {
      try {
        const held = shown ? undefined : await this.onList(list, { row, id, shown });
        const message = shown ?? (held && messageSchema.parse(held.value));
        return { row, value: message && keep(message) ? message : undefined };
      } catch (error) {
        return { row, value: undefined, id, fault: ifUnreadable(error) };
      }
    };
    for await (const chunk of inChunks(this.entries(list, range), range?.expected ?? 100)) {
      yield* chunk.every(({ shown }) => shown)
        ? await Promise.all(chunk.map(positioned))
        : await pMap(chunk, positioned, { concurrency: 16 });
    }
  }

  /** The message of an entry, unless it has left the list since. */
  async onList(list: string, { id, shown }: Entry): Promise<HeldMessage | undefined> {
    const held = await this.get(id);
    if (held) return placesOf(held.value, this.jobFlows).some((place) => place.list === list) ? held : undefined;
    // Its removal was cut short.
    if (shown) await this.shards.removeEntries(shown);
    return undefined;
  }

  /** Only a message's first payload is ever kept in its row, so that corrections cannot outgrow that. */
  async putPayload(id: string, { bytes, headers }: Payload, { isFirst = false } = {}): Promise<StoredPayload> {
    if (isFirst && fitsInRow({ bytes, headers }))
      return { blob: null, base64: Buffer.from(bytes).toString('base64'), headers };
    const blob = `${id}/${randomUUID()}`;
    await this.storage.blobs('messages').putBytes(blob, bytes);
    return { blob, size: bytes.length, headers };
  }

  async payloadOf({ blob, base64 = '', headers }: StoredPayload): Promise<Payload> {
    return {
      bytes: blob === null ? Buffer.from(base64, 'base64') : await this.storage.blobs('messages').getBytes(blob),
      headers,
    };
  }

  async remove(held: HeldMessage): Promise<void> {
    await (held.first ? this.first.remove(held.first) : this.shards.remove(held));
    for (const { blob } of held.value.payloads) if (blob) await this.storage.blobs('messages').remove(blob);
  }

  /** The message is safe in the ledger and recovery will queue it again, so a broker that is down fails nobody. */
  async wake({ id, flow, traceparent }: MessageRecord, delaySeconds: number, log: Log): Promise<void> {
    try {
      await this.queues.send(queueOf(flow), { body: id, id: randomUUID(), delaySeconds, traceparent });
    } catch (error) {
      log.warn('message not queued', { messageId: id, error });
    }
  }
}
