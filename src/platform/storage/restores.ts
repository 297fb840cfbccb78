import * as z from 'zod';
import type { StorageAccount } from './account.ts';
import type { RecordFormat } from './formats.ts';
import { keyOf } from './keys.ts';
import { ensure } from './table.ts';

export const RESTORES: string = 'restores';
const KEY = keyOf('last');
const restoreSchema = z.object({ backup: z.string(), startedAt: z.iso.datetime(), isFinished: z.boolean() });
export type Restore = z.output<typeof restoreSchema>;
const format: RecordFormat<Restore> = { name: 'restore', version: 1, schema: restoreSchema };

const known = new WeakMap<StorageAccount, Promise<Restore | undefined>>();

export async function readRestore(storage: StorageAccount): Promise<Restore | undefined> {
  return (await storage.table(RESTORES).get(format, KEY, KEY))?.value;
}

/** If this store came from a backup, it has forgotten what was sent after that. No app runs during a restore, so one read is enough. */
export function lastRestore(storage: StorageAccount): Promise<Restore | undefined> {
  const restore = known.get(storage) ?? readRestore(storage);
  known.set(storage, restore);
  restore.catch(() => known.delete(storage));
  return restore;
}

export async function noteRestore(storage: StorageAccount, restore: Restore): Promise<void> {
  await storage.table(RESTORES).commit(KEY, [ensure(format, KEY, restore)]);
}
