import type { StorageAccount } from '../platform/storage/account.ts';
import { ifConflict } from '../platform/storage/faults.ts';
import { type Held, IndexedRecords } from '../platform/storage/indexed-records.ts';
import { firstParts } from '../platform/storage/keys.ts';
import type { RowRange } from '../platform/storage/table.ts';
import { ALL_MESSAGES, isListOfJobs } from './lists.ts';
import { type MessageRecord, messageRecordSchema } from './message.ts';
import type { Entry } from './shards.ts';

const ANSWER_KEPT_MS = 60_000;

/** The tables `messages` and `messagesIndex`, in which release 0.1.0 kept each message in a partition of its own. They are only read and emptied. */
export class FirstLedger {
  private readonly records: IndexedRecords<MessageRecord>;
  private known: { at: number; hasAny: Promise<boolean> } | undefined;

  constructor(storage: StorageAccount) {
    this.records = new IndexedRecords(
      storage,
      'messages',
      { name: 'message', version: 1, schema: messageRecordSchema },
      () => [],
    );
  }

  get(id: string): Promise<Held<MessageRecord> | undefined> {
    return this.records.get(id);
  }

  /** If an instance of that release has written it meanwhile, the copy that was moved counts, and a later move removes this one. */
  remove(held: Held<MessageRecord>): Promise<void> {
    return this.records.remove(held).catch(ifConflict(undefined));
  }

  hasAny(): Promise<boolean> {
    if (this.known && performance.now() - this.known.at < ANSWER_KEPT_MS) return this.known.hasAny;
    const look = async (): Promise<boolean> => {
      for await (const _ of this.records.candidates(ALL_MESSAGES, { expected: 1 })) return true;
      return false;
    };
    this.known = { at: performance.now(), hasAny: look() };
    this.known.hasAny.catch(() => this.forget());
    return this.known.hasAny;
  }

  forget(): void {
    this.known = undefined;
  }

  /** Its lists have the same names and the same order as today's. It had none for jobs. */
  async *entries(list: string, range?: RowRange): AsyncIterable<Entry> {
    if (!(await this.hasAny())) return;
    for await (const { row, id } of this.records.candidates(isListOfJobs(list) ? ALL_MESSAGES : list, range))
      yield { row: firstParts(row, 2), id, shown: undefined };
  }

  /** Reading one also removes a pointer that a crash has left. */
  all(): ReturnType<IndexedRecords<MessageRecord>['candidates']> {
    return this.records.candidates(ALL_MESSAGES);
  }
}
