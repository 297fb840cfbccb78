import * as z from 'zod';
import { FileJob, prefersAsync, type Working } from '../messages/file-jobs.ts';
import type { JobSender } from '../messages/jobs.ts';
import type { Reply } from '../platform/http/route.ts';
import {
  type ExtractRow,
  type LoadDifference,
  RECIPE_TABLES,
  type RecipeTable,
  verifyTable,
  withResourceNames,
} from '../rules/index.ts';
import { openSheet } from '../sheets/read.ts';
import { columnsNamed, downloadSheet, formatOption } from '../sheets/write.ts';
import { finishedConversion } from './conversions.ts';
import { readRegister } from './group-register.ts';
import { columnsOfTable, extractOptions, findTables, readTables, requireReadable, rowsOf } from './read-extract.ts';
import { tableSchema } from './records.ts';
import { loadFilesOf, trialFlag } from './results.ts';
import type { RecipeServices } from './services.ts';

const MOST_LISTED = { json: 1000, csv: 1_000_000, xlsx: 100_000 };

export const verificationQuery = extractOptions.extend({ trial: trialFlag, format: formatOption });

export const verificationSchema = z.lazy(() => {
  const [count, value] = [z.int(), z.string().nullable()];
  const counts = { missing: count, extra: count, different: count };
  const kind = z.enum(['missing', 'extra', 'different']);
  return z.object({
    ok: z.boolean(),
    counts: z.object(counts).describe('Of rows.'),
    tables: z.record(
      tableSchema,
      z.object({ expected: count, found: count, ...counts, notCompared: z.array(z.string()) }),
    ),
    otherSourcesRows: count.describe("Rows of other sources' groups, which are passed over."),
    items: z
      .array(
        z.object({
          table: tableSchema,
          kind,
          key: z.string(),
          row: count.nullable(),
          field: value,
          expected: value,
          found: value,
        }),
      )
      .describe('The first 1,000. A file has more.'),
    unlisted: count.default(0).describe('The differences that are not among the items.'),
    warnings: z.array(z.string()),
  });
});
export type Verification = z.output<typeof verificationSchema>;

const termsSchema = extractOptions.extend({ conversion: z.string(), trial: z.boolean() });

export const verificationJob: FileJob<RecipeServices, z.output<typeof termsSchema>, Verification> = new FileJob({
  flow: 'verification',
  jobName: 'recipe verification',
  terms: termsSchema,
  result: verificationSchema,
  roleToRun: () => 'recipes.write',
  run: (services, { file, terms, report }) => compareLoad(services, file, terms, MOST_LISTED.json, report),
  inWords: ({ counts: { missing, extra, different } }) =>
    `Rows: ${missing} missing, ${extra} extra, ${different} different.`,
});

/** A file can only be had at once, since a job keeps the first 1,000 differences. */
export async function verifyLoad(
  services: RecipeServices,
  id: string,
  file: Uint8Array,
  { format, ...options }: z.output<typeof verificationQuery>,
  sender: JobSender,
): Promise<Verification | Reply<{ id: string }>> {
  const terms = { ...options, conversion: id };
  if (format === 'json' && prefersAsync(sender.headers)) {
    await finishedConversion(services, id);
    return verificationJob.start(services, file, terms, sender, `/api/recipes/conversions/${id}/verifications`);
  }
  const verification = await compareLoad(services, file, terms, MOST_LISTED[format]);
  if (format === 'json') return verification;
  const { items, unlisted } = verification;
  const note = {
    kind: 'unlisted',
    key: `${unlisted} more differences are not in this file. Verify fewer tables at once${format === 'csv' ? '' : ', or ask for CSV'}.`,
  };
  const rows = unlisted > 0 ? [note, ...items] : items;
  return downloadSheet('verification', format, columnsNamed('table kind key #row field expected found'), rows);
}

/** Compares an extract from S/4HANA with the very files that were handed over. A table that it lacks is all missing. */
async function compareLoad(
  services: RecipeServices,
  file: Uint8Array,
  { conversion: id, trial, ...conventions }: z.output<typeof termsSchema>,
  mostListed: number,
  report?: Working<never>['report'],
): Promise<Verification> {
  const conversion = await finishedConversion(services, id);
  const given = [...findTables(file).parts];
  const parts = new Map(given.filter(([table]) => tableSchema.safeParse(table).success));
  let centres: ExtractRow[] = [];
  for await (const [table, { rows }] of readTables(new Map(given.filter(([name]) => name === 'CRHD')), conventions)) {
    requireReadable(table, rows);
    centres = rows;
  }
  const loadFile = await loadFilesOf(services, conversion, trial);
  const { value: numbers } = await readRegister(services.storage);
  const foreign = new Set(numbers.filter((each) => each.source !== conversion.source).map(({ target }) => target));

  const items: LoadDifference[] = [];
  const tables = {} as Verification['tables'];
  let [otherSourcesRows, unlisted] = [0, 0];
  const verify = (table: RecipeTable, rows: readonly ExtractRow[]): void => {
    requireReadable(table, rows);
    const own = rows.filter((row) => !foreign.has(row.get('PLNNR')));
    otherSourcesRows += rows.length - own.length;
    const loaded = rowsOf(
      table,
      openSheet(loadFile(table), columnsOfTable(table), Number.POSITIVE_INFINITY, { decimal: 'point' }),
    );
    const named = table === 'PLPO' && centres.length > 0 ? withResourceNames(own, centres) : own;
    tables[table] = verifyTable(table, loaded.rows, named, (each) => {
      if (items.length < mostListed) items.push(each);
      else unlisted += 1;
    });
  };
  const warnings: string[] = [];
  for await (const [table, read] of readTables(parts, conventions)) {
    verify(tableSchema.parse(table), read.rows);
    warnings.push(...read.warnings);
    await report?.(Object.keys(tables).length, parts.size);
  }
  for (const table of RECIPE_TABLES) if (!parts.has(table)) verify(table, []);

  const total = (kind: LoadDifference['kind']): number =>
    Object.values(tables).reduce((sum, each) => sum + each[kind], 0);
  const counts = { missing: total('missing'), extra: total('extra'), different: total('different') };
  return { ok: items.length === 0, counts, tables, otherSourcesRows, items, unlisted, warnings };
}
