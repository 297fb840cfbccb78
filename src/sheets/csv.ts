import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { messageOf } from '../platform/problem.ts';
import { unreadable } from './unreadable.ts';

// A spreadsheet takes a leading apostrophe as "this is text". Text that already has one before such a sign gets
// another, so that reading takes off exactly what writing put on.
const LIKE_A_FORMULA = /^'*[=+\-@\t\r]/;
const GUARDED = /^'+[=+\-@\t\r]/;

/** Rows of trimmed cells, blank rows included, so that the index gives the row number. */
export function parseCsv(text: string, mostRows: number): string[][] {
  try {
    const rows = parse(text, {
      relax_column_count: true,
      trim: true,
      record_delimiter: ['\r\n', '\n', '\r'],
      to: mostRows,
    });
    return rows.map((cells) => cells.map((cell) => (GUARDED.test(cell) ? cell.slice(1) : cell.trim())));
  } catch (error) {
    throw unreadable(
      `The file is not comma-separated CSV: ${messageOf(error)}. Put cells with commas or quotes in double quotes.`,
    );
  }
}

/** With a byte-order mark, without which Excel does not read UTF-8. */
export function writeCsv(columns: readonly string[], rows: readonly Record<string, unknown>[]): string {
  return stringify([columns, ...rows.map((row) => columns.map((column) => row[column]))], {
    bom: true,
    record_delimiter: 'windows',
    quoted_match: /[\r\n]/,
    cast: { boolean: String, string: (text) => (LIKE_A_FORMULA.test(text) ? `'${text}` : text) },
  });
}
