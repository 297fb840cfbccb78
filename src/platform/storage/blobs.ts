import type { ContainerClient } from '@azure/storage-blob';
import { fromBytes, toBytes } from './encoding.ts';
import { absentOrFault, creatingIfMissing, inTime, statusOf, storageFault } from './faults.ts';
import { type Read, type RecordFormat, Unreadable } from './formats.ts';

const PAGE = 200;

export interface ListedBlob {
  name: string;
  bytes: number;
  writtenAt: Date;
}

/** One blob container, made on its first write. A name is written once, before the row that refers to it. */
export class Blobs {
  constructor(private readonly container: () => Promise<ContainerClient>) {}

  async putBytes(name: string, bytes: Uint8Array): Promise<void> {
    const container = await this.container();
    await creatingIfMissing(container, () => container.getBlockBlobClient(name).upload(bytes, bytes.length, inTime()));
  }

  async remove(name: string): Promise<void> {
    const blob = (await this.container()).getBlobClient(name);
    await blob.deleteIfExists(inTime()).catch((error: unknown) => {
      throw storageFault(error);
    });
  }

  async getBytes(name: string): Promise<Buffer> {
    try {
      const blob = (await this.container()).getBlobClient(name);
      const { readableStreamBody = [], contentLength = 0 } = await blob.download(0, undefined, inTime());
      const bytes = Buffer.alloc(contentLength);
      let filled = 0;
      for await (const chunk of readableStreamBody) filled += (chunk as Buffer).copy(bytes, filled);
      if (filled !== contentLength) throw new Error('A download was cut short');
      return bytes;
    } catch (error) {
      throw statusOf(error) === 404 ? Unreadable.damaged('record', `its blob ${name} is missing`) : storageFault(error);
    }
  }

  /** In the order of their names. `next` stays good, so a job can go on later. */
  async page(prefix: string, after?: string): Promise<{ blobs: ListedBlob[]; next: string | undefined }> {
    const listing = (await this.container()).listBlobsFlat({ ...(prefix && { prefix }), ...inTime() });
    const page = await listing.byPage({ maxPageSize: PAGE, continuationToken: after }).next().catch(absentOrFault);
    if (!page || page.done) return { blobs: [], next: undefined };
    const blobs = page.value.segment.blobItems.map(({ name, properties }) => ({
      name,
      bytes: properties.contentLength ?? 0,
      writtenAt: properties.lastModified,
    }));
    return { blobs, next: page.value.continuationToken || undefined };
  }

  async *list(prefix: string): AsyncIterable<ListedBlob> {
    let after: string | undefined;
    do {
      const { blobs, next } = await this.page(prefix, after);
      yield* blobs;
      after = next;
    } while (after);
  }

  /** `from` is the blob that this one is a later state of. */
  put<Value>(format: RecordFormat<Value>, name: string, value: Value, from?: Read<unknown>): Promise<void> {
    return this.putBytes(name, toBytes(format, value, from?.original));
  }

  async read<Value>(format: RecordFormat<Value>, name: string): Promise<Read<Value>> {
    return fromBytes(format, await this.getBytes(name));
  }

  async get<Value>(format: RecordFormat<Value>, name: string): Promise<Value> {
    return (await this.read(format, name)).value;
  }
}
