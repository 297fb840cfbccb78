import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import * as z from 'zod';
import { inChunks } from '../platform/scheduling/chunks.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { Conflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { ascending, keyOf } from '../platform/storage/keys.ts';
import { removePointers } from '../platform/storage/pointers.ts';
import { ensure, remove, type Write } from '../platform/storage/table.ts';
import { appLog, type Log } from '../platform/telemetry/log.ts';
import { type BusinessEvent, businessEventSchema } from './definition.ts';
import { FEED, Feed } from './feed.ts';

// Storage cannot write a record and the feed in one transaction. So raising an event takes three steps:
//   1. The event is noted as pending, beside the feed.
//   2. The change is stored, and in the same transaction a row that proves it.
//   3. The listeners hear of the event, and one transaction moves it from pending into the feed.
// Recovery takes step 3 for a pending event that has its proof, and drops one that will never get it.

const noteSchema = z.object({
  events: z.array(businessEventSchema),
  proof: z.object({ table: z.string(), partition: z.string(), row: z.string() }),
  /** It is in the feed, and only its listeners are still to hear of it. */
  isInFeed: z.boolean(),
});
type Note = z.output<typeof noteSchema>;
const noteFormat: RecordFormat<Note> = { name: 'pending event', version: 1, schema: noteSchema };
const proofFormat: RecordFormat<boolean> = { name: 'proof of an event', version: 1, schema: z.boolean() };
const PENDING = keyOf('pending');
/** No write is under way for this long. */
const UNPROVEN_AFTER_MS = 60 * 60_000;
const TIME_ALLOWED_MS = 2 * 60_000;

/** Raises business events, so that each exists if and only if its change was stored. */
export class Events {
  readonly feed: Feed;

  constructor(
    private readonly storage: StorageAccount,
    private readonly tell: (event: BusinessEvent, log: Log) => Promise<void>,
  ) {
    this.feed = new Feed(storage);
  }

  /** `store` must commit the writes that it is given in one transaction with the change, in that table and partition. */
  async raise<Result>(
    events: readonly BusinessEvent[],
    place: { table: string; partition: string },
    store: (alongside: readonly Write[]) => Promise<Result>,
  ): Promise<Result> {
    const [first] = events;
    if (!first) return store([]);
    const token = randomUUID();
    const row = PENDING + keyOf(ascending(Date.parse(first.time)), token);
    const note = { events: [...events], proof: { ...place, row: keyOf('raised', token) }, isInFeed: false };
    await this.feed.table.commit(FEED, [ensure(noteFormat, row, note)]);

    const log = appLog('events', first.id);
    // The change is what counts, and recovery does whatever is left here.
    const leaveToRecovery = (error: unknown): void => log.warn('event left to recovery', { name: first.name, error });
    const result = await store([ensure(proofFormat, note.proof.row, true)]).catch(async (error: unknown) => {
      // A write whose answer was lost can conflict with itself, so even now the proof decides.
      if (error instanceof Conflict) await this.settle(row, note, log, true).catch(leaveToRecovery);
      throw error;
    });
    await this.publish(row, note, log).catch(leaveToRecovery);
    return result;
  }

  /** Finishes what a crash or an outage has left pending. */
  async recover(log: Log): Promise<void> {
    const deadline = performance.now() + TIME_ALLOWED_MS;
    for await (const chunk of inChunks(this.feed.table.survey(noteFormat, FEED, { prefix: PENDING }), 100)) {
      await pMap(
        chunk,
        async (found) => {
          if (found.fault) return log.error('pending event unreadable', { row: found.row, error: found.fault });
          const isOver = Date.now() - found.writtenAt.getTime() > UNPROVEN_AFTER_MS;
          await this.settle(found.row, found.value, log, isOver).catch((error: unknown) =>
            log.error('event not recovered', { row: found.row, error }),
          );
        },
        // In the order that they happened.
        { concurrency: 1 },
      );
      if (performance.now() > deadline) return;
    }
  }

  /** `isOver` says that the change can no longer be stored. */
  private async settle(row: string, note: Note, log: Log, isOver: boolean): Promise<void> {
    const { table, partition, row: proofRow } = note.proof;
    const isProven = note.isInFeed || (await this.storage.table(table).get(proofFormat, partition, proofRow));
    if (isProven) await this.publish(row, note, log);
    else if (isOver) await removePointers(this.feed.table, [{ partition: FEED, row }]);
  }

  private async publish(row: string, note: Note, log: Log): Promise<void> {
    const isHeard = await pMap(note.events, (event) => this.tell(event, log), { concurrency: 1 }).then(
      () => true,
      (error: unknown) => void log.warn('event not yet heard', { error }),
    );
    if (note.isInFeed) return isHeard ? removePointers(this.feed.table, [{ partition: FEED, row }]) : undefined;
    // Whoever removes the pending row appends the events, so they are appended once. A listener's fault does not hold that up.
    const unheard = isHeard ? [] : [ensure(noteFormat, row + keyOf('unheard'), { ...note, isInFeed: true })];
    const isPending = async (): Promise<boolean> => Boolean(await this.feed.table.get(noteFormat, FEED, row));
    await this.feed.append(note.events, [remove(row), ...unheard], isPending);
    await removePointers(this.storage.table(note.proof.table), [note.proof]);
  }
}
