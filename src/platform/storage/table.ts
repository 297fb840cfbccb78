import {
  odata,
  type TableClient,
  type TableEntityQueryOptions,
  type TableEntityResult,
  type TableEntityResultPage,
  type TransactionAction,
} from '@azure/data-tables';
import pMap from 'p-map';
import { groupBy } from '../../rules/grouping.ts';
import { fromProperties, type Properties, requestBytes, toProperties } from './encoding.ts';
import { absentOrFault, Conflict, inTime, statusOf, storageFault } from './faults.ts';
import { ifUnreadable, type Read, type RecordFormat, type Unreadable } from './formats.ts';
import { isKey, PAST_EVERY_KEY } from './keys.ts';
import { propertiesOf, type RawRow, rawRowOf } from './raw-rows.ts';

export const MOST_WRITES: number = 100;
const MOST_TRANSACTION_BYTES = 4 * 1024 * 1024;
const LARGEST_PAGE = 1000;

/** What a change to a row builds on: the row as it was read. */
export interface Basis extends Pick<Read<unknown>, 'original'> {
  etag: string;
}

export interface Stored<Value> extends Basis {
  row: string;
  value: Value;
  fault?: undefined;
  /** By the storage service's clock. */
  writtenAt: Date;
}

export interface UnreadableRow extends Basis {
  row: string;
  value: undefined;
  fault: Unreadable;
}

export type Surveyed<Value> = Stored<Value> | UnreadableRow;

export interface RowRange {
  prefix?: string | undefined;
  after?: string | undefined;
  before?: string | undefined;
  /** How many rows the caller expects to need, so that a request fetches no more. */
  expected?: number;
}

export type Write =
  | { action: 'create' | 'upsert'; row: string; properties: Properties }
  | { action: 'update'; row: string; properties: Properties; etag: string }
  | { action: 'delete'; row: string; etag: string | undefined };

/** Creates the row, or replaces the one that was read. Either way a Conflict if someone else wrote first. */
export function save<Value>(format: RecordFormat<Value>, row: string, value: Value, basis?: Basis): Write {
  const properties = toProperties(format, value, basis?.original);
  return basis ? { action: 'update', row, properties, etag: basis.etag } : { action: 'create', row, properties };
}

/** For a row whose damage a write can mend. A newer release's row is never written over. */
export function replaceable<Found extends Surveyed<unknown> | undefined>(found: Found): Found {
  if (found?.fault && !found.fault.isDamaged) throw found.fault;
  return found;
}

/** Only for rows whose key settles their content, so that no update can be lost. */
export function ensure<Value>(format: RecordFormat<Value>, row: string, value: Value): Write {
  return { action: 'upsert', row, properties: toProperties(format, value) };
}

/** Storage heeds the ETag only of a removal that is sent alone. */
export function remove(row: string, etag?: string): Write {
  return { action: 'delete', row, etag };
}

/** One storage table, made on its first write. Only `partitions`, `everywhere` and `rawPage` look beyond one partition. */
export class Table {
  constructor(private readonly client: TableClient) {}

  async get<Value>(format: RecordFormat<Value>, partition: string, row: string): Promise<Stored<Value> | undefined> {
    const found = await this.inspect(format, partition, row);
    return found && readable(found);
  }

  /** Like `get`, but a row that cannot be read is answered as such. */
  async inspect<Value>(
    format: RecordFormat<Value>,
    partition: string,
    row: string,
  ): Promise<Surveyed<Value> | undefined> {
    const entity = await this.client.getEntity(partition, row, inTime()).catch(absentOrFault);
    return entity && surveyed(format, entity);
  }

  /** For a decision that needs every row: it throws at one that cannot be read. */
  async *scan<Value>(format: RecordFormat<Value>, partition: string, range?: RowRange): AsyncIterable<Stored<Value>> {
    for await (const found of this.survey(format, partition, range)) yield readable(found);
  }

