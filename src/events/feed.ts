import pLimit from 'p-limit';
import * as z from 'zod';
import { inChunks } from '../platform/scheduling/chunks.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { Conflict, retryOnConflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { ascending, keyOf } from '../platform/storage/keys.ts';
import {
  type Basis,
  ensure,
  type RowRange,
  remove,
  type Surveyed,
  save,
  type Table,
  type Write,
} from '../platform/storage/table.ts';
import { type BusinessEvent, businessEventSchema } from './definition.ts';

export const FEED: string = keyOf('feed');
const HEAD = keyOf('head');
const EVENTS = keyOf('event');
const headFormat: RecordFormat<{ last: number }> = {
  name: 'head of the feed',
  version: 1,
  schema: z.object({ last: z.int() }),
};
const eventFormat: RecordFormat<BusinessEvent> = { name: 'event', version: 1, schema: businessEventSchema };

export function rowOfEvent(number: number): string {
  return EVENTS + ascending(number);
}

export function numberOfEvent(row: string): number {
  return Number(row.slice(EVENTS.length));
}

/** The events, numbered without gaps in the order that they were appended. No clock has a say in that order. */
export class Feed {
  readonly table: Table;
  private head: { last: number; basis: Basis | undefined } | undefined;
  private readonly oneAtATime = pLimit(1);

  constructor(storage: StorageAccount) {
    this.table = storage.table('events');
  }

  /** Appends the events together with the other writes, or does nothing once `isWanted` says so. */
  append(
    events: readonly BusinessEvent[],
    alongside: readonly Write[],
    isWanted: () => Promise<boolean>,
  ): Promise<void> {
    return this.oneAtATime(() =>
      retryOnConflict(async () => {
        const { last, basis } = this.head ?? (await this.readHead());
        const next = last + events.length;
        const rows = events.map((event, at) => save(eventFormat, rowOfEvent(last + 1 + at), event));
        this.head = undefined;
        try {
          const etag = await this.table.commit(FEED, [
            save(headFormat, HEAD, { last: next }, basis),
            ...alongside,
            ...rows,
          ]);
          this.head = { last: next, basis: { ...basis, etag } };
        } catch (error) {
          if (!(error instanceof Conflict) || (await isWanted())) throw error;
        }
      }),
    );
  }

  /**
   * Numbers the events anew, above `floor`. A reader's cursor from before a restore is then refused. Otherwise it would
   * pass over new events that have got the numbers of lost ones. Nothing else may write meanwhile.
   */
  async renumberAbove(floor: number): Promise<void> {
    let last = floor;
    for await (const chunk of inChunks(this.after(0, { before: rowOfEvent(floor) }), 500)) {
      const moved = chunk.flatMap(({ value }) => (value ? [ensure(eventFormat, rowOfEvent(++last), value)] : []));
      await this.table.commitInTurn(FEED, [...moved, ...chunk.map(({ row }) => remove(row))]);
    }
    await this.table.commit(FEED, [ensure(headFormat, HEAD, { last })]);
    this.head = undefined;
  }

  async lastNumber(): Promise<number> {
    return (await this.readHead()).last;
  }

  after(number: number, range?: RowRange): AsyncIterable<Surveyed<BusinessEvent>> {
    return this.table.survey(eventFormat, FEED, { ...range, prefix: EVENTS, after: rowOfEvent(number) });
  }

  private async readHead(): Promise<{ last: number; basis: Basis | undefined }> {
    const stored = await this.table.get(headFormat, FEED, HEAD);
    return { last: stored?.value.last ?? 0, basis: stored };
  }
}
