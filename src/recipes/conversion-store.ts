import { type Page, type PageQuery, takePage } from '../platform/http/paging.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { Blobs } from '../platform/storage/blobs.ts';
import { IndexedRecords } from '../platform/storage/indexed-records.ts';
import { descending, keyOf } from '../platform/storage/keys.ts';
import {
  type ConversionRecord,
  conversionRecordSchema,
  type Exclusion,
  errorSchema,
  exclusionSchema,
  type LoadError,
} from './records.ts';

const ALL = keyOf('all');
const exclusionsFormat = { name: 'list of exclusions', version: 1, schema: exclusionSchema.array() };
const errorsFormat = { name: 'list of recipe errors', version: 1, schema: errorSchema.array() };

export interface Results {
  /** The load files and the reports. */
  zip: Uint8Array;
  exclusions: Exclusion[];
  errors: LoadError[];
}

/** Finished conversions. They never change, and are never removed. */
export class ConversionStore {
  private readonly records: IndexedRecords<ConversionRecord>;
  private readonly blobs: Blobs;

  constructor(storage: StorageAccount) {
    const format = { name: 'recipe conversion', version: 1, schema: conversionRecordSchema };
    this.records = new IndexedRecords(storage, 'recipeConversions', format, ({ startedAt }) => [
      { list: ALL, order: keyOf(descending(Date.parse(startedAt))) },
    ]);
    this.blobs = storage.blobs('recipes');
  }

  async finish(record: ConversionRecord, { zip, exclusions, errors }: Results): Promise<void> {
    await this.blobs.putBytes(`${record.folder}/results.zip`, zip);
    await this.blobs.put(exclusionsFormat, `${record.folder}/exclusions`, exclusions);
    await this.blobs.put(errorsFormat, `${record.folder}/errors`, errors);
    await this.records.save(undefined, record);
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
