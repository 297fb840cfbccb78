import { randomUUID } from 'node:crypto';
import type { Events } from '../events/events.ts';
import { Problem } from '../platform/http/problem.ts';
import type { Queues } from '../platform/queues/queues.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { asItIs, ifUnreadable } from '../platform/storage/formats.ts';
import { type Held, IndexedRecords, type Place } from '../platform/storage/indexed-records.ts';
import { descending, keyOf } from '../platform/storage/keys.ts';
import type { Log } from '../platform/telemetry/log.ts';
import type { Clock } from '../platform/time/clock.ts';
import { documentNumber } from '../rules/index.ts';
import { type Announcing, eventsOfMove } from './events.ts';
import type { Payload } from './flow.ts';
import {
  after,
  codeOf,
  type MessageRecord,
  type MessageStatus,
  messageRecordSchema,
  OPEN,
  type StoredPayload,
} from './message.ts';
import { Tally } from './tally.ts';

export interface LedgerServices {
  ledger: Ledger;
  clock: Clock;
  settings: Pick<Settings, 'RETRY_BASE_SECONDS' | 'RETRY_MAX_ATTEMPTS' | 'RETENTION_DAYS'>;
}

/** The open messages, by `checkAt`. Every other list has the newest first. */
export const TO_CHECK: string = keyOf('check');
export const ALL_MESSAGES: string = keyOf('all');

export function listOfStatus(status: MessageStatus): string {
  return keyOf('status', status);
}

export function listOfCode(code: string): string {
  return keyOf('code', code);
}

/** A number is found with or without its leading zeros. */
export function listOfKey(key: string): string {
  return keyOf('key', documentNumber(key));
}

/** Each flow has its own, so that one flow's backlog does not hold up another. */
export function queueOf(flow: string): string {
  return `messages-${flow}`;
}

/** Messages that finished before this are removed. */
export function retainedSince({ clock, settings }: LedgerServices): string {
  return after(clock.now(), -settings.RETENTION_DAYS * 86_400);
}

function placesOf(message: MessageRecord): Place[] {
  const { flow, key, status, receivedAt, checkAt } = message;
  const code = codeOf(message);
  const order = keyOf(descending(Date.parse(receivedAt)));
  const lists = [ALL_MESSAGES, key && listOfKey(key), code && listOfCode(code)];
  return [
    ...lists.flatMap((list) => (list ? [{ list, order, label: { flow } }] : [])),
    { list: listOfStatus(status), order, label: { flow, receivedAt, code: code ?? '' } },
    ...(OPEN.includes(status) ? [{ list: TO_CHECK, order: keyOf(checkAt) }] : []),
  ];
}

/** Where messages and their payloads are kept, and how a worker is woken for one. */
export class Ledger {
  /** Write through `save`, which keeps the tally. */
  readonly records: Omit<IndexedRecords<MessageRecord>, 'save' | 'remove'>;
  readonly tally: Tally;
  private readonly store: IndexedRecords<MessageRecord>;

  constructor(
    private readonly storage: StorageAccount,
    private readonly queues: Queues,
    private readonly events: Events,
    private readonly flows: readonly Announcing[],
  ) {
    const format = { name: 'message', version: 2, schema: messageRecordSchema, upgrades: [asItIs] };
    this.store = new IndexedRecords(storage, 'messages', format, placesOf);
    this.records = this.store;
    this.tally = new Tally(storage);
  }

  async save(previous: Held<MessageRecord> | undefined, message: MessageRecord): Promise<Held<MessageRecord>> {
    const events = eventsOfMove(previous?.value, message, this.flows);
    const saved = await this.events.raise(events, this.store.placeOf(message.id), (proof) =>
      this.store.save(previous, message, proof),
    );
    // The message is what counts. If storage fails just now, the number of finished messages is one out.
    await Promise.allSettled([previous && this.tally.count(previous.value, -1), this.tally.count(message, 1)]);
    return saved;
  }

  async existing(id: string): Promise<Held<MessageRecord>> {
    const held = await this.records.get(id);
    if (held) return held;
    throw new Problem(404, 'MESSAGE_NOT_FOUND', `There is no message ${id}. Finished ones are removed after a time.`);
  }

  /** For work on many messages, which a damaged one must not stop. The list of messages names it. */
  async ifReadable(id: string): Promise<MessageRecord | undefined> {
    try {
      return (await this.records.get(id))?.value;
    } catch (error) {
      if (ifUnreadable(error).isDamaged) return undefined;
      throw error;
    }
  }

  async putPayload(id: string, { bytes, headers }: Payload): Promise<StoredPayload> {
    const blob = `${id}/${randomUUID()}`;
    await this.storage.blobs('messages').putBytes(blob, bytes);
    return { blob, headers };
  }

  async payloadOf({ blob, headers }: StoredPayload): Promise<Payload> {
    return { bytes: await this.storage.blobs('messages').getBytes(blob), headers };
  }

  async remove(held: Held<MessageRecord>): Promise<void> {
    await this.store.remove(held);
    for (const { blob } of held.value.payloads) await this.storage.blobs('messages').remove(blob);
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
