import { randomUUID } from 'node:crypto';
import { type Page, type PageQuery, type Positioned, takePage } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { Read, RecordFormat } from '../platform/storage/formats.ts';
import { type Held, IndexedRecords, type Place } from '../platform/storage/indexed-records.ts';
import { ascending, keyOf } from '../platform/storage/keys.ts';
import { save } from '../platform/storage/table.ts';
import { awaitedApprovers, canExpire, sameText } from '../rules/index.ts';
import {
  type HistoryEntry,
  historyEntrySchema,
  type QuoteContent,
  type QuoteRecord,
  quoteContentSchema,
  quoteRecordSchema,
  type Revised,
} from './records.ts';

const recordFormat: RecordFormat<QuoteRecord> = { name: 'quote', version: 1, schema: quoteRecordSchema };
const contentFormat: RecordFormat<QuoteContent> = { name: 'quote content', version: 1, schema: quoteContentSchema };
const historyFormat: RecordFormat<HistoryEntry[]> = {
  name: 'quote history',
  version: 1,
  schema: historyEntrySchema.array(),
};
const HISTORY = keyOf('history');

/** Sorted by last valid day. */
export const EXPIRING: string = keyOf('expiring');
export const UNFINISHED_ACTIVATIONS: string = keyOf('activating');

/** Sorted by status. */
export function listOfAccount(account: string | undefined): string {
  return account === undefined ? keyOf('all') : keyOf('account', account);
}

/** Sorted by time of submission. */
export function inboxOf(approver: string): string {
  return keyOf('approver', approver.toLowerCase());
}

function placesOf(quote: QuoteRecord): Place[] {
  const { submission, status } = quote;
  return [
    { list: listOfAccount(undefined), order: keyOf(status) },
    { list: listOfAccount(quote.account), order: keyOf(status) },
    ...awaitedApprovers(quote)
      .filter((approver) => !sameText(approver, submission?.by ?? null))
      .map((approver) => ({ list: inboxOf(approver), order: keyOf(submission?.at ?? '') })),
    ...(canExpire(status) ? [{ list: EXPIRING, order: keyOf(quote.validToInternal) }] : []),
    ...(quote.activationAttempt ? [{ list: UNFINISHED_ACTIVATIONS }] : []),
  ];
}

/** A quote is a small row with its history beside it, and a blob for what can be large. */
export class QuoteStore {
  readonly records: IndexedRecords<QuoteRecord>;

  constructor(private readonly storage: StorageAccount) {
    this.records = new IndexedRecords(storage, 'quotes', recordFormat, placesOf);
  }

  async existing(id: string): Promise<Held<QuoteRecord>> {
    const held = await this.records.get(id);
    if (!held) throw new Problem(404, 'QUOTE_NOT_FOUND', `There is no quote ${id}. Check the id, or save it first.`);
    return held;
  }

  /** The record and its new history, in one transaction. */
  save(previous: Held<QuoteRecord> | undefined, { record, entries }: Revised): Promise<Held<QuoteRecord>> {
    const history = save(historyFormat, historyRow(record.revision), [...entries]);
    return this.records.save(previous, record, entries.length > 0 ? [history] : []);
  }

  async putContent(id: string, content: QuoteContent, from?: Read<QuoteContent>): Promise<string> {
    const name = `${keyOf(id)}/${randomUUID()}.json`;
    await this.storage.blobs('quotes').put(contentFormat, name, content, from);
    return name;
  }

  /** For a writer, which hands it to `putContent` again. */
  readContent({ content }: QuoteRecord): Promise<Read<QuoteContent>> {
    return this.storage.blobs('quotes').read(contentFormat, content);
  }

  contentOf({ content }: QuoteRecord): Promise<QuoteContent> {
    return this.storage.blobs('quotes').get(contentFormat, content);
  }

  /** Oldest first. */
  async history(id: string, { cursor = '', limit }: PageQuery): Promise<Page<HistoryEntry>> {
    await this.existing(id);
    // A row holds the entries of one write, and has the key of the last of them.
    const rows = this.records.table.survey(historyFormat, keyOf(id), { prefix: HISTORY, after: cursor });
    async function* entries(): AsyncIterable<Positioned<HistoryEntry>> {
      for await (const stored of rows) {
        if (stored.fault) yield stored;
        yield* (stored.value ?? [])
          .map((value) => ({ row: historyRow(value.revision), value }))
          .filter(({ row }) => row > cursor);
      }
    }
    return takePage(entries(), limit);
  }
}

function historyRow(revision: number): string {
  return HISTORY + keyOf(ascending(revision));
}
