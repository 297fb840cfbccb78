import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import type { Actor } from '../platform/http/auth.ts';
import { parseInput } from '../platform/http/bodies.ts';
import { Problem } from '../platform/http/problem.ts';
import { applyChanges, type ConfigServices } from './apply.ts';
import { type ConfigTable, keyValuesOf, type Row } from './definition.ts';
import { differenceTo, type Wanted } from './difference.ts';
import { type Change, changesOfImport, rowSchema } from './history.ts';
import { keySchemaOf } from './import-rows.ts';
import { MOST_CHANGES_LISTED, type Outcome, outcomeOf, outcomeSchema } from './outcome.ts';

interface Request {
  dryRun: boolean;
  actor: Actor;
}

export const undoOutcomeSchema = outcomeSchema
  .extend({
    changedSince: z
      .array(z.object({ key: rowSchema, imported: rowSchema.nullable(), now: rowSchema.nullable() }))
      .describe(`The first ${MOST_CHANGES_LISTED} rows that are left as they are.`),
  })
  .meta({ id: 'ConfigUndoOutcome' });

export async function deleteRow(
  services: ConfigServices,
  table: ConfigTable,
  givenKey: unknown,
  request: Request,
): Promise<Outcome> {
  const key = parseInput(keySchemaOf(table).strict(), givenKey, 'query') as Row;
  const outcome = await carryOut(
    services,
    table,
    new Map([[services.config.stored(table).rowKeyOf(key), () => null]]),
    request,
  );
  if (outcome.removed > 0) return outcome;
  throw new Problem(
    404,
    'ROW_NOT_FOUND',
    `${table.name} has no row with the key ${keyValuesOf(table, key).join(', ')}.`,
  );
}

/** Gives each row back what it had before the import, unless someone has changed it since. */
export async function undoImport(
  services: ConfigServices,
  table: ConfigTable,
  id: string,
  request: Request,
): Promise<z.output<typeof undoOutcomeSchema>> {
  const store = services.config.stored(table);
  const changes = await changesOfImport(store, id);
  if (!changes)
    throw new Problem(
      404,
      'IMPORT_NOT_FOUND',
      `No import ${id} has changed ${table.name}. Its history names the import of each change.`,
    );
  const whole = new Map<string, Change>();
  for (const change of changes)
    whole.set(store.rowKeyOf(change.key), {
      ...(whole.get(store.rowKeyOf(change.key)) ?? change),
      after: change.after,
    });

  const changedSince = new Map<string, { key: Row; imported: Row | null; now: Row | null }>();
  const undoing =
    (rowKey: string, { key, before, after }: Change) =>
    (now: Row | null): Row | null => {
      if (isDeepStrictEqual(now, after)) return before;
      if (!isDeepStrictEqual(now, before)) changedSince.set(rowKey, { key, imported: after, now });
      return now;
    };
  const outcome = await carryOut(
    services,
    table,
    new Map([...whole].map(([rowKey, change]) => [rowKey, undoing(rowKey, change)])),
    request,
  );
  const unchanged = whole.size - outcome.added - outcome.changed - outcome.removed;
  return { ...outcome, unchanged, changedSince: [...changedSince.values()].slice(0, MOST_CHANGES_LISTED) };
}

/** For a route that lets people keep their own rows, without the right to change the table. Null removes a row. */
export function putRows(
  services: ConfigServices,
  table: ConfigTable,
  rows: readonly [key: Row, row: Row | null][],
  request: Request,
): Promise<Outcome> {
  const store = services.config.stored(table);
  return carryOut(services, table, new Map(rows.map(([key, row]) => [store.rowKeyOf(key), () => row])), request);
}

async function carryOut(
  services: ConfigServices,
  table: ConfigTable,
  wanted: Wanted,
  { dryRun, actor }: Request,
): Promise<Outcome> {
  if (dryRun)
    return outcomeOf(
      table,
      null,
      (await differenceTo(services.config.stored(table), wanted, false)).map(({ change }) => change),
    );
  const id = randomUUID();
  return outcomeOf(table, id, await applyChanges(services, table, { wanted, replace: false, actor, id }));
}
