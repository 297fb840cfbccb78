import { Problem } from '../platform/http/problem.ts';
import {
  CONTEXT_TABLES,
  type Extract,
  ExtractRow,
  type ExtractTable,
  isFlag,
  isNumberField,
  layoutOf,
  ORDER_DATES,
  RECIPE_TABLES,
  spellerOf,
} from '../rules/index.ts';
import { type BundledSheet, openBundle } from '../sheets/bundle.ts';
import type { Conventions } from '../sheets/cells.ts';
import type { ExpectedColumn } from '../sheets/header.ts';
import { describeFault, sheetOptions } from '../sheets/read.ts';
import { remembering } from '../sheets/remembering.ts';
import type { Sheet } from '../sheets/sheet.ts';
import { unreadable } from '../sheets/unreadable.ts';

export const extractOptions = sheetOptions.omit({ sheet: true });

const MOST_ROWS = 1_000_000;
const MOST_FAULTS_TOLD = 5;
const TABLES: readonly ExtractTable[] = [...RECIPE_TABLES, ...CONTEXT_TABLES];

export function columnsOfTable(table: ExtractTable): ExpectedColumn[] {
  return [...layoutOf(table).fields.values()].map((field) => ({
    name: field.name,
    required: field.requirement === 'link',
    kind: isNumberField(field) ? 'decimal' : field.type === 'DATS' ? 'date' : 'text',
    isDispensable: field.requirement === 'system',
    alias: field.name === 'PLNAL' && table === 'MKAL' ? 'ALNAL' : undefined,
  }));
}

export interface Tables {
  parts: Map<ExtractTable, BundledSheet>;
  ignored: string[];
}

/** A sheet or file is the table that its name has as a word, as in PLKO or export/2026_plko.txt. */
export function findTables(file: Uint8Array): Tables {
  const found: Tables = { parts: new Map(), ignored: [] };
  for (const part of openBundle(file, MOST_ROWS)) {
    const words = part.name
      .toUpperCase()
      .replace(/.*[/\\]/, '')
      .split(/[^A-Z]+/);
    const [table, ...others] = TABLES.filter((each) => words.includes(each));
    const rival = table && found.parts.get(table);
    if (others.length > 0) throw unreadable(`"${part.name}" names several tables. Name it after one.`);
    if (rival) throw unreadable(`"${rival.name}" and "${part.name}" are both ${table}. Join them, or remove one.`);
    if (table) found.parts.set(table, part);
    else found.ignored.push(part.name);
  }
  if (found.parts.has('PLKO')) return found;
  throw unreadable(`No sheet or file is named PLKO. Name each after its table: ${TABLES.join(', ')}.`);
}

export interface ReadTable {
  rows: ExtractRow[];
  ignoredColumns: string[];
  warnings: string[];
}

/** Reads one table at a time. A table that does not show its decimal mark takes the one that the others show. */
export async function* readTables(
  parts: Tables['parts'],
  given: Conventions,
): AsyncIterable<[ExtractTable, ReadTable]> {
  const marks = new Set<Conventions['decimal']>();
  const undecided: Tables['parts'] = new Map();
  const read = (table: ExtractTable, part: BundledSheet, conventions: Conventions): ReadTable => {
    const sheet = naming(part, () => part.open(columnsOfTable(table), conventions));
    if (sheet?.decimal) marks.add(sheet.decimal);
    return sheet ? rowsOf(table, sheet) : { rows: [], ignoredColumns: [], warnings: [] };
  };
  for (const [table, part] of parts) {
    try {
      yield [table, read(table, part, given)];
    } catch (error) {
      if (!(error instanceof Problem) || error.particulars.members?.option !== 'decimal') throw error;
      undecided.set(table, part);
    }
  }
  const [decimal] = marks.size === 1 ? marks : [];
  for (const [table, part] of undecided) yield [table, read(table, part, { ...given, decimal })];
}

/** A fault in a recipe table holds its recipe back. One in a context table could leave out the wrong recipes, so it is refused. */
export async function readExtract(
  file: Uint8Array,
  conventions: Conventions,
  afterTable?: () => Promise<void>,
): Promise<{ extract: Extract; ignored: string[]; warnings: string[] }> {
  const { parts, ignored } = findTables(file);
  const extract: Extract = {};
  const warnings: string[] = [];
  for await (const [table, { rows, ignoredColumns, ...read }] of readTables(parts, conventions)) {
    warnings.push(...read.warnings);
    if (CONTEXT_TABLES.some((each) => each === table)) requireReadable(table, rows);
    if (rows.length > 0) extract[table] = rows;
    if (RECIPE_TABLES.some((each) => each === table))
      ignored.push(...ignoredColumns.map((column) => `${table} ${column}`));
    await afterTable?.();
  }
  if (!extract.PLKO) throw new Problem(422, 'NO_ROWS', 'PLKO has no rows. Fill in the recipe headers.');
  if (extract.AFKO && !extract.AFKO.some((order) => ORDER_DATES.some((field) => order.get(field))))
    throw unreadable(`AFKO has no dates. Export one of ${ORDER_DATES.join(', ')}.`);
  return { extract, ignored, warnings };
}

export function requireReadable(table: ExtractTable, rows: readonly ExtractRow[]): void {
  const faulty = rows.filter(({ unread }) => unread);
  const told = faulty
    .slice(0, MOST_FAULTS_TOLD)
    .flatMap((row) => row.unread?.map((fault) => describeFault(row.number, fault, row.get(fault.column))));
  if (faulty.length > 0)
    throw new Problem(
      400,
      'INVALID_ROWS',
      `${table} has ${faulty.length} rows that cannot be read. ${told.join('. ')}.`,
    );
}

export function rowsOf(table: ExtractTable, sheet: Sheet): ReadTable {
  const { fields, unused } = layoutOf(table);
  const present = [...fields.values()]
    .filter(({ name }) => !sheet.absentColumns.includes(name))
    .map((field) => ({ name: field.name, spell: remembering(spellerOf(field)), isYesOrNo: isFlag(field) }));
  const places = new Map(present.map(({ name }, at) => [name, at]));
  const rows = Array.from(sheet.rows(), ({ number, cells, faults }) => {
    const values = present.map(({ name, spell, isYesOrNo }) => {
      const value = (cells[name] ?? '') === '' ? '' : spell(String(cells[name]));
      if (isYesOrNo && value && value !== 'X' && !faults.some(({ column }) => column === name))
        faults.push({ column: name, message: 'Expected X or blank' });
      return value;
    });
    return new ExtractRow(places, number, values, faults.length > 0 ? faults : undefined);
  });
  return {
    rows,
    warnings: sheet.warnings.map((warning) => `${table}: ${warning}`),
    ignoredColumns: sheet.ignoredColumns.filter((title) => ![...unused, 'MANDT'].includes(title.toUpperCase())),
  };
}

function naming<Result>({ name }: BundledSheet, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    // A failed conversion shows its message alone.
    const faults = error.particulars.errors?.map(({ message }) => message).join('. ');
    throw new Problem(
      error.status,
      error.code,
      `${name}: ${faults ? `${faults}. The header needs SAP's field names.` : error.message}`,
      error.particulars,
    );
  }
}
