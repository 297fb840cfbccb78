import * as z from 'zod';
import type { Actor } from '../platform/http/auth.ts';
import { parseInput } from '../platform/http/bodies.ts';
import { Problem } from '../platform/http/problem.ts';
import type { SheetOptions } from '../sheets/read.ts';
import { applyChanges, type ConfigServices } from './apply.ts';
import { type ConfigTable, keyValuesOf, type Row } from './definition.ts';
import { differenceTo, type Wanted } from './difference.ts';
import { type Change, changeSchema } from './history.ts';
import { readRows } from './import-rows.ts';

const MOST_CHANGES_LISTED = 1000;

export const outcomeSchema = z
  .object({
    table: z.string(),
    dryRun: z.boolean(),
    added: z.int(),
    changed: z.int(),
    removed: z.int(),
    unchanged: z.int(),
    ignoredColumns: z.array(z.string()),
    changes: z.array(changeSchema).describe(`The first ${MOST_CHANGES_LISTED}.`),
  })
  .meta({ id: 'ConfigOutcome' });

export type Outcome = z.output<typeof outcomeSchema>;

interface Request {
  dryRun: boolean;
  actor: Actor;
}

export async function importFile(
  services: ConfigServices,
  table: ConfigTable,
  file: Uint8Array,
  request: Request & SheetOptions & { replace: boolean },
): Promise<Outcome> {
  const { rows, ignoredColumns, absentColumns } = readRows(table, file, request);
  const store = services.config.stored(table);
  const wanted = new Map(rows.map((row) => [store.rowKeyOf(row), row]));
  if (ignoredColumns.length > 0 && absentColumns.length > 0) {
    const planned = await differenceTo(store, wanted, false);
    const cleared = absentColumns.filter((column) => planned.some(({ change }) => change.before?.[column]));
    if (cleared.length > 0) throw mistypedTitle(ignoredColumns, cleared);
  }
  const outcome = await carryOut(services, table, wanted, request);
  return { ...outcome, unchanged: rows.length - outcome.added - outcome.changed, ignoredColumns };
}

/** Clearing a pricing setting's market segment, say, would make its price the default one. */
function mistypedTitle(ignored: readonly string[], cleared: readonly string[]): Problem {
  const detail = `The file has the unknown column ${ignored.join(', ')} and lacks ${cleared.join(', ')}, whose stored values it would clear. Correct the title; or, to clear them, add the column and leave it empty.`;
  return new Problem(400, 'UNREADABLE_FILE', detail);
}

export async function deleteRow(
  services: ConfigServices,
  table: ConfigTable,
  givenKey: unknown,
  request: Request,
): Promise<Outcome> {
  const keyColumns = Object.entries(table.row.shape).filter(([column]) => table.key.includes(column));
  const key = parseInput(z.strictObject(Object.fromEntries(keyColumns)), givenKey, 'query') as Row;
  const wanted = new Map([[services.config.stored(table).rowKeyOf(key), null]]);
  const outcome = await carryOut(services, table, wanted, { ...request, replace: false });
  if (outcome.removed > 0) return outcome;
  throw new Problem(
    404,
    'ROW_NOT_FOUND',
    `${table.name} has no row with the key ${keyValuesOf(table, key).join(', ')}.`,
  );
}

async function carryOut(
  services: ConfigServices,
  table: ConfigTable,
  wanted: Wanted,
  { dryRun, replace, actor }: Request & { replace: boolean },
): Promise<Outcome> {
  const changes = dryRun
    ? (await differenceTo(services.config.stored(table), wanted, replace)).map(({ change }) => change)
    : await applyChanges(services, table, { wanted, replace, actor });
  const count = (action: Change['action']): number => changes.filter((change) => change.action === action).length;
  return {
    table: table.name,
    dryRun,
    added: count('added'),
    changed: count('changed'),
    removed: count('removed'),
    unchanged: 0,
    ignoredColumns: [],
    changes: changes.slice(0, MOST_CHANGES_LISTED),
  };
}
