import pMap from 'p-map';
import type { Blobs, ListedBlob } from '../platform/storage/blobs.ts';
import { ifUnreadable } from '../platform/storage/formats.ts';
import type { BlobCopy } from './archive.ts';
import type { Manifest, Part, Step } from './manifest.ts';
import type { BackupServices } from './services.ts';
import { nextStep } from './steps.ts';

const LARGEST_PACKED_BLOB = 128 * 1024;

interface Copied {
  parts: Part[];
  next: string | undefined;
}

/** Copies one page, and notes it in the manifest. With nothing left to copy, it notes that the backup has finished. */
export async function copyNextPage(services: BackupServices, manifest: Manifest): Promise<void> {
  const last = manifest.steps.at(-1);
  const step = last && last.next !== null ? last : await nextStep(services.storage, manifest.steps);
  if (!step) {
    manifest.finishedAt = services.clock.now().toISOString();
    return;
  }
  const { parts, next = null } = await (step.kind === 'container' ? copyBlobs : copyRows)(services, manifest, step);
  if (step !== last) manifest.steps.push(step);
  manifest.parts.push(...parts);
  step.count += parts.reduce((sum, { count }) => sum + count, 0);
  step.next = next;
}

async function copyRows(
  { storage, archive }: BackupServices,
  { id, changesSince }: Manifest,
  step: Step,
): Promise<Copied> {
  const since = step.kind === 'changes' ? new Date(changesSince) : undefined;
  const { rows, next } = await storage.table(step.of).rawPage(step.next || undefined, since);
  return { parts: rows.length > 0 ? [await archive.putRows(id, step.of, rows)] : [], next };
}

async function copyBlobs({ storage, archive }: BackupServices, { id }: Manifest, step: Step): Promise<Copied> {
  const container = storage.blobs(step.of);
  const { blobs, next } = await container.page('', step.next || undefined);
  const isSmall = ({ bytes }: ListedBlob): boolean => bytes <= LARGEST_PACKED_BLOB;
  const small = (await pMap(blobs.filter(isSmall), (blob) => copyOf(container, blob), { concurrency: 16 })).flat();
  const parts = small.length > 0 ? [await archive.putSmallBlobs(id, step.of, small)] : [];
  // One at a time, so that memory holds one.
  for (const blob of blobs.filter((each) => !isSmall(each)))
    for (const copy of await copyOf(container, blob)) parts.push(await archive.putLargeBlob(id, step.of, copy));
  return { parts, next };
}

/** None if it has been removed since it was listed. */
async function copyOf(container: Blobs, { name }: ListedBlob): Promise<BlobCopy[]> {
  try {
    return [{ name, bytes: await container.getBytes(name) }];
  } catch (error) {
    ifUnreadable(error);
    return [];
  }
}
