import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import * as z from 'zod';
import { units } from '../master-data/tables.ts';
import { faultsOf, Problem } from '../platform/http/problem.ts';
import {
  type Batch,
  type BatchField,
  batchFieldSchema,
  batchKeyOf,
  batchOf,
  groupBy,
  identifier,
  LONGEST_BATCH_ID,
  mixedUnitsIn,
  sourceBatchSchema,
} from '../rules/index.ts';
import type { ExpectedColumn } from '../sheets/header.ts';
import { allFaults, readSheet, sheetOptions } from '../sheets/read.ts';
import type { SheetRow } from '../sheets/sheet.ts';
import { ALIAS_FORM, aliasFor } from './aliases.ts';
import type { BatchServices } from './services.ts';
import { batchProfiles } from './tables.ts';

const MOST_WARNINGS = 50;
const MOST_ROWS = 100_000;
const MAY_BE_EMPTY: readonly BatchField[] = ['quantity', 'unitOfMeasure_ID', 'sourceModifiedBy'];
const KINDS: Partial<Record<BatchField, ExpectedColumn['kind']>> = { quantity: 'decimal', sourceModifiedAt: 'moment' };

export const BATCH_COLUMNS: readonly ExpectedColumn[] = batchFieldSchema.options.map((name) => ({
  name,
  required: !MAY_BE_EMPTY.includes(name),
  kind: KINDS[name] ?? 'text',
}));

export const readingOptions = sheetOptions.extend({
  profile: identifier.optional().describe('The rows of batch-profiles that map the columns and fill in defaults.'),
  longIds: z.enum(['reject', 'alias']).default('reject'),
});

/** A row of the file: with its batch if it has no faults. */
export interface CheckedRow extends SheetRow {
  /** Rows that are the very same share one. */
  batch?: Batch | undefined;
}

export async function readUpload(
  services: BatchServices,
  file: Uint8Array,
  options: z.output<typeof readingOptions> & { dryRun: boolean },
): Promise<{ rows: CheckedRow[]; ignoredColumns: string[]; warnings: string[] }> {
  const config = await services.config.reader();
  const profile = options.profile ? await config.rows(batchProfiles, options.profile) : [];
  if (options.profile && profile.length === 0) {
    throw new Problem(
      422,
      'PROFILE_NOT_FOUND',
      `batch-profiles has no rows for the profile ${options.profile}. Add them, or check its name.`,
    );
  }
  const columns = BATCH_COLUMNS.map((column) => {
    const mapped = profile.find(({ field }) => field === column.name);
    // A column that a profile names and the file lacks is a mistake, even for a field that may be empty.
    return mapped ? { ...column, alias: mapped.column ?? undefined, required: mapped.default === null } : column;
  });
  const sheet = readSheet(file, columns, MOST_ROWS, options);
  const rows: CheckedRow[] = sheet.rows;
  if (rows.length === 0) throw new Problem(422, 'NO_ROWS', 'The file has no rows under its header.');

  const aliases = new Map<string, string>();
  const context = {
    units: new Map((await config.rows(units, 'brh')).map(({ from, to }) => [from.toUpperCase(), to])),
    instantOf: services.clock.instantOf,
    aliasOf: (longId: string) => aliases.get(longId),
  };
  const check = async (row: CheckedRow): Promise<void> => {
    for (const [field, value] of Object.entries(row.cells)) if (value === '' || value === null) delete row.cells[field];
    for (const { field, default: value } of profile) if (value !== null) row.cells[field] ??= value;
    const { data: source, error } = sourceBatchSchema.safeParse(row.cells);
    row.faults = allFaults(row, error ? faultsOf(error) : []);
    if (source && ALIAS_FORM.test(source.ID))
      row.faults.push({ column: 'ID', message: 'It has the form of an alias. Give the long id' });
    if (!source || row.faults.length > 0) return;
    if (source.ID.length > LONGEST_BATCH_ID && options.longIds === 'alias') {
      aliases.set(source.ID, (await aliasFor(services.storage, source.ID, !options.dryRun)).alias);
    }
    const batch = batchOf(source, context);
    if (Array.isArray(batch)) row.faults = batch;
    else row.batch = batch;
  };
  await pMap(rows, check, { concurrency: 16 });
  settleRepeats(rows);
  const warnings = [...sheet.warnings, ...mixedUnitsIn(rows.flatMap(({ batch }) => batch ?? []))].slice(
    0,
    MOST_WARNINGS,
  );
  return { rows, ignoredColumns: sheet.ignoredColumns, warnings };
}

/** Of two rows with one key and different values, nobody can say which is right. */
function settleRepeats(rows: readonly CheckedRow[]): void {
  const firstOfKey = new Map<string, Batch>();
  const disputed = new Set<string>();
  for (const row of rows) {
    const { batch } = row;
    if (!batch) continue;
    const key = batchKeyOf(batch);
    const first = firstOfKey.get(key);
    if (!first) firstOfKey.set(key, batch);
    else if (isDeepStrictEqual(first, batch)) row.batch = first;
    else disputed.add(key);
  }
  if (disputed.size === 0) return;
  for (const [key, twins] of groupBy(rows, ({ batch }) => (batch ? batchKeyOf(batch) : ''))) {
    if (!disputed.has(key)) continue;
    const numbers = twins.slice(0, 5).map(({ number }) => number);
    const message = `The rows ${numbers.join(', ')} have the same ID, material, plant and time, but differ. Keep the right one`;
    for (const twin of twins) Object.assign(twin, { batch: undefined, faults: [{ column: 'ID', message }] });
  }
}
