import * as z from 'zod';
import type { Positioned } from '../platform/http/paging.ts';
import { ifUnreadable } from '../platform/storage/formats.ts';
import { ascending } from '../platform/storage/keys.ts';
import type { Archive } from './archive.ts';
import type { Manifest } from './manifest.ts';

export const checkedPartSchema = z
  .object({
    of: z.string().describe('The table or container.'),
    sha256: z.string(),
    count: z.int(),
    fault: z.string().nullable().describe('Null if it reads back with its checksum and its count.'),
  })
  .meta({ id: 'CheckedPart' });
type CheckedPart = z.output<typeof checkedPartSchema>;

/** Reads each part back, one at a time. */
export async function* checkedParts(
  archive: Archive,
  { id, parts }: Manifest,
  cursor = '',
): AsyncIterable<Positioned<CheckedPart>> {
  for (const [at, part] of parts.entries()) {
    if (ascending(at) <= cursor) continue;
    const fault = await archive.read(id, part).then(
      () => null,
      (error: unknown) => ifUnreadable(error).message,
    );
    yield { row: ascending(at), value: { of: part.of, sha256: part.sha256, count: part.count, fault } };
  }
}
