import { LRUCache } from 'lru-cache';
import * as z from 'zod';
import { type Page, type PageQuery, takePage } from '../platform/http/paging.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { Blobs } from '../platform/storage/blobs.ts';
import { Columns } from '../platform/storage/columns.ts';
import { ifConflict } from '../platform/storage/faults.ts';
import { asItIs, ifUnreadable } from '../platform/storage/formats.ts';
import { type Candidate, IndexedRecords } from '../platform/storage/indexed-records.ts';
import { descending, keyOf } from '../platform/storage/keys.ts';
import { compareText } from '../rules/index.ts';
import { tableOfListed } from './cpc-table.ts';
import {
  type Comparables,
  inputSchema,
  type RunInput,
  type RunRecord,
  type RunResult,
  resultSchema,
  runRecordSchema,
} from './records.ts';

const inputFormat = { name: 'pricing input', version: 2, schema: inputSchema, upgrades: [asItIs] };
const resultFormat = { name: 'pricing result', version: 2, schema: resultSchema, upgrades: [asItIs] };
const comparablesFormat = {
  name: 'list of comparables',
  version: 1,
  schema: z.array(z.object({ comparables: z.array(z.int()), distances: z.array(z.number()) })),
};
/** Two of the largest runs, so that they can be compared. */
const MOST_CPCS_CACHED = 1_200_000;
const CPCS_A_BLOB = 5000;
const NONE: Comparables = { comparables: [], distances: [] };

const figuresOf = (name: string): string => `${name}.figures`;
const comparablesOf = (id: string, row: number): string => `results/${id}.comparables.${Math.floor(row / CPCS_A_BLOB)}`;

/** Finished runs, which never change, and the inputs of those that are under way. */
export class RunStore {
  readonly records: IndexedRecords<RunRecord>;
  private readonly blobs: Blobs;
  private readonly results = new LRUCache<string, RunResult>({
    maxSize: MOST_CPCS_CACHED,
    sizeCalculation: ({ cpcs }) => cpcs.rows,
    ignoreFetchAbort: true,
    fetchMethod: (id) => this.load(id),
  });

  constructor(storage: StorageAccount) {
    const format = { name: 'pricing run', version: 2, schema: runRecordSchema, upgrades: [asItIs] };
    this.records = new IndexedRecords(storage, 'pricingRuns', format, (run) => [
      { list: keyOf(run.businessUnit), order: keyOf(descending(Date.parse(run.startedAt))), label: labelOf(run) },
    ]);
    this.blobs = storage.blobs('pricing');
  }

  async putInput(name: string, { cpcs, ...rest }: RunInput): Promise<void> {
    await this.blobs.putBytes(figuresOf(name), cpcs.toBytes());
    await this.blobs.put(inputFormat, name, { ...rest, cpcs: cpcs.layout() });
  }

  async input(name: string): Promise<RunInput> {
    const { cpcs, ...rest } = await this.blobs.get(inputFormat, name);
    if (Array.isArray(cpcs)) return { ...rest, cpcs: tableOfListed(cpcs) };
    return { ...rest, cpcs: Columns.fromBytes(cpcs, await this.blobs.getBytes(figuresOf(name))) };
  }

  async removeInput(name: string): Promise<void> {
    await Promise.all([name, figuresOf(name)].map((blob) => this.blobs.remove(blob)));
  }

  /** A worker that does it again writes the same result. */
  async finish(run: RunRecord, { cpcs, rates, families, ...result }: RunResult): Promise<void> {
    const name = `results/${run.id}`;
    for (let first = 0; first < cpcs.rows; first += CPCS_A_BLOB) {
      const rows = Array.from({ length: Math.min(CPCS_A_BLOB, cpcs.rows - first) }, (_, at) => first + at);
      const lists = await Promise.all(rows.map(result.comparablesOf));
      await this.blobs.put(comparablesFormat, comparablesOf(run.id, first), lists);
    }
    await this.blobs.putBytes(figuresOf(name), cpcs.toBytes());
    await this.blobs.put(resultFormat, name, { rates, families, cpcs: cpcs.layout() });
    await this.records.save(undefined, run);
  }

  async get(id: string): Promise<RunRecord | undefined> {
    return (await this.records.get(id))?.value;
  }

  result({ id }: RunRecord): Promise<RunResult> {
    return this.results.forceFetch(id);
  }

  private async load(id: string): Promise<RunResult> {
    const { cpcs, ...rest } = await this.blobs.get(resultFormat, `results/${id}`);
    if (Array.isArray(cpcs)) {
      const lists = cpcs.map(({ comparables, distances }) => ({ comparables, distances }));
      return { ...rest, cpcs: tableOfListed(cpcs), comparablesOf: (row) => lists[row] ?? NONE };
    }
    return {
      ...rest,
      cpcs: Columns.fromBytes(cpcs, await this.blobs.getBytes(figuresOf(`results/${id}`))),
      comparablesOf: async (row) =>
        (await this.blobs.get(comparablesFormat, comparablesOf(id, row)))[row % CPCS_A_BLOB] ?? NONE,
    };
  }

  /** The record goes first, so that no reader finds a run without its result. */
  async remove({ id, cpcs }: RunRecord): Promise<void> {
    const held = await this.records.get(id);
    if (held) await this.records.remove(held).catch(ifConflict(undefined));
    this.results.delete(id);
    for (let row = 0; row < cpcs; row += CPCS_A_BLOB) await this.blobs.remove(comparablesOf(id, row));
    await this.removeInput(`results/${id}`);
  }

  /**
   * Of the runs that are no trials and that `may` serve, the one with the latest asOf, and of equals the one started last.
   * It throws if that run cannot be read: an older one's advice must not stand in for it.
   */
  async latest(
    businessUnit: string,
    may: (run: { id: string; asOf: string }) => boolean = () => true,
  ): Promise<RunRecord | undefined> {
    const offered: (Candidate<RunRecord> & { asOf: string })[] = [];
    for await (const candidate of this.records.candidates(keyOf(businessUnit))) {
      const { asOf, trial } = candidate.label.asOf ? candidate.label : await labelRead(candidate, offered.length === 0);
      if (asOf && trial !== 'true' && may({ id: candidate.id, asOf })) offered.push({ ...candidate, asOf });
    }
    for (const { read } of offered.sort((one, other) => compareText(other.asOf, one.asOf))) {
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

function labelOf({ asOf, trial }: RunRecord): Record<string, string> {
  return { asOf, trial: String(trial) };
}

/** A run of version 1 has no label. One that cannot be read is passed over only if a later one was started. */
async function labelRead({ read }: Candidate<RunRecord>, isNewest: boolean): Promise<Record<string, string>> {
  const held = await read().catch((error: unknown) => {
    if (isNewest) throw error;
    return void ifUnreadable(error);
  });
  return held ? labelOf(held.value) : {};
}
