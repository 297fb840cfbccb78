import { createHash } from 'node:crypto';
import * as z from 'zod';
import type { Page } from '../platform/http/paging.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { save } from '../platform/storage/table.ts';

export const aliasSchema = z.object({ alias: z.string(), longId: z.string() });
type Alias = z.output<typeof aliasSchema>;
const aliasFormat: RecordFormat<Alias> = { name: 'batch alias', version: 1, schema: aliasSchema };
const TABLE = 'batchAliases';
const ROW = keyOf('alias');

/** A source's own id of this form could be taken for an alias, and is refused. */
export const ALIAS_FORM: RegExp = /^~[0-9A-V]{9}$/;

/** The long id's alias: the first of its candidates that no other id has. It is stored only if `keep` is set. */
export function aliasFor(
  storage: StorageAccount,
  longId: string,
  keep: boolean,
): Promise<Alias & { isStored: boolean }> {
  const table = storage.table(TABLE);
  return retryOnConflict(async () => {
    for (let round = 0; ; round++) {
      const hash = createHash('sha256').update(`${round} ${longId}`).digest().readUIntBE(0, 6);
      const alias = `~${hash.toString(32).padStart(9, '0').slice(-9).toUpperCase()}`;
      const taken = await table.get(aliasFormat, keyOf(alias), ROW);
      if (taken && taken.value.longId !== longId) continue;
      if (!taken && keep) await table.commit(keyOf(alias), [save(aliasFormat, ROW, { alias, longId })]);
      return { alias, longId, isStored: keep || taken !== undefined };
    }
  });
}

/** `id` is an alias or a long id. */
export async function findAlias(storage: StorageAccount, id: string): Promise<Page<Alias>> {
  if (ALIAS_FORM.test(id)) {
    const stored = await storage.table(TABLE).get(aliasFormat, keyOf(id), ROW);
    return { items: stored ? [stored.value] : [], next: null };
  }
  const { isStored, ...alias } = await aliasFor(storage, id, false);
  return { items: isStored ? [alias] : [], next: null };
}
