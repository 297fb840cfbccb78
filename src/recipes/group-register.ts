import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { StorageAccount } from '../platform/storage/account.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import type { Read } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { type Basis, save } from '../platform/storage/table.ts';
import { type GroupNumber, newGroupNumbers, type RecipeGroup } from '../rules/index.ts';

// Every group number that was ever given, in one blob. A row names the latest, and its ETag makes writers take turns.

const KEY = keyOf('register');
const headFormat = { name: 'head of the group register', version: 1, schema: z.object({ blob: z.string() }) };
const entry = z.lazy(() => z.object({ source: z.string(), type: z.string(), group: z.string(), target: z.string() }));
const registerFormat = { name: 'group register', version: 1, schema: entry.array() };

export async function readRegister(storage: StorageAccount): Promise<Read<GroupNumber[]> & { head?: Basis }> {
  const head = await storage.table('recipeGroups').get(headFormat, KEY, KEY);
  return head ? { ...(await storage.blobs('recipes').read(registerFormat, head.value.blob)), head } : { value: [] };
}

/** Answers the register once it has these groups. */
export function registerGroups(
  storage: StorageAccount,
  source: string,
  groups: readonly RecipeGroup[],
): Promise<GroupNumber[]> {
  return retryOnConflict(async () => {
    const register = await readRegister(storage);
    const known = register.value;
    const numbers = [...known, ...newGroupNumbers(known, source, groups)];
    if (numbers.length === known.length) return numbers;
    const blob = `groups/${randomUUID()}`;
    await storage.blobs('recipes').put(registerFormat, blob, numbers, register);
    await storage.table('recipeGroups').commit(KEY, [save(headFormat, KEY, { blob }, register.head)]);
    return numbers;
  });
}

export async function isPresentRegister(storage: StorageAccount, blob: string): Promise<boolean> {
  return (await storage.table('recipeGroups').get(headFormat, KEY, KEY))?.value.blob === blob;
}
