import * as z from 'zod';
import { parseJson } from '../platform/http/json.ts';
import type { Fault } from '../platform/http/problem.ts';
import { delimitedGrid } from './delimited.ts';
import { best, type Grid, type HeaderScore, type WorkbookSheet } from './grid.ts';
import { type ExpectedColumn, folded, headerScore } from './header.ts';
import { otherFormatOf, otherSheetsOf } from './other-workbooks.ts';
import { type CellFault, headerOf, type Sheet, type SheetRow, sheetOfGrid } from './sheet.ts';
import { refuseOversizedJson } from './size.ts';
import { decodeText } from './text.ts';
import { tooManyRows, unreadable } from './unreadable.ts';
import { sheetsOf } from './workbook.ts';
import { damaged, type Zip, zipOf } from './zip.ts';

const LARGEST_LIGHT_FILE = 256 * 1024;
const MOST_FILES_LOOKED_AT = 50;

/** The query fields of every route that takes a file. */
export const sheetOptions = z.strictObject({
  sheet: z.string().optional().describe('The sheet of a workbook. By default, the one that has the columns.'),
  decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark, where the file does not show it.'),
  dateOrder: z.enum(['dmy', 'mdy']).optional().describe('The order of day and month, where the file does not show it.'),
});

export type SheetOptions = z.output<typeof sheetOptions>;

/** Reads a workbook of any usual format, delimited text, an SAP GUI list, a JSON array or a zip of one of them, going by its content. */
export function openSheet(
  bytes: Uint8Array,
  columns: readonly ExpectedColumn[],
  mostRows: number,
  options: SheetOptions = {},
): Sheet {
  const sheet = sheetIn(onlyFileIn(bytes) ?? bytes, columns, mostRows, options);
  if (sheet.rowCount > mostRows) throw tooManyRows(mostRows);
  return sheet;
}

/** Likewise, with all its rows at once. */
export function readSheet(
  ...given: Parameters<typeof openSheet>
): Omit<Sheet, 'rows' | 'rowCount' | 'decimal'> & { rows: SheetRow[] } {
  const { rows, ignoredColumns, absentColumns, titles, warnings } = openSheet(...given);
  return { rows: [...rows()], ignoredColumns, absentColumns, titles, warnings };
}

/** Undefined for a file that is no workbook of any format. */
export function workbookIn(bytes: Uint8Array, zip: Zip | undefined, mostRows: number): WorkbookSheet[] | undefined {
  const format = otherFormatOf(bytes, zip);
  if (format) return otherSheetsOf(bytes, format, zip, mostRows);
  return zip?.names.some((name) => /^xl\/workbook\.xml$/i.test(name)) ? sheetsOf(zip, mostRows) : undefined;
}

/** Whether reading it may take long, or much memory. */
export function isHeavyFile(bytes: Uint8Array): boolean {
  if (bytes.length > LARGEST_LIGHT_FILE) return true;
  try {
    const zip = zipOf(bytes);
    if (otherFormatOf(bytes, zip) || (zip?.unpackedBytes ?? 0) > LARGEST_LIGHT_FILE) return true;
    return zip !== undefined && mayHoldHeavyFile(zip);
  } catch {
    // Its reader refuses it at once.
    return false;
  }
}

/** A file in a zip is read by its content, whatever its name. */
function mayHoldHeavyFile(zip: Zip): boolean {
  if (zip.names.length > MOST_FILES_LOOKED_AT) return true;
  return zip.names.some((name) => {
    const file = zip.file(name) ?? new Uint8Array();
    return Boolean(zipOf(file) ?? otherFormatOf(file, undefined));
  });
}

function onlyFileIn(bytes: Uint8Array): Uint8Array | undefined {
  const zip = zipOf(bytes);
  const [name, ...others] = zip?.names ?? [];
  return name && others.length === 0 && !/\.(xml|rels)$/i.test(name) ? zip?.file(name) : undefined;
}

function sheetIn(
  bytes: Uint8Array,
  columns: readonly ExpectedColumn[],
  mostRows: number,
  options: SheetOptions,
): Sheet {
  const [score, zip] = [headerScore(columns), zipOf(bytes)];
  const sheets = workbookIn(bytes, zip, mostRows);
  if (sheets) return sheetOfGrid(chosenSheet(sheets, score, options.sheet), columns, options);
  if (zip) throw damaged();
  const text = decodeText(bytes);
  if (/^\s*(\[\s*([[\]{"\dn]|$)|\{)/.test(text)) {
    refuseOversizedJson(text, mostRows);
    return jsonSheet(text, columns);
  }
  return sheetOfGrid(delimitedGrid(text, score, mostRows), columns, options);
}

/** JSON has its own spelling of numbers, so nothing is converted, and an unknown field is left for the caller to refuse. */
function jsonSheet(text: string, columns: readonly ExpectedColumn[]): Sheet {
  const elements = parseJson(Buffer.from(text));
  if (!Array.isArray(elements)) throw unreadable('Send the rows as a JSON array, even if there is only one.');
  const names = new Map(
    columns.flatMap(({ name, alias = name }) => [name, alias].map((title) => [folded(title), name])),
  );
  const rows = elements.map((element: unknown, index) => {
    const given = Object.entries(element && typeof element === 'object' && !Array.isArray(element) ? element : {});
    const cells = Object.fromEntries(given.map(([field, value]) => [names.get(folded(field)) ?? field, value]));
    const isWhole = given.length > 0 && Object.keys(cells).length === given.length;
    return {
      number: index + 1,
      cells,
      faults: isWhole ? [] : [{ column: '', message: 'Expected an object that names each field once' }],
    };
  });
  return { rowCount: rows.length, rows: () => rows, ignoredColumns: [], absentColumns: [], titles: [], warnings: [] };
}

function chosenSheet(sheets: readonly WorkbookSheet[], score: HeaderScore, wanted: string | undefined): Grid {
  const offered = sheets
    .filter(({ name, isHidden }) => (wanted === undefined ? !isHidden : folded(name) === folded(wanted)))
    .map(({ name, read }) => {
      const grid = read();
      return { name, grid, fit: score(headerOf(grid, score)?.cells ?? []) };
    });
  const chosen = best(offered, ({ fit }) => fit);
  const names = (among: readonly { name: string }[]): string => among.map(({ name }) => `"${name}"`).join(', ');
  if (!chosen) throw unreadable(`The workbook has no such sheet. Choose one with sheet=: ${names(sheets)}.`);
  const rivals = offered.filter(({ fit, grid }) => fit > 0 && fit === chosen.fit && grid.rows.length > 1);
  if (rivals.length > 1) throw unreadable(`Several sheets have the columns. Choose one with sheet=: ${names(rivals)}.`);
  return (rivals[0] ?? chosen).grid;
}

/** The row's own faults, and for the columns that they do not cover, those that a schema found. */
export function allFaults({ faults }: SheetRow, found: readonly Fault[]): CellFault[] {
  if (found.length === 0 || faults.some(({ column }) => !column)) return faults;
  const more = found.filter(({ path }) => !faults.some(({ column }) => column === path));
  return [...faults, ...more.map(({ path, message }) => ({ column: path, message }))];
}

/** As in `Row 4, price is "9 EUR": Expected a number`. */
export function describeFault(row: number, { column, message }: CellFault, value: unknown): string {
  const found =
    typeof value === 'string' || typeof value === 'number' ? ` is ${JSON.stringify(value).slice(0, 80)}` : '';
  return `Row ${row}${column ? `, ${column}${found}` : ''}: ${message}`;
}