  /** For a list: it goes on past a row that cannot be read. */
  async *survey<Value>(
    format: RecordFormat<Value>,
    partition: string,
    range: RowRange = {},
  ): AsyncIterable<Surveyed<Value>> {
    for await (const entity of this.query({ filter: filterFor(partition, range) }, range.expected))
      yield surveyed(format, entity);
  }

  /** The keys of the partitions that have this row, in order. Storage reads no further than the range. */
  async *partitions(row: string, range: RowRange): AsyncIterable<string> {
    const filter = [odata`RowKey eq ${row}`, ...clausesFor('PartitionKey', range)].join(' and ');
    for await (const { partitionKey } of this.query({ filter, select: ['PartitionKey'] }, range.expected))
      if (partitionKey) yield partitionKey;
  }

  /** This row of every partition. It reads the whole table, so it is for a job and not a request. */
  async *everywhere<Value>(
    format: RecordFormat<Value>,
    row?: string,
  ): AsyncIterable<Surveyed<Value> & { partition: string }> {
    for await (const entity of this.query({ filter: row && odata`RowKey eq ${row}` }))
      yield { ...surveyed(format, entity), partition: entity.partitionKey ?? '' };
  }

  /** A page of the whole table, or of the rows written since a time. `next` stays good, so a copy can go on later. */
  async rawPage(after?: string, writtenSince?: Date): Promise<{ rows: RawRow[]; next: string | undefined }> {
    const filter = writtenSince && odata`Timestamp ge ${writtenSince}`;
    const page = await this.page({ filter }, LARGEST_PAGE, after);
    return { rows: page.map(rawRowOf), next: page.continuationToken };
  }

  /** Writes over whatever is there. */
  async putRaw(rows: readonly RawRow[]): Promise<void> {
    await pMap(
      groupBy(rows, ({ partition }) => partition),
      ([partition, own]) =>
        this.commitInTurn(
          partition,
          own.map((raw) => ({ action: 'upsert', row: raw.row, properties: propertiesOf(raw) })),
        ),
      { concurrency: 16 },
    );
  }

  /** For writes that need not be made together: as many transactions as they take. */
  async commitInTurn(partition: string, writes: readonly Write[]): Promise<void> {
    let [batch, bytes]: [Write[], number] = [[], 0];
    for (const write of writes) {
      if (batch.length === MOST_WRITES || bytes + bytesOf(write) > MOST_TRANSACTION_BYTES) {
        await this.commit(partition, batch);
        [batch, bytes] = [[], 0];
      }
      batch.push(write);
      bytes += bytesOf(write);
    }
    if (batch.length > 0) await this.commit(partition, batch);
  }

  private async *query(
    queryOptions: TableEntityQueryOptions,
    expected = LARGEST_PAGE,
  ): AsyncIterable<TableEntityResult<object>> {
    let maxPageSize = Math.min(expected, LARGEST_PAGE);
    let continuationToken: string | undefined;
    do {
      const page = await this.page(queryOptions, maxPageSize, continuationToken);
      yield* page;
      // A page can be empty and still have a successor.
      continuationToken = page.continuationToken;
      maxPageSize = Math.min(maxPageSize * 4, LARGEST_PAGE);
    } while (continuationToken);
  }

  private async page(
    queryOptions: TableEntityQueryOptions,
    maxPageSize: number,
    continuationToken: string | undefined,
  ): Promise<TableEntityResultPage<object>> {
    const pages = this.client.listEntities({ queryOptions, ...inTime() }).byPage({ maxPageSize, continuationToken });
    const page = await pages.next().catch(absentOrFault);
    return !page || page.done ? [] : page.value;
  }

  async list<Value>(format: RecordFormat<Value>, partition: string, range?: RowRange): Promise<Stored<Value>[]> {
    const rows: Stored<Value>[] = [];
    for await (const row of this.scan(format, partition, range)) rows.push(row);
    return rows;
  }

