import { LRUCache } from 'lru-cache';
import pMap from 'p-map';
import * as z from 'zod';
import type { Config } from '../config/config.ts';
import { deedSchema } from '../platform/http/auth.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { ascending, keyOf, partsOf } from '../platform/storage/keys.ts';
import { type RowRange, save } from '../platform/storage/table.ts';
import { named, PriceBook, type Quote } from '../rules/index.ts';
import { presentEvaluation } from './evaluating.ts';
import { addUnits } from './master-data.ts';
import type { QuoteStore } from './quote-store.ts';

const TABLE = 'priceBooks';
const MOST_LINES_CACHED = 200_000;

const activationSchema = deedSchema.extend({
  kind: z.literal('activation'),
  number: z.int(),
  quote: z.string(),
  comment: z.string().nullable(),
  businessDate: z.string(),
  /** Null in an entry of version 1, as are the units, until `readWhole` has looked at its quote. */
  validFrom: z.string().nullable(),
  validToInternal: z.string(),
  isOfImport: z.boolean().optional(),
  market: z.object({ account: z.string(), region: z.string(), currency: z.string() }).nullable(),
  lines: z.array(
    z.object({
      product: z.string(),
      finalConsignee: z.string().nullable(),
      price: z.string(),
      unit: z.string().nullable().default(null),
      orderVolumes: z.array(z.object({ from: z.string(), to: z.string().nullable(), price: z.string() })),
    }),
  ),
});

const cancellationSchema = deedSchema.extend({
  kind: z.literal('cancellation'),
  number: z.int(),
  quote: z.string(),
  comment: z.string().nullable(),
  businessDate: z.string(),
  beforeStart: z.boolean(),
});

/** Makes sure that an attempt at either, which may still be running somewhere, is never booked. */
const withdrawalSchema = z.object({ kind: z.literal('withdrawal'), number: z.int(), attempt: z.string() });

const entrySchema = z.discriminatedUnion('kind', [activationSchema, cancellationSchema, withdrawalSchema]);
export type BookedActivation = z.output<typeof activationSchema>;
export type BookedCancellation = z.output<typeof cancellationSchema>;
export type Market = Pick<Quote, 'account' | 'region' | 'currency'>;
type Entry = z.output<typeof entrySchema>;
const entryFormat: RecordFormat<Entry> = {
  name: 'price book entry',
  version: 2,
  schema: entrySchema,
  upgrades: [
    (older: { kind: string }) => (older.kind === 'activation' ? { ...older, validFrom: null, market: null } : older),
  ],
};
type Unnumbered<Each> = Each extends unknown ? Omit<Each, 'number'> : never;

/** A price book as far as it has been read. Other requests read on, so it can grow at any `await`. */
export class StoredBook extends PriceBook<BookedActivation, BookedCancellation> {
  readonly withdrawn: Set<string> = new Set();
  length = 0;
  size = 1;

  constructor(readonly partition: string) {
    super();
  }

  take(entry: Entry): void {
    if (entry.number !== this.length + 1) return;
    if (entry.kind === 'activation') this.add(entry);
    else if (entry.kind === 'cancellation') this.cancel(entry);
    else this.withdrawn.add(entry.attempt);
    this.length = entry.number;
    this.size += entry.kind === 'activation' ? entry.lines.length : 1;
  }
}

/** Entries are only ever appended, so a cached book is brought up to date by one request for those after its last. */
export class PriceBooks {
  private readonly cache = new LRUCache<string, StoredBook>({ maxSize: MOST_LINES_CACHED });

  constructor(
    private readonly storage: StorageAccount,
    private readonly quotes: QuoteStore,
    private readonly config: Config,
  ) {}

  read({ account, region, currency }: Market): Promise<StoredBook> {
    return this.readAt(keyOf(account, region, currency));
  }

  /** With the first days and units that the price in force needs. */
  async readWhole(market: Market | string): Promise<StoredBook> {
    const book = await (typeof market === 'string' ? this.readAt(market) : this.read(market));
    const incomplete = book.bookings().filter(({ activation }) => activation.validFrom === null);
    await pMap(incomplete, ({ activation }) => this.complete(activation), { concurrency: 8 });
    await this.addMissingUnits(book);
    return book;
  }

  /** The keys of the books, for `readWhole`. */
  keys(range: RowRange): AsyncIterable<string> {
    return this.storage.table(TABLE).partitions(ascending(1), range);
  }

  /** The region as the account's book spells it, so that respelling the pricing settings opens no second book. */
  async regionOfBook({ account, region, currency }: Market): Promise<string> {
    const regions: string[] = [];
    for await (const key of this.keys({ prefix: keyOf(account) })) {
      const spelt = partsOf(key)[1] ?? '';
      if (key === keyOf(account, spelt, currency)) regions.push(spelt);
    }
    return named(regions, (each) => each, region)[0] ?? region;
  }

  private async complete(activation: BookedActivation): Promise<void> {
    const { value: record } = await this.quotes.existing(activation.quote);
    const content = await this.quotes.contentOf(record);
    const { lines } = await presentEvaluation(this.config, content);
    for (const [at, line] of activation.lines.entries()) line.unit = lines[at]?.unit ?? null;
    activation.market = { account: record.account, region: record.region, currency: record.currency };
    activation.validFrom = content.quote.validFrom;
  }

  /** A line whose pricing setting had no unit takes the one that it has today. */
  private async addMissingUnits(book: StoredBook): Promise<void> {
    for (const {
      activation: { market, lines },
    } of book.bookings()) {
      const lacking = lines.filter(({ unit }) => unit === null);
      if (market && lacking.length > 0) await addUnits(await this.config.reader(), market, lacking);
    }
  }

  private async readAt(partition: string): Promise<StoredBook> {
    const book = this.cache.get(partition) ?? new StoredBook(partition);
    const entries = this.storage.table(TABLE).scan(entryFormat, partition, { after: ascending(book.length) });
    for await (const { value } of entries) book.take(value);
    // The cache takes a new size only with a new entry.
    this.cache.delete(partition);
    this.cache.set(partition, book, { size: book.size });
    return book;
  }

  /** A Conflict if the book has an entry that the caller has not seen. Check the book and call this with no `await` between. */
  async append(book: StoredBook, entry: Unnumbered<Entry>): Promise<void> {
    const numbered = { ...entry, number: book.length + 1 };
    await this.storage.table(TABLE).commit(book.partition, [save(entryFormat, ascending(numbered.number), numbered)]);
    book.take(numbered);
  }
}
