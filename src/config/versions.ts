import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { StorageAccount } from '../platform/storage/account.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf, partsOf } from '../platform/storage/keys.ts';
import { replaceable, save } from '../platform/storage/table.ts';

const TABLE = 'config';
const PARTITION = keyOf('.versions');
/** Longer than any function can run. */
const LONGEST_WRITE_MS = 11 * 60_000;

const versionSchema = z.object({
  table: z.string(),
  stamp: z.string(),
  /** Each change under way, with the time by which it must have ended or died. */
  writers: z.record(z.string(), z.number()),
});
type Version = z.output<typeof versionSchema>;
const versionFormat: RecordFormat<Version> = { name: 'configuration version', version: 1, schema: versionSchema };

/** For each table, a stamp that differs whenever its rows may. One request reads them all. */
export async function readStamps(storage: StorageAccount): Promise<Map<string, string>> {
  const stamps = new Map<string, string>();
  for await (const { row, value } of storage.table(TABLE).survey(versionFormat, PARTITION)) {
    // A stamp that cannot be read says nothing, so the table counts as changing.
    stamps.set(partsOf(row).join(), value && liveWriters(value).length === 0 ? value.stamp : randomUUID());
  }
  return stamps;
}

/** Says that the table is changing before it does, so that even a writer that dies leaves no stale cache behind. */
export async function whileChanging<Result>(
  storage: StorageAccount,
  table: string,
  change: () => Promise<Result>,
): Promise<Result> {
  const writer = randomUUID();
  const stamp = (own: Version['writers']): Promise<string> =>
    retryOnConflict(async () => {
      const versions = storage.table(TABLE);
      const current = replaceable(await versions.inspect(versionFormat, PARTITION, keyOf(table)));
      const others = current?.value ? liveWriters(current.value).filter(([other]) => other !== writer) : [];
      const version = { table, stamp: randomUUID(), writers: { ...Object.fromEntries(others), ...own } };
      return versions.commit(PARTITION, [save(versionFormat, keyOf(table), version, current)]);
    });
  await stamp({ [writer]: Date.now() + LONGEST_WRITE_MS });
  try {
    return await change();
  } finally {
    await stamp({});
  }
}

function liveWriters({ writers }: Version): [string, number][] {
  return Object.entries(writers).filter(([, until]) => until > Date.now());
}
