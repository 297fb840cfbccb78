import { randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { type Page, type PageQuery, takePage } from '../platform/http/paging.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { Blobs } from '../platform/storage/blobs.ts';
import { IndexedRecords } from '../platform/storage/indexed-records.ts';
import { descending, keyOf } from '../platform/storage/keys.ts';
import {
  inputSchema,
  type RunInput,
  type RunRecord,
  type RunResult,
  resultSchema,
  runRecordSchema,
} from './records.ts';

const inputFormat = { name: 'pricing input', version: 1, schema: inputSchema };
const resultFormat = { name: 'pricing result', version: 1, schema: resultSchema };
const MOST_CPCS_CACHED = 200_000;

/** Finished runs, which never change, and the inputs of those that are under way. */
export class RunStore {
  private readonly records: IndexedRecords<RunRecord>;
  private readonly blobs: Blobs;
  private readonly results = new LRUCache<string, RunResult>({
    maxSize: MOST_CPCS_CACHED,
    sizeCalculation: ({ cpcs }) => cpcs.length,
    ignoreFetchAbort: true,
    fetchMethod: (id) => this.blobs.get(resultFormat, `results/${id}`),
  });

  constructor(storage: StorageAccount) {
    const format = { name: 'pricing run', version: 1, schema: runRecordSchema };
    this.records = new IndexedRecords(storage, 'pricingRuns', format, ({ businessUnit, startedAt }) => [
      { list: keyOf(businessUnit), order: keyOf(descending(Date.parse(startedAt))) },
    ]);
    this.blobs = storage.blobs('pricing');
  }

  async putInput(input: RunInput): Promise<string> {
    const name = `inputs/${randomUUID()}`;
    await this.blobs.put(inputFormat, name, input);
    return name;
  }

  input(name: string): Promise<RunInput> {
    return this.blobs.get(inputFormat, name);
  }

  removeInput(name: string): Promise<void> {
    return this.blobs.remove(name);
  }

  /** A worker that does it again writes the same result. */
  async finish(run: RunRecord, result: RunResult): Promise<void> {
    await this.blobs.put(resultFormat, `results/${run.id}`, result);
    await this.records.save(undefined, run);
  }

  async get(id: string): Promise<RunRecord | undefined> {
    return (await this.records.get(id))?.value;
  }

  result({ id }: RunRecord): Promise<RunResult> {
    return this.results.forceFetch(id);
  }

  /** It throws if that run cannot be read: an older one's advice must not stand in for it. */
  async latest(businessUnit: string): Promise<RunRecord | undefined> {
    for await (const { read } of this.records.candidates(keyOf(businessUnit), { expected: 1 })) {
      const held = await read();
      if (held) return held.value;
    }
    return undefined;
  }

  /** The one that was started last comes first. */
  list(businessUnit: string, { cursor, limit }: PageQuery): Promise<Page<RunRecord>> {
    return takePage(this.records.find(keyOf(businessUnit), { after: cursor, expected: limit + 1 }), limit);
  }
}
