import { LRUCache } from 'lru-cache';
import * as z from 'zod';
import { deedSchema } from '../platform/http/auth.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { ascending, keyOf } from '../platform/storage/keys.ts';
import { save } from '../platform/storage/table.ts';
import { PriceBook, type Quote } from '../rules/index.ts';

const TABLE = 'priceBooks';
const MOST_LINES_CACHED = 200_000;

const activationSchema = deedSchema.extend({
  kind: z.literal('activation'),
  number: z.int(),
  quote: z.string(),
  comment: z.string().nullable(),
  businessDate: z.string(),
  validToInternal: z.string(),
  lines: z.array(
    z.object({
      product: z.string(),
      finalConsignee: z.string().nullable(),
      price: z.string(),
      orderVolumes: z.array(z.object({ from: z.string(), to: z.string().nullable(), price: z.string() })),
    }),
  ),
});

/** Makes sure that an attempt at activation, which may still be running somewhere, is never booked. */
const withdrawalSchema = z.object({ kind: z.literal('withdrawal'), number: z.int(), attempt: z.string() });

const entrySchema = z.discriminatedUnion('kind', [activationSchema, withdrawalSchema]);
export type BookedActivation = z.output<typeof activationSchema>;
type Entry = z.output<typeof entrySchema>;
const entryFormat: RecordFormat<Entry> = { name: 'price book entry', version: 1, schema: entrySchema };

/** A price book as far as it has been read. Other requests read on, so it can grow at any `await`. */
export class StoredBook extends PriceBook<BookedActivation> {
  readonly withdrawn: Set<string> = new Set();
  length = 0;
  size = 1;

  constructor(readonly partition: string) {
    super();
  }

  take(entry: Entry): void {
    if (entry.number !== this.length + 1) return;
    if (entry.kind === 'activation') this.add(entry);
    else this.withdrawn.add(entry.attempt);
    this.length = entry.number;
    this.size += entry.kind === 'activation' ? entry.lines.length : 1;
  }
}

/** Entries are only ever appended, so a cached book is brought up to date by one request for those after its last. */
export class PriceBooks {
  private readonly cache = new LRUCache<string, StoredBook>({ maxSize: MOST_LINES_CACHED });

  constructor(private readonly storage: StorageAccount) {}

  async read({ account, region, currency }: Pick<Quote, 'account' | 'region' | 'currency'>): Promise<StoredBook> {
    const partition = keyOf(account, region, currency);
    const book = this.cache.get(partition) ?? new StoredBook(partition);
    const entries = this.storage.table(TABLE).scan(entryFormat, partition, { after: ascending(book.length) });
    for await (const { value } of entries) book.take(value);
    // The cache takes a new size only with a new entry.
    this.cache.delete(partition);
    this.cache.set(partition, book, { size: book.size });
    return book;
  }

  /** A Conflict if the book has an entry that the caller has not seen. Check the book and call this with no `await` between. */
  async append(
    book: StoredBook,
    entry: Omit<BookedActivation, 'number'> | Omit<z.output<typeof withdrawalSchema>, 'number'>,
  ): Promise<void> {
    const numbered = { ...entry, number: book.length + 1 };
    await this.storage.table(TABLE).commit(book.partition, [save(entryFormat, ascending(numbered.number), numbered)]);
    book.take(numbered);
  }
}
