import { createHash } from 'node:crypto';
import pMap from 'p-map';
import * as z from 'zod';
import { PeerWrite } from '../messages/unanswered.ts';
import { chunksOf } from '../platform/scheduling/chunks.ts';
import { Conflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { lastRestore } from '../platform/storage/restores.ts';
import { ensure, MOST_WRITES, save, type Table } from '../platform/storage/table.ts';
import { daysBefore } from '../platform/time/instants.ts';
import { type Batch, type BatchKey, batchKeyOf, groupBy } from '../rules/index.ts';
import type { BatchServices } from './services.ts';

export const SHELVES: readonly string[] = Array.from({ length: 32 }, (_, shelf) => keyOf(String(shelf)));
/** The id of the upload that last set out to send the batch. */
const claimFormat: RecordFormat<string> = { name: 'batch claim', version: 1, schema: z.string() };

/** A restored store lacks the claims made after its backup. For so long, no key is taken to be new. */
const DAYS_OF_DOUBT = 90;

/** By upload: until when a post of its that timed out may still land. */
const UNANSWERED = keyOf('unanswered');
const unansweredFormat: RecordFormat<string> = { name: 'unanswered post', version: 1, schema: z.iso.datetime() };

const hashOf = (batch: BatchKey): Buffer => createHash('sha256').update(batchKeyOf(batch)).digest();
const rowOf = (batch: BatchKey): string => hashOf(batch).toString('hex');

/** The partition of a batch's claim. */
export function shelfOf(batch: BatchKey): string {
  return SHELVES[hashOf(batch).readUInt8() % SHELVES.length] ?? '';
}

/** The upload that last set out to send it, if any did. */
export async function claimantOf({ storage }: BatchServices, key: BatchKey): Promise<string | undefined> {
  return (await storage.table('batchClaims').get(claimFormat, shelfOf(key), rowOf(key)))?.value;
}

/**
 * Every key that we have ever set out to send. A new key can be sent at once; a known one is looked up first. Asking
 * Batch Release Hub about every key would triple the requests, and would not keep two uploads at once apart.
 */
export class Claims {
  private readonly table: Table;

  constructor(
    private readonly services: BatchServices,
    private readonly upload: string,
  ) {
    this.table = services.storage.table('batchClaims');
  }

  /** Claims those that nobody has claimed before, and answers them. */
  async claimNew(batches: readonly Batch[]): Promise<Set<Batch>> {
    const restore = await lastRestore(this.services.storage);
    if (restore && restore.startedAt > daysBefore(this.services.clock.now(), DAYS_OF_DOUBT)) return new Set();
    const claim = async (group: readonly Batch[], shelf: string): Promise<readonly Batch[]> => {
      if (
        await this.wins(
          shelf,
          group.map((batch) => save(claimFormat, rowOf(batch), this.upload)),
        )
      )
        return group;
      return group.length > 1 ? (await pMap(group, (batch) => claim([batch], shelf), { concurrency: 4 })).flat() : [];
    };
    const groups = [...groupBy(batches, shelfOf)].flatMap(([shelf, all]) =>
      chunksOf(all, MOST_WRITES).map((group) => ({ shelf, group })),
    );
    return new Set((await pMap(groups, ({ shelf, group }) => claim(group, shelf), { concurrency: 4 })).flat());
  }

  /** Makes a post, and notes it if it may land after it has failed. `failuresIn` names those of its parts. */
  async posting<Answers>(post: () => Promise<Answers>, failuresIn: (answers: Answers) => unknown[]): Promise<Answers> {
    const write = new PeerWrite(this.services);
    const note = async (errors: unknown[]): Promise<void> => {
      const until = errors.map((error) => write.landsByAfter(error)).find(Boolean);
      if (until) await this.table.commit(UNANSWERED, [ensure(unansweredFormat, keyOf(this.upload, until), until)]);
    };
    const answers = await post().catch(async (error: unknown) => {
      await note([error]);
      throw error;
    });
    await note(failuresIn(answers));
    return answers;
  }

  async hasUnanswered(upload: string, at: string): Promise<boolean> {
    return (
      (await this.table.list(unansweredFormat, UNANSWERED, { prefix: keyOf(upload), after: keyOf(upload, at) }))
        .length > 0
    );
  }

  /** Who has the claim, and a way to take it over, which fails while its holder may be sending or if it moves first. */
  async of(batch: Batch): Promise<{ isOurs: boolean; takeOver(): Promise<boolean> }> {
    const claim = await this.table.get(claimFormat, shelfOf(batch), rowOf(batch));
    const lookedAt = this.services.clock.now().toISOString();
    const isOurs = claim?.value === this.upload;
    const takeOver = async (): Promise<boolean> => {
      const holder = claim && !isOurs ? (await this.services.ledger.get(claim.value))?.value : undefined;
      // One that is retrying may have a request that timed out and has yet to land.
      if (holder?.status === 'processing' || holder?.status === 'retrying') return false;
      if (claim && (await this.hasUnanswered(claim.value, lookedAt))) return false;
      return this.wins(shelfOf(batch), [save(claimFormat, rowOf(batch), this.upload, claim)]);
    };
    return { isOurs, takeOver };
  }

  private async wins(shelf: string, writes: Parameters<Table['commit']>[1]): Promise<boolean> {
    try {
      await this.table.commit(shelf, writes);
      return true;
    } catch (error) {
      if (error instanceof Conflict) return false;
      throw error;
    }
  }
}