  /** Applies all of the writes or none. Answers the new ETag of the first. */
  async commit(partition: string, writes: readonly Write[]): Promise<string> {
    assertWithinLimits(partition, writes);
    try {
      return await this.send(partition, writes).catch(async (error: unknown) => {
        if (!isMissingTable(error)) throw error;
        await this.client.createTable(inTime());
        return this.send(partition, writes);
      });
    } catch (error) {
      const isConflict = [404, 409, 412].includes(statusOf(error) ?? 0);
      throw isConflict ? new Conflict('Another writer came first', { cause: error }) : storageFault(error);
    }
  }

  private async send(partitionKey: string, writes: readonly Write[]): Promise<string> {
    const [write] = writes;
    if (!write || writes.length > 1) {
      const actions = writes.map((each) => transactionAction(partitionKey, each));
      const { subResponses } = await this.client.submitTransaction(actions, inTime());
      // The SDK throws only where it can find an error body in the answer.
      const refused = subResponses.find(({ status }) => status >= 300);
      if (refused) throw Object.assign(new Error('A transaction was refused'), { statusCode: refused.status });
      return subResponses[0]?.etag?.trim() ?? '';
    }
    if (write.action === 'delete') {
      await this.client.deleteEntity(partitionKey, write.row, { etag: write.etag, ...inTime() });
      return '';
    }
    const entity = { partitionKey, rowKey: write.row, ...write.properties };
    const { etag } = await (write.action === 'update'
      ? this.client.updateEntity(entity, 'Replace', { etag: write.etag, ...inTime() })
      : write.action === 'create'
        ? this.client.createEntity(entity, inTime())
        : this.client.upsertEntity(entity, 'Replace', inTime()));
    return etag ?? '';
  }
}

function transactionAction(partitionKey: string, write: Write): TransactionAction {
  const key = { partitionKey, rowKey: write.row };
  if (write.action === 'delete') return ['delete', key];
  const entity = { ...key, ...write.properties };
  if (write.action === 'update') return ['update', entity, 'Replace', { etag: write.etag }];
  return write.action === 'create' ? ['create', entity] : ['upsert', entity, 'Replace'];
}

function bytesOf(write: Write): number {
  return requestBytes('properties' in write ? write.properties : {});
}

function assertWithinLimits(partition: string, writes: readonly Write[]): void {
  const rows = new Set(writes.map((write) => write.row));
  const bytes = writes.reduce((sum, write) => sum + bytesOf(write), 0);
  if (![partition, ...rows].every(isKey)) throw new RangeError('A key is too long, or was not made by keyOf');
  if (rows.size !== writes.length) throw new RangeError('A transaction may name each row once');
  if (writes.length < 1 || writes.length > MOST_WRITES) throw new RangeError('A transaction holds 1 to 100 rows');
  if (bytes > MOST_TRANSACTION_BYTES) throw new RangeError('A transaction holds at most 4 MiB');
}

function filterFor(partition: string, range: RowRange): string {
  return [odata`PartitionKey eq ${partition}`, ...clausesFor('RowKey', range)].join(' and ');
}

function clausesFor(key: 'PartitionKey' | 'RowKey', { prefix, after, before }: RowRange): string[] {
  const conditions = [
    prefix && odata` ge ${prefix}`,
    prefix && odata` lt ${prefix + PAST_EVERY_KEY}`,
    after && odata` gt ${after}`,
    before && odata` lt ${before}`,
  ];
  return conditions.flatMap((condition) => (condition ? key + condition : []));
}

function surveyed<Value>(format: RecordFormat<Value>, entity: TableEntityResult<object>): Surveyed<Value> {
  const { rowKey: row = '', etag, timestamp = '', ...properties } = entity;
  try {
    return { row, etag, writtenAt: new Date(timestamp), ...fromProperties(format, properties) };
  } catch (error) {
    return { row, etag, value: undefined, fault: ifUnreadable(error) };
  }
}

function readable<Value>(found: Surveyed<Value>): Stored<Value> {
  if (found.fault) throw found.fault;
  return found;
}

function isMissingTable(error: unknown): boolean {
  return error instanceof Error && /TableNotFound|table specified does not exist/i.test(error.message);
}
