import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { Problem } from '../platform/http/problem.ts';
import { someOf } from '../platform/telemetry/diagnostics.ts';
import { identifier } from '../rules/index.ts';
import { sheetOptions } from '../sheets/read.ts';
import { type Application, applyChanges, type ConfigServices } from './apply.ts';
import { danglingIn } from './checks.ts';
import { columnMappings, titlesFor } from './column-mappings.ts';
import type { ConfigTable } from './definition.ts';
import { changesOfImport } from './history.ts';
import { type ReadRows, readRows } from './import-rows.ts';
import { type Outcome, outcomeOf } from './outcome.ts';

const MOST_WARNINGS = 100;

export const importOptions = sheetOptions.extend({
  dryRun: z.boolean(),
  replace: z.boolean(),
  merge: z.boolean(),
  columns: z.string().max(4000).optional().describe("The file's own titles, as in id=Account ID,name=Account Name."),
  mapping: identifier.optional().describe('The name of a saved mapping.'),
  saveMapping: identifier.optional().describe("Saves this import's mapping under that name."),
});

export async function importFile(
  services: ConfigServices,
  table: ConfigTable,
  file: Uint8Array,
  request: z.output<typeof importOptions> & Pick<Application, 'actor' | 'report'> & { id?: string },
): Promise<Outcome> {
  const { config } = services;
  const { dryRun, merge, saveMapping, id = randomUUID() } = request;
  const titles = await titlesFor(await config.reader(), table, request);
  if (saveMapping && titles.size === 0)
    throw new Problem(400, 'INVALID_REQUEST', 'There is no mapping to save. Give one with columns=.');
  const read = await readRows(config, table, file, { ...request, titles });
  const { ignoredColumns, absentColumns, planned } = read;
  const clears = (column: string): boolean =>
    planned.some(({ change: { before, after } }) => before?.[column] && after && after[column] !== before[column]);
  const cleared = ignoredColumns.length > 0 && !merge ? absentColumns.filter(clears) : [];
  if (cleared.length > 0) throw mistypedTitle(read, cleared);
  const warnings = await warningsOf(services, table, read, request);

  let changes = planned.map(({ change }) => change);
  if (!dryRun) {
    await applyChanges(services, table, { ...request, wanted: read.wanted, id });
    // From the history, which also has what an earlier attempt of a job has changed.
    changes = (await changesOfImport(config.stored(table), id)) ?? [];
    if (saveMapping) await saveTitles(services, table, saveMapping, titles, request);
  }
  const outcome = outcomeOf(table, dryRun ? null : id, changes);
  return {
    ...outcome,
    unchanged: read.rows.length - outcome.added - outcome.changed,
    titles: read.titles,
    ignoredColumns,
    warnings,
  };
}

/** Only a preview looks for what the rows point at, since tables may be imported in any order. */
async function warningsOf(
  { config }: ConfigServices,
  table: ConfigTable,
  { rows, planned, warnings }: ReadRows,
  { dryRun, replace }: { dryRun: boolean; replace: boolean },
): Promise<string[]> {
  const reader = await config.reader();
  const changed = planned.flatMap(({ change: { after } }) => (after ? [after] : []));
  const all = [...warnings];
  for (const reference of dryRun ? (table.references?.() ?? []) : []) {
    const missing = await danglingIn(reader, table, reference, changed);
    if (missing.length > 0) all.push(`${reference.to.name} has no row ${someOf(missing)}. Import that too.`);
  }
  return all
    .concat((await table.warn?.(changed, { all: rows, replaces: replace, config: reader })) ?? [])
    .slice(0, MOST_WARNINGS);
}

/** It replaces a mapping of that name. */
async function saveTitles(
  services: ConfigServices,
  table: ConfigTable,
  name: string,
  titles: ReadonlyMap<string, string>,
  { actor }: Pick<Application, 'actor'>,
): Promise<void> {
  const store = services.config.stored(columnMappings);
  const wanted = new Map(
    Object.keys(table.row.shape).map((column) => {
      const row = { table: table.name, name, column, title: titles.get(column)?.slice(0, 255) ?? '' };
      return [store.rowKeyOf(row), () => (row.title ? row : null)];
    }),
  );
  await applyChanges(services, columnMappings, { wanted, replace: false, actor, id: randomUUID() });
}

/** Clearing a pricing setting's market segment, say, would make its price the default one. */
function mistypedTitle({ ignoredColumns, titles }: ReadRows, cleared: readonly string[]): Problem {
  const detail = `The file has the unknown column ${ignoredColumns.join(', ')} and lacks ${cleared.join(', ')}, whose stored values it would clear. Correct the title, or keep them with merge=true. To clear them, add the column and leave it empty.`;
  return new Problem(400, 'UNREADABLE_FILE', detail, { members: { titles } });
}
