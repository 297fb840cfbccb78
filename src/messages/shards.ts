import { createHash, randomUUID } from 'node:crypto';
import pMap from 'p-map';
import * as z from 'zod';
import { chunksOf, inChunks } from '../platform/scheduling/chunks.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { Conflict, ifConflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf, partsOf } from '../platform/storage/keys.ts';
import { removePointers } from '../platform/storage/pointers.ts';
import {
  type Basis,
  ensure,
  MOST_WRITES,
  type RowRange,
  remove,
  save,
  type Table,
  type Write,
} from '../platform/storage/table.ts';
import { groupBy } from '../rules/index.ts';
import { LISTS, placesOf } from './lists.ts';
import { type Message, type MessageRecord, messageRecordSchema, messageSchema } from './message.ts';

const TABLE = 'ledger';
/** Stored messages are found by this number, so it cannot change without a migration. */
const SHARDS = Array.from({ length: 8 }, (_, shard) => keyOf(String(shard)));
/** A message with a long story is read from its record instead. */
const LONGEST_SHOWN = 8000;
/** Its record, and its rows on the lists, when it is new. A job has one more, and comes alone. */
const MOST_ROWS_A_MESSAGE = 5;

const recordFormat: RecordFormat<{ value: MessageRecord; writeId: string }> = {
  name: 'message',
  version: 1,
  schema: z.object({ value: messageRecordSchema, writeId: z.string() }),
};
const entryFormat: RecordFormat<Message | null> = {
  name: 'entry of a list of messages',
  version: 1,
  schema: messageSchema.nullable(),
};

/** A message as it was read. Saving it again is a Conflict if it has changed since. */
export interface HeldMessage extends Basis {
  value: MessageRecord;
}

export interface Entry {
  /** Where it sorts, and then its id. */
  row: string;
  id: string;
  /** Undefined where only its record has it. */
  shown: Message | undefined;
}

export function shardOf(id: string): string {
  return SHARDS[createHash('sha256').update(id).digest().readUInt8() % SHARDS.length] ?? '';
}

const RECORDS = keyOf('message');
const rowOf = (id: string): string => RECORDS + keyOf(id);

/** By row, as JSON, so that two states of a message can be compared. */
function entriesOf(
  message: Message | undefined,
  jobFlows: readonly string[],
): Map<string, { shown: Message | null; json: string }> {
  if (!message) return new Map();
  const shown = messageSchema.parse(message);
  const json = JSON.stringify(shown);
  const [whole, bare] = [
    { shown, json },
    { shown: null, json: '' },
  ];
  return new Map(
    placesOf(message, jobFlows).map(({ list, order, isShown }) => [
      list + order + keyOf(message.id),
      isShown && json.length <= LONGEST_SHOWN ? whole : bare,
    ]),
  );
}

/**
 * The messages, spread over a few partitions by their id. A message's rows on all lists share its partition, so that one
 * request writes them all, and no crash can leave a list wrong. A list is read from every partition.
 */
export class Shards {
  private readonly table: Table;

  constructor(
    storage: StorageAccount,
    private readonly jobFlows: readonly string[],
  ) {
    this.table = storage.table(TABLE);
  }

  placeOf(id: string): { table: string; partition: string } {
    return { table: TABLE, partition: shardOf(id) };
  }

  async get(id: string): Promise<(HeldMessage & { writeId: string }) | undefined> {
    const stored = await this.table.get(recordFormat, shardOf(id), rowOf(id));
    return stored && { ...stored.value, etag: stored.etag, original: stored.original };
  }

  async save(
    previous: HeldMessage | undefined,
    message: MessageRecord,
    alongside: readonly Write[] = [],
    writeId: string = randomUUID(),
  ): Promise<HeldMessage> {
    const writes = [...writesFor(previous, message, writeId, this.jobFlows), ...alongside];
    const etag = await this.table.commit(shardOf(message.id), writes).catch(async (error: unknown) => {
      const stored = error instanceof Conflict ? await this.get(message.id) : undefined;
      // When an answer is lost the SDK sends the write again, and it then conflicts with itself.
      if (stored?.writeId === writeId) return stored.etag;
      if (!stored || stored.etag !== previous?.etag) throw error;
      return this.commitPastMissingRows(message.id, writes);
    });
    return { value: message, etag, original: previous?.original };
  }

