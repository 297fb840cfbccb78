import * as z from 'zod';
import type { StorageAccount } from '../platform/storage/account.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { removePointers } from '../platform/storage/pointers.ts';
import { type Basis, type RowRange, replaceable, type Surveyed, save, type Table } from '../platform/storage/table.ts';
import { groupBy } from '../rules/index.ts';
import type { MessageRecord } from './message.ts';

const PARTITION = keyOf('tally');
/** Rows for each day, so that instances seldom want the same one. */
const SHARDS = 10;

/** By flow and status, as in `delivery done`. */
type Counts = Record<string, number>;
const countsFormat: RecordFormat<Counts> = { name: 'tally', version: 1, schema: z.record(z.string(), z.int()) };

interface Known {
  day: string;
  row: string;
  counts: Counts;
  basis: Basis | undefined;
}

interface Change {
  day: string;
  name: string;
  by: number;
}

/** How many messages finished on each UTC day, so that counting them never reads them. */
export class Tally {
  private readonly table: Table;
  private pending: Change[] = [];
  private last: Known | undefined;
  private flushed: Promise<void> = Promise.resolve();

  constructor(storage: StorageAccount) {
    this.table = storage.table('messagesTally');
  }

  /** Changes that come while one is being written are written together. */
  count({ flow, status, finishedAt }: MessageRecord, by: number): Promise<void> {
    if (finishedAt === null) return Promise.resolve();
    this.pending.push({ day: finishedAt.slice(0, 10), name: `${flow} ${status}`, by });
    const flush = (): Promise<void> => this.flush();
    this.flushed = this.flushed.then(flush, flush);
    return this.flushed;
  }

  async since(day: string): Promise<(flow: string, status: string, on?: string) => number> {
    const rows = await this.rows({ after: day });
    return (flow, status, on = '') =>
      Math.max(
        0,
        rows
          .filter(({ row }) => row.startsWith(on))
          .reduce((sum, { value }) => sum + (value?.[`${flow} ${status}`] ?? 0), 0),
      );
  }

  async forgetBefore(day: string): Promise<void> {
    const rows = await this.rows({ before: day });
    await removePointers(
      this.table,
      rows.map(({ row }) => ({ partition: PARTITION, row })),
    );
  }

  /** A damaged row counts as empty: it holds figures for a chart, and nothing is decided by them. */
  private async rows(range: RowRange): Promise<Surveyed<Counts>[]> {
    const rows: Surveyed<Counts>[] = [];
    for await (const row of this.table.survey(countsFormat, PARTITION, range)) rows.push(row);
    return rows;
  }

  private async flush(): Promise<void> {
    for (const [day, changes] of groupBy(this.pending.splice(0), (change) => change.day)) {
      await retryOnConflict(async () => {
        // While nobody else writes the row that this instance wrote last, it need not be read.
        const { row, counts: before, basis } = this.last?.day === day ? this.last : await this.read(day);
        this.last = undefined;
        const counts = { ...before };
        for (const { name, by } of changes) counts[name] = (counts[name] ?? 0) + by;
        const etag = await this.table.commit(PARTITION, [save(countsFormat, row, counts, basis)]);
        this.last = { day, row, counts, basis: { ...basis, etag } };
      });
    }
  }

  private async read(day: string): Promise<Known> {
    const row = keyOf(day, String(Math.floor(Math.random() * SHARDS)));
    const stored = replaceable(await this.table.inspect(countsFormat, PARTITION, row));
    return { day, row, counts: stored?.value ?? {}, basis: stored };
  }
}
