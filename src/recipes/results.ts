import { parse } from 'csv-parse/sync';
import * as z from 'zod';
import { type Page, pageOf, pageQuery } from '../platform/http/paging.ts';
import { download, type Reply } from '../platform/http/route.ts';
import { EXCLUSIONS, RECIPE_RULES, type RecipeTable, WARNING_RULES } from '../rules/index.ts';
import { withoutFormulaGuard } from '../sheets/formula-guard.ts';
import {
  type Column,
  CSV,
  columnsNamed,
  downloadSheet,
  formatOption,
  type SheetFormat,
  type Tab,
} from '../sheets/write.ts';
import { zipOf } from '../sheets/zip.ts';
import { finishedConversion } from './conversions.ts';
import {
  type ConversionRecord,
  type Exclusion,
  type LoadError,
  type LoadWarning,
  type Remarks,
  tableSchema,
} from './records.ts';
import { errorsTab, exclusionsTab, loadColumns, loadFileName, overridesTab } from './result-files.ts';
import type { RecipeServices } from './services.ts';

export const ZIP: string = 'application/zip';

export const trialFlag = z.stringbool().default(false).describe('The trial load of three recipes.');
export const loadQuery = z.strictObject({ trial: trialFlag, format: z.enum(['csv', 'xlsx']).default('csv') });

const listQuery = pageQuery.extend({ table: tableSchema.optional(), format: formatOption });
export const errorsQuery = listQuery.extend({ rule: z.enum(RECIPE_RULES).optional() });
export const warningsQuery = listQuery.extend({ rule: z.enum(WARNING_RULES).optional() });
export const overridesQuery = listQuery.omit({ table: true });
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
  return asFile(format, tabOfCsv(table, file, loadColumns(table)));
}

/** One of our own CSV files. An earlier release's may lack a column. */
export function tabOfCsv(name: string, file: Uint8Array, columns: readonly Column[]): Tab {
  const [header = [], ...lines] = parse(file, { bom: true }) as string[][];
  const rows = lines.map((cells) =>
    Object.fromEntries(header.map((title, at) => [title, withoutFormulaGuard(cells[at] ?? '')])),
  );
  return { name, columns: columns.filter((column) => header.includes(column.name)), rows };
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

export async function listWarnings(
  services: RecipeServices,
  id: string,
  { table, rule, format, ...page }: z.output<typeof warningsQuery>,
): Promise<Page<LoadWarning> | Reply<never>> {
  const all = (await services.conversions.remarks(await finishedConversion(services, id)))?.warnings ?? [];
  const warnings = all.filter((each) => (!table || each.table === table) && (!rule || each.rule === rule));
  return format === 'json' ? pageOf(warnings, page) : asFile(format, errorsTab(warnings, 'warnings'));
}

export async function listOverrides(
  services: RecipeServices,
  id: string,
  { format, ...page }: z.output<typeof overridesQuery>,
): Promise<Page<Remarks['overrides'][number]> | Reply<never>> {
  const overrides = (await services.conversions.remarks(await finishedConversion(services, id)))?.overrides ?? [];
  return format === 'json' ? pageOf(overrides, page) : asFile(format, overridesTab(overrides));
}

/** A file for the table value-mappings, with each value that lacks a row. Plants have a table of their own. */
export async function downloadMissingMappings(
  services: RecipeServices,
  id: string,
  format: SheetFormat,
): Promise<Reply<never>> {
  const conversion = await finishedConversion(services, id);
  const rows = (await services.conversions.errors(conversion))
    .filter(({ rule, field }) => rule === 'MAPPING_MISSING' && !field.startsWith('WERKS'))
    .map(
      ({ table, field, value }) =>
        [`${table} ${field} ${value}`, { source: conversion.source, table, field, from: value }] as const,
    );
  return downloadSheet('value-mappings', format, columnsNamed('source table field from to'), new Map(rows).values());
}
