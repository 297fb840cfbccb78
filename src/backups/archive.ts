import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import pMap from 'p-map';
import * as z from 'zod';
import type { Positioned } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import { inChunks } from '../platform/scheduling/chunks.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { Blobs } from '../platform/storage/blobs.ts';
import { fromBytes, toBytes } from '../platform/storage/encoding.ts';
import { ifUnreadable, type RecordFormat, Unreadable } from '../platform/storage/formats.ts';
import { descending } from '../platform/storage/keys.ts';
import { type RawRow, rawRowSchema } from '../platform/storage/raw-rows.ts';
import { compareText } from '../rules/index.ts';
import { type Backup, type Manifest, manifestFormat, type Part, summaryOf } from './manifest.ts';

export const BACKUPS: string = 'backups';
const MANIFESTS = 'manifests/';

export interface BlobCopy {
  name: string;
  bytes: Uint8Array;
}

const rowsFormat = { name: 'page of rows', version: 1, schema: z.array(rawRowSchema) };
const packFormat = {
  name: 'pack of blobs',
  version: 1,
  schema: z.array(z.object({ name: z.string(), base64: z.string() })),
};
const checksumOf = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');
const folderOf = (id: string): string => `parts/${id}/`;

/** Where backups are kept. A part is named by its checksum, so a worker that is late cannot spoil another's. */
export class Archive {
  private readonly blobs: Blobs;

  constructor(storage: StorageAccount) {
    this.blobs = storage.blobs(BACKUPS);
  }

  async manifest(id: string): Promise<Manifest | undefined> {
    const { blobs } = await this.blobs.page(MANIFESTS + id);
    return blobs.some(({ name }) => name === MANIFESTS + id)
      ? this.blobs.get(manifestFormat, MANIFESTS + id)
      : undefined;
  }

  async finished(id: string): Promise<Manifest> {
    const manifest = await this.manifest(id);
    if (!manifest)
      throw new Problem(404, 'BACKUP_NOT_FOUND', `There is no backup ${id}. "qts backup list" names them.`);
    if (!manifest.finishedAt)
      throw new Problem(409, 'BACKUP_NOT_FINISHED', `The backup ${id} has not finished. Take another.`);
    return manifest;
  }

  save(manifest: Manifest): Promise<void> {
    return this.blobs.put(manifestFormat, MANIFESTS + manifest.id, manifest);
  }

  /** Newest first. */
  async list(): Promise<Positioned<Backup>[]> {
    const listed = async ({ name }: { name: string }): Promise<Positioned<Backup>> => {
      try {
        const value = summaryOf(await this.blobs.get(manifestFormat, name));
        return { row: descending(Date.parse(value.startedAt)) + value.id, value };
      } catch (error) {
        const id = name.slice(MANIFESTS.length);
        return { row: id, id, value: undefined, fault: ifUnreadable(error) };
      }
    };
    const backups = await pMap(this.blobs.list(MANIFESTS), listed, { concurrency: 4 });
    return backups.sort((one, other) => compareText(one.row, other.row));
  }

  /** The last one that has finished. */
  async latest(): Promise<Backup | undefined> {
    return (await this.list()).find(({ value }) => value?.finishedAt)?.value;
  }

  /** It counts as unfinished first, so that nobody restores what is half gone. It yields as it goes, so that it can be stopped. */
  async *remove(id: string): AsyncIterable<unknown> {
    const manifest = await this.manifest(id);
    if (manifest?.finishedAt) await this.save({ ...manifest, finishedAt: null });
    for await (const chunk of inChunks(this.blobs.list(folderOf(id)), 100))
      yield pMap(chunk, ({ name }) => this.blobs.remove(name), { concurrency: 16 });
    await this.blobs.remove(MANIFESTS + id);
  }

  async putRows(id: string, table: string, rows: RawRow[]): Promise<Part> {
    return this.put(id, { kind: 'rows', of: table, count: rows.length }, await packed(rowsFormat, rows));
  }

  async putSmallBlobs(id: string, container: string, blobs: readonly BlobCopy[]): Promise<Part> {
    const pack = blobs.map(({ name, bytes }) => ({ name, base64: Buffer.from(bytes).toString('base64') }));
    return this.put(id, { kind: 'blobs', of: container, count: pack.length }, await packed(packFormat, pack));
  }

  putLargeBlob(id: string, container: string, { name, bytes }: BlobCopy): Promise<Part> {
    return this.put(id, { kind: 'blob', of: container, name, count: 1 }, bytes);
  }

  /** It throws unless the part is as its manifest says. */
  async read(id: string, part: Part): Promise<{ rows: RawRow[]; blobs: BlobCopy[] }> {
    const bytes = await this.blobs.getBytes(folderOf(id) + part.sha256);
    if (checksumOf(bytes) !== part.sha256) throw Unreadable.damaged('part of a backup', 'its checksum differs');
    if (part.kind === 'blob') return { rows: [], blobs: [{ name: part.name ?? '', bytes }] };
    const plain = await promisify(gunzip)(bytes);
    const rows = part.kind === 'rows' ? fromBytes(rowsFormat, plain).value : [];
    const pack = part.kind === 'blobs' ? fromBytes(packFormat, plain).value : [];
    if (rows.length + pack.length !== part.count) throw Unreadable.damaged('part of a backup', 'its count differs');
    return { rows, blobs: pack.map(({ name, base64 }) => ({ name, bytes: Buffer.from(base64, 'base64') })) };
  }

  private async put(id: string, part: Omit<Part, 'bytes' | 'sha256'>, bytes: Uint8Array): Promise<Part> {
    const sha256 = checksumOf(bytes);
    await this.blobs.putBytes(folderOf(id) + sha256, bytes);
    return { ...part, bytes: bytes.length, sha256 };
  }
}

function packed<Value>(format: RecordFormat<Value>, value: Value): Promise<Buffer> {
  return promisify(gzip)(toBytes(format, value));
}
