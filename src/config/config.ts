import { LRUCache } from 'lru-cache';
import type { StorageAccount } from '../platform/storage/account.ts';
import { compositeKey } from '../rules/index.ts';
import type { ConfigReader, ConfigTable, Row } from './definition.ts';
import { rowKey, StoredTable } from './stored-table.ts';
import { rowsWithTerm } from './term-index.ts';
import { readStamps, whileChanging } from './versions.ts';

const STAMPS_LAST_MS = 10_000;
const MOST_ANSWERS_A_TABLE = 20_000;

export type { ConfigReader };

interface TableCache {
  stamp: string | undefined;
  answers: LRUCache<string, Promise<unknown>>;
}

/** The configuration tables, and this instance's cache of them. An answer is kept until its table's stamp moves. */
export class Config {
  private readonly caches = new Map<string, TableCache>();
  private readonly stores = new Map<ConfigTable, StoredTable>();
  private stamps: { readAt: number; checked: Promise<void> } | undefined;

  constructor(
    private readonly storage: StorageAccount,
    readonly tables: readonly ConfigTable[],
  ) {}

  stored<R extends Row>(table: ConfigTable<R>): StoredTable<R> {
    const store = this.stores.get(table) ?? new StoredTable(this.storage, table);
    this.stores.set(table, store);
    return store as StoredTable<R>;
  }

  async reader(): Promise<ConfigReader> {
    await this.checkStamps();
    return {
      row: (table, ...key) =>
        this.cached(table, questionOf('row', key), async (store) => (await store.get(rowKey(...key)))?.value.row),
      rows: (table, ...start) =>
        this.cached(table, questionOf('rows', start), (store) => store.rows({ prefix: rowKey(...start) })),
      rowsWithTerm: (table, term, exactStart) =>
        this.cached(table, `term ${exactStart?.length} ${term}`, (store) => rowsWithTerm(store, term, exactStart)),
    };
  }

  /** Every write goes through here. It shows at once on this instance, and on others when they next read the stamps. */
  async change<Result>(table: ConfigTable, write: () => Promise<Result>): Promise<Result> {
    try {
      return await whileChanging(this.storage, table.name, write);
    } finally {
      this.caches.delete(table.name);
      this.stamps = undefined;
    }
  }

  /** After another thread of this instance may have changed a table. */
  checkAgain(): void {
    this.stamps = undefined;
  }

  private checkStamps(): Promise<void> {
    if (this.stamps && performance.now() - this.stamps.readAt < STAMPS_LAST_MS) return this.stamps.checked;
    const checked = readStamps(this.storage).then(
      (stamps) => {
        for (const [name, stamp] of stamps) {
          if (this.caches.get(name)?.stamp !== stamp) this.caches.set(name, emptyCache(stamp));
        }
      },
      (error: unknown) => {
        this.stamps = undefined;
        throw error;
      },
    );
    this.stamps = { readAt: performance.now(), checked };
    return checked;
  }

  private cached<R extends Row, Answer>(
    table: ConfigTable<R>,
    question: string,
    load: (store: StoredTable<R>) => Promise<Answer>,
  ): Promise<Answer> {
    const cache = this.caches.get(table.name) ?? emptyCache(undefined);
    this.caches.set(table.name, cache);
    const known = cache.answers.get(question);
    if (known) return known as Promise<Answer>;
    // Keeping the promise lets requests that ask at the same time share one read.
    const answer = load(this.stored(table));
    cache.answers.set(question, answer);
    answer.catch(() => cache.answers.delete(question));
    return answer;
  }
}

/** Most have one value, and need no escaping. */
function questionOf(kind: string, key: readonly string[]): string {
  return key.length === 1 ? `${kind} ${key[0]}` : compositeKey(kind, ...key);
}

function emptyCache(stamp: string | undefined): TableCache {
  return { stamp, answers: new LRUCache({ maxSize: MOST_ANSWERS_A_TABLE, sizeCalculation: () => 1 }) };
}
