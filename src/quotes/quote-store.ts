import { randomUUID } from 'node:crypto';
import type { Config } from '../config/config.ts';
import type { BusinessEvent } from '../events/definition.ts';
import type { Events } from '../events/events.ts';
import { type Page, type PageQuery, type Positioned, takePage } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { ifUnreadable, type Read } from '../platform/storage/formats.ts';
import { type Held, IndexedRecords } from '../platform/storage/indexed-records.ts';
import { ascending, keyOf } from '../platform/storage/keys.ts';
import { save } from '../platform/storage/table.ts';
import { descriptionOf } from './description.ts';
import { presentEvaluation } from './evaluating.ts';
import { eventsOf } from './events.ts';
import { contentFormat, historyFormat, recordFormat, toldByHistory } from './formats.ts';
import { placesOf } from './lists.ts';
import type { HistoryEntry, QuoteContent, QuoteRecord, Revised } from './records.ts';

const HISTORY = keyOf('history');

/** A quote is a small row with its history beside it, and a blob for what can be large. */
export class QuoteStore {
  readonly records: IndexedRecords<QuoteRecord>;

  constructor(
    private readonly storage: StorageAccount,
    private readonly config: Config,
    private readonly events: Events,
  ) {
    this.records = new IndexedRecords(storage, 'quotes', recordFormat, placesOf, (record) => this.completed(record));
  }

  async existing(id: string): Promise<Held<QuoteRecord>> {
    const held = await this.records.get(id);
    if (!held) throw new Problem(404, 'QUOTE_NOT_FOUND', `There is no quote ${id}. Check the id, or save it first.`);
    return held;
  }

  /** The record and its new history, in one transaction, and their events. */
  save(
    previous: Held<QuoteRecord> | undefined,
    revised: Revised,
    further: readonly BusinessEvent[] = [],
  ): Promise<Held<QuoteRecord>> {
    const { record, entries } = revised;
    const history = entries.length > 0 ? [save(historyFormat, historyRow(record.revision), [...entries])] : [];
    return this.events.raise([...eventsOf(revised), ...further], this.records.placeOf(record.id), (proof) =>
      this.records.save(previous, record, [...history, ...proof]),
    );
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

  private async completed(record: QuoteRecord): Promise<QuoteRecord> {
    if (!record.isIncomplete) return record;
    const described = async (): Promise<Partial<QuoteRecord>> => {
      const content = await this.contentOf(record);
      const current = record.submission ? content : { ...content, evaluation: null };
      return descriptionOf(content.quote, await presentEvaluation(this.config, current));
    };
    const [history, description] = await Promise.all([
      this.history(record.id, { limit: Number.POSITIVE_INFINITY }),
      // Damage elsewhere must not keep a quote from being listed or expiring.
      described().catch((error: unknown) => {
        if (!ifUnreadable(error).isDamaged) throw error;
      }),
    ]);
    return { ...record, ...toldByHistory(record, history.items), ...description, isIncomplete: false };
  }
}

function historyRow(revision: number): string {
  return HISTORY + keyOf(ascending(revision));
}
