import { parseJson } from '../platform/json.ts';
import { Problem } from '../platform/problem.ts';
import { parseCsv } from './csv.ts';
import { type ExpectedColumn, type Header, readHeader } from './header.ts';
import { decodeText } from './text.ts';
import { unreadable } from './unreadable.ts';

export interface SheetRow {
  /** As a spreadsheet shows it; in a JSON array, counted from 1. */
  number: number;
  /** By column name, without the blank ones of optional columns. From JSON, whatever the array holds. */
  cells: unknown;
  /** Why the row cannot be read. */
  fault?: string | undefined;
}

export interface Sheet {
  rows: SheetRow[];
  ignoredColumns: string[];
  /** The optional columns that its header lacks. */
  absentColumns: string[];
}

/** Reads a JSON array or a comma-separated file, going by its content. */
export function readSheet(bytes: Uint8Array, columns: readonly ExpectedColumn[], mostRows: number): Sheet {
  const text = decodeText(bytes);
  const sheet = /^\s*[[{]/.test(text) ? jsonSheet(text) : csvSheet(text, columns, mostRows);
  if (sheet.rows.length > mostRows) throw tooManyRows(mostRows);
  return sheet;
}

function jsonSheet(text: string): Sheet {
  const rows = parseJson(Buffer.from(text));
  if (!Array.isArray(rows)) throw unreadable('Send the rows as a JSON array, even if there is only one.');
  return { rows: rows.map((cells, index) => ({ number: index + 1, cells })), ignoredColumns: [], absentColumns: [] };
}

function csvSheet(text: string, columns: readonly ExpectedColumn[], mostRows: number): Sheet {
  // Room for blank rows, and a stop long before a huge file fills the memory.
  const mostLines = mostRows * 2;
  const lines = parseCsv(text, mostLines + 1);
  if (lines.length > mostLines) throw tooManyRows(mostRows);
  const [first, ...others] = lines
    .map((cells, index) => ({ number: index + 1, cells }))
    .filter(({ cells }) => cells.some(Boolean));
  if (!first) throw unreadable('The file is empty. Send a JSON array, or a CSV file with a header row.');
  const header = readHeader(first.cells, columns);
  const required = new Set(columns.filter((column) => column.required).map(({ name }) => name));
  const rows = others.map(({ number, cells }) => ({
    number,
    cells: Object.fromEntries(
      header.columns.flatMap((name, at) => (name && (cells[at] || required.has(name)) ? [[name, cells[at]]] : [])),
    ),
    fault: shapeFault(cells, header),
  }));
  return { rows, ignoredColumns: header.ignoredColumns, absentColumns: header.absentColumns };
}

/** A stray or missing comma moves every later value into the wrong column. */
function shapeFault(cells: readonly string[], { columns }: Header): string | undefined {
  if (cells.length === columns.length) return undefined;
  const remedy =
    cells.length > columns.length ? 'Put a cell that holds a comma in double quotes' : 'Add the missing ones';
  return `It has ${cells.length} cells, and the header has ${columns.length}. ${remedy}`;
}

function tooManyRows(mostRows: number): Problem {
  return new Problem(422, 'TOO_MANY_ROWS', `A file holds at most ${mostRows} rows. Send it in parts.`);
}
