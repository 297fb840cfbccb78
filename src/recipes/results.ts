import * as z from 'zod';
import { type Page, pageOf, pageQuery } from '../platform/http/paging.ts';
import { download, type Reply } from '../platform/http/route.ts';
import { EXCLUSIONS, RECIPE_RULES, type RecipeTable } from '../rules/index.ts';
import { openSheet } from '../sheets/read.ts';
import { CSV, downloadSheet, formatOption, type SheetFormat, type Tab } from '../sheets/write.ts';
import { zipOf } from '../sheets/zip.ts';
import { finishedConversion } from './conversions.ts';
import { type ConversionRecord, type Exclusion, type LoadError, tableSchema } from './records.ts';
import { errorsTab, exclusionsTab, loadColumns, loadFileName } from './result-files.ts';
import type { RecipeServices } from './services.ts';

export const ZIP: string = 'application/zip';

export const trialFlag = z.stringbool().default(false).describe('The trial load of three recipes.');
export const loadQuery = z.strictObject({ trial: trialFlag, format: z.enum(['csv', 'xlsx']).default('csv') });

const listQuery = pageQuery.extend({ table: tableSchema.optional(), format: formatOption });
export const errorsQuery = listQuery.extend({ rule: z.enum(RECIPE_RULES).optional() });
export const exclusionsQuery = listQuery.extend({ code: z.enum(Object.keys(EXCLUSIONS)).optional() });

export async function downloadResults(services: RecipeServices, id: string): Promise<Reply<never>> {
  return download(`${id}.zip`, ZIP, await services.conversions.zip(await finishedConversion(services, id)));
}

/** A conversion's load files, each unpacked when it is asked for. */
export async function loadFilesOf(
  { conversions }: RecipeServices,
  conversion: ConversionRecord,
  isTrial: boolean,
): Promise<(table: RecipeTable) => Uint8Array> {
  const zip = zipOf(await conversions.zip(conversion), Number.POSITIVE_INFINITY);
  return (table) => {
    const file = zip?.file(loadFileName(table, isTrial));
    if (!file) throw new Error(`The stored results of ${conversion.id} are damaged`);
    return file;
  };
}

export async function downloadLoadFile(
  services: RecipeServices,
  { id, table }: { id: string; table: RecipeTable },
  { trial, format }: z.output<typeof loadQuery>,
): Promise<Reply<never>> {
  const file = (await loadFilesOf(services, await finishedConversion(services, id), trial))(table);
  if (format === 'csv') return download(`${table}.csv`, CSV, file);
  const columns = loadColumns(table);
  const sheet = openSheet(
    file,
    columns.map((column) => ({ ...column, required: true })),
    Number.POSITIVE_INFINITY,
  );
  function* rows(): Tab['rows'] {
    for (const { cells } of sheet.rows()) yield cells;
  }
  return downloadSheet(table, format, columns, rows());
}

function asFile(format: SheetFormat, { name, columns, rows }: Tab): Promise<Reply<never>> {
  return downloadSheet(name, format, columns, rows);
}

export async function listErrors(
  services: RecipeServices,
  id: string,
  { table, rule, format, ...page }: z.output<typeof errorsQuery>,
): Promise<Page<LoadError> | Reply<never>> {
  const all = await services.conversions.errors(await finishedConversion(services, id));
  const errors = all.filter((each) => (!table || each.table === table) && (!rule || each.rule === rule));
  return format === 'json' ? pageOf(errors, page) : asFile(format, errorsTab(errors));
}

export async function listExclusions(
  services: RecipeServices,
  id: string,
  { table, code, format, ...page }: z.output<typeof exclusionsQuery>,
): Promise<Page<Exclusion> | Reply<never>> {
  const all = await services.conversions.exclusions(await finishedConversion(services, id));
  const exclusions = all.filter((each) => (!table || each.table === table) && (!code || each.codes.includes(code)));
  return format === 'json' ? pageOf(exclusions, page) : asFile(format, exclusionsTab(exclusions));
}
