import { Problem } from '../platform/http/problem.ts';
import { download, type Reply } from '../platform/http/route.ts';
import {
  CONDITIONS,
  CONTEXT_TABLES,
  type ExtractTable,
  isIndicator,
  LIMITS,
  layoutOf,
  RECIPE_TABLES,
  type RecipeField,
} from '../rules/index.ts';
import { columnsNamed, type Tab, writeWorkbook, XLSX } from '../sheets/write.ts';
import { zipOf } from '../sheets/zip.ts';
import { finishedConversion } from './conversions.ts';
import { columnsOfTable } from './read-extract.ts';
import { tabOfCsv, ZIP } from './results.ts';
import type { RecipeServices } from './services.ts';

const REQUIREMENTS: Record<RecipeField['requirement'], string> = {
  link: 'Required: it links the rows.',
  required: 'Required.',
  conditional: 'Optional.',
  system: 'Optional: carried over if it is given.',
  source: 'Optional: read to judge the recipe, and not loaded.',
};
const SET_BY_US: Partial<Record<string, string>> = {
  PLNTY: 'Becomes 2. Needed where two types share a group number.',
  VERWE: 'Becomes 1.',
  DATUV: 'If it is empty, the day of the conversion.',
  GUELTIGAB: 'If it is empty, the day of the conversion.',
  ZMERH: 'If it is empty, 0.',
  ZLMAX: 'If it is empty and the recipe has several operations, one second.',
  ARBID: 'Required unless ARBPL is given. CRHD turns it into a name.',
  ARBPL: "The resource's name. Give this in place of ARBID.",
  ESOKZ: 'Becomes 3 if FRDLB is set, and empty otherwise.',
};

function ruleOf(table: ExtractTable, field: RecipeField): string {
  const { name, requirement } = field;
  const conditions = CONDITIONS.filter((each) => each.table === table && each.requires.includes(name));
  const upper = Object.entries(LIMITS)
    .find(([each]) => each === table)?.[1]
    .find(([lower]) => lower === name)?.[1];
  const rule =
    (requirement !== 'source' && table !== 'CRHD' && SET_BY_US[name]) ||
    conditions.map(({ when }) => `Required if ${when}.`).join(' ') ||
    (requirement === 'required' && isIndicator(field) ? 'An indicator: blank is a value.' : REQUIREMENTS[requirement]);
  return upper ? `${rule} It must not pass ${upper}.` : rule;
}

/** The rows to correct, to be sent back as an extract of their own. */
export async function downloadHeldBack(
  services: RecipeServices,
  id: string,
  format: 'xlsx' | 'zip',
): Promise<Reply<never>> {
  const bytes = await services.conversions.heldBack(await finishedConversion(services, id));
  if (!bytes)
    throw new Problem(
      409,
      'EXTRACT_NOT_KEPT',
      'The release that made this conversion did not keep its rows. Repeat it, and ask the new one.',
    );
  if (format === 'zip') return download('held-back.zip', ZIP, bytes);
  const zip = zipOf(bytes, Number.POSITIVE_INFINITY);
  const filled = RECIPE_TABLES.map((table) =>
    tabOfCsv(table, zip?.file(`${table}.csv`) ?? new Uint8Array(), columnsOfTable(table)),
  );
  return download('held-back.xlsx', XLSX, await templateWith(filled));
}

export async function downloadTemplate(): Promise<Reply<never>> {
  return download('recipe-template.xlsx', XLSX, await templateWith([]));
}

/** A sheet for each table, after one that has every field's rule. */
function templateWith(filled: readonly Tab[]): Promise<Uint8Array> {
  const tables = [...RECIPE_TABLES, ...CONTEXT_TABLES];
  const rules = tables.flatMap((table) => {
    const { fields, unused } = layoutOf(table);
    return [
      ...[...fields.values()].map((field) => ({
        table,
        field: field.name,
        type: field.type,
        length: field.length,
        rule: ruleOf(table, field),
      })),
      ...unused.filter((name) => !fields.has(name)).map((field) => ({ table, field, rule: 'Unused: it is dropped.' })),
    ];
  });
  const sheets = tables.map(
    (name) =>
      filled.find((tab) => tab.name === name) ?? { name, columns: [...layoutOf(name).fields.values()], rows: [] },
  );
  return writeWorkbook([
    { name: 'Rules', columns: columnsNamed('table field type #length rule'), rows: rules },
    ...sheets,
  ]);
}
