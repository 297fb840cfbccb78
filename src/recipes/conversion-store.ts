import { type Page, type PageQuery, takePage } from '../platform/http/paging.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { Blobs } from '../platform/storage/blobs.ts';
import { ifConflict } from '../platform/storage/faults.ts';
import { asItIs } from '../platform/storage/formats.ts';
import { IndexedRecords } from '../platform/storage/indexed-records.ts';
import { descending, keyOf } from '../platform/storage/keys.ts';
import {
  type ConversionRecord,
  conversionRecordSchema,
  type Exclusion,
  errorSchema,
  exclusionSchema,
  type LoadError,
  type Remarks,
  remarksSchema,
} from './records.ts';

const ALL = keyOf('all');
const exclusionsFormat = { name: 'list of exclusions', version: 1, schema: exclusionSchema.array() };
const errorsFormat = { name: 'list of recipe errors', version: 2, schema: errorSchema.array(), upgrades: [asItIs] };
const remarksFormat = { name: 'remarks on a conversion', version: 1, schema: remarksSchema };
const BLOBS = ['results.zip', 'exclusions', 'errors', 'remarks', 'extract', 'held-back.zip'];

export interface Results {
  /** The load files and the reports. */
  zip: Uint8Array;
  exclusions: Exclusion[];
  errors: LoadError[];
  remarks: Remarks;
  /** As it was sent. */
  extract: Uint8Array;
  /** The rows to correct, as CSV files in a zip. */
  heldBack: Uint8Array;
}

/** Finished conversions. They never change. */
export class ConversionStore {
  readonly records: IndexedRecords<ConversionRecord>;
  private readonly blobs: Blobs;

  constructor(storage: StorageAccount) {
    const format = { name: 'recipe conversion', version: 2, schema: conversionRecordSchema, upgrades: [asItIs] };
    this.records = new IndexedRecords(storage, 'recipeConversions', format, ({ startedAt }) => [
      { list: ALL, order: keyOf(descending(Date.parse(startedAt))) },
    ]);
    this.blobs = storage.blobs('recipes');
  }

  async finish(
    record: ConversionRecord,
    { zip, exclusions, errors, remarks, extract, heldBack }: Results,
  ): Promise<void> {
    await this.blobs.putBytes(`${record.folder}/results.zip`, zip);
    await this.blobs.put(exclusionsFormat, `${record.folder}/exclusions`, exclusions);
    await this.blobs.put(errorsFormat, `${record.folder}/errors`, errors);
    await this.blobs.put(remarksFormat, `${record.folder}/remarks`, remarks);
    await this.blobs.putBytes(`${record.folder}/extract`, extract);
    await this.blobs.putBytes(`${record.folder}/held-back.zip`, heldBack);
    await this.records.save(undefined, record);
  }

  /** The record goes first, so that no reader finds a conversion without its files. */
  async remove({ id, folder }: ConversionRecord): Promise<void> {
    const held = await this.records.get(id);
    if (held) await this.records.remove(held).catch(ifConflict(undefined));
    await Promise.all(BLOBS.map((name) => this.blobs.remove(`${folder}/${name}`)));
  }

  /** The last one of its source that was started before it. */
  async before({ source, startedAt }: ConversionRecord): Promise<ConversionRecord | undefined> {
    for await (const { value } of this.records.find(ALL, {
      after: keyOf(descending(Date.parse(startedAt) - 1)),
      expected: 10,
    }))
      if (value?.source === source) return value;
    return undefined;
  }

  // A conversion of version 1 has none of these three.

  async remarks({ folder, conventions }: ConversionRecord): Promise<Remarks | null> {
    return conventions && this.blobs.get(remarksFormat, `${folder}/remarks`);
  }

  async extract({ folder, conventions }: ConversionRecord): Promise<Uint8Array | null> {
    return conventions && this.blobs.getBytes(`${folder}/extract`);
  }

  async heldBack({ folder, conventions }: ConversionRecord): Promise<Uint8Array | null> {
    return conventions && this.blobs.getBytes(`${folder}/held-back.zip`);
  }

  async get(id: string): Promise<ConversionRecord | undefined> {
    return (await this.records.get(id))?.value;
  }

  list({ cursor, limit }: PageQuery): Promise<Page<ConversionRecord>> {
    return takePage(this.records.find(ALL, { after: cursor, expected: limit + 1 }), limit);
  }

  zip({ folder }: ConversionRecord): Promise<Uint8Array> {
    return this.blobs.getBytes(`${folder}/results.zip`);
  }

  exclusions({ folder }: ConversionRecord): Promise<Exclusion[]> {
    return this.blobs.get(exclusionsFormat, `${folder}/exclusions`);
  }

  errors({ folder }: ConversionRecord): Promise<LoadError[]> {
    return this.blobs.get(errorsFormat, `${folder}/errors`);
  }
}