  /** Stores new messages in as few requests as can be. Answers those whose id was not taken. */
  async add(messages: readonly MessageRecord[]): Promise<MessageRecord[]> {
    const writeId = randomUUID();
    const addOne = (message: MessageRecord): Promise<MessageRecord[]> =>
      this.save(undefined, message, [], writeId).then(() => [message], ifConflict([]));
    const addTogether = async (shard: string, group: MessageRecord[]): Promise<MessageRecord[]> => {
      const isAdded =
        group.length > 1 &&
        (await this.table
          .commit(
            shard,
            group.flatMap((message) => writesFor(undefined, message, writeId, this.jobFlows)),
          )
          .then(() => true, ifConflict(false)));
      return isAdded ? group : (await pMap(group, addOne, { concurrency: 4 })).flat();
    };
    const groups = [...groupBy(messages, ({ id }) => shardOf(id))].flatMap(([shard, own]) =>
      chunksOf(own, MOST_WRITES / MOST_ROWS_A_MESSAGE).map((group) => ({ shard, group })),
    );
    return (await pMap(groups, ({ shard, group }) => addTogether(shard, group), { concurrency: SHARDS.length })).flat();
  }

  /** A Conflict if it has changed since it was read. */
  async remove({ value, etag }: HeldMessage): Promise<void> {
    // Storage heeds no ETag on a removal in a transaction, so the record goes alone. A reader removes rows that a crash leaves.
    await this.table.commit(shardOf(value.id), [remove(rowOf(value.id), etag)]);
    await this.removeEntries(value);
  }

  removeEntries(message: Message): Promise<void> {
    return this.removeRows(message.id, [...entriesOf(message, this.jobFlows).keys()]);
  }

  private removeRows(id: string, rows: readonly string[]): Promise<void> {
    return removePointers(
      this.table,
      rows.map((row) => ({ partition: shardOf(id), row })),
    );
  }

  /** Makes every list agree with the records. Nothing else may write meanwhile. */
  async reindex(): Promise<void> {
    await pMap(SHARDS, async (shard) => {
      for (const prefix of LISTS) {
        for await (const entries of inChunks(this.table.survey(entryFormat, shard, { prefix }), 1000))
          await this.table.commitInTurn(
            shard,
            entries.map(({ row }) => remove(row)),
          );
      }
      for await (const records of inChunks(this.table.survey(recordFormat, shard, { prefix: RECORDS }), 200)) {
        const entries = records.flatMap(({ value }) => [...entriesOf(value?.value, this.jobFlows)]);
        await this.table.commitInTurn(
          shard,
          entries.map(([row, { shown }]) => ensure(entryFormat, row, shown)),
        );
      }
    });
  }

  /** One stream for each partition, each in the list's order. */
  entries(list: string, { after, before, expected }: RowRange = {}): AsyncIterable<Entry>[] {
    // Enough that a page seldom needs a second request of any partition.
    const share = expected && Math.min(Math.ceil((2 * expected) / SHARDS.length) + 8, expected);
    const range = { prefix: list, after: after && list + after, before: before && list + before, expected: share };
    const { table } = this;
    return SHARDS.map(async function* (shard) {
      for await (const { row, value } of table.survey(entryFormat, shard, range))
        yield { row: row.slice(list.length), id: partsOf(row).at(-1) ?? '', shown: value ?? undefined };
    });
  }

  /** A row that someone has deleted by hand would otherwise fail every later write of its message. */
  private async commitPastMissingRows(id: string, writes: readonly Write[]): Promise<string> {
    const etag = await this.table.commit(
      shardOf(id),
      writes.filter(({ action }) => action !== 'delete'),
    );
    await this.removeRows(
      id,
      writes.flatMap(({ action, row }) => (action === 'delete' ? row : [])),
    );
    return etag;
  }
}

function writesFor(
  previous: HeldMessage | undefined,
  value: MessageRecord,
  writeId: string,
  jobFlows: readonly string[],
): Write[] {
  const [had, has] = [entriesOf(previous?.value, jobFlows), entriesOf(value, jobFlows)];
  return [
    save(recordFormat, rowOf(value.id), { value, writeId }, previous),
    ...[...has]
      .filter(([row, { json }]) => had.get(row)?.json !== json)
      .map(([row, { shown }]) => ensure(entryFormat, row, shown)),
    ...[...had.keys()].filter((row) => !has.has(row)).map((row) => remove(row)),
  ];
}
