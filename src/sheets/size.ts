import { depthsIn } from '../platform/http/json.ts';
import { Problem } from '../platform/http/problem.ts';
import { MOST_ROWS_BEFORE_HEADER } from './grid.ts';
import { tooManyColumns, tooManyRows, unreadable } from './unreadable.ts';

// A look at a file's size before it is parsed, so that one past a limit costs neither the time nor the memory.

const MOST_CELLS = 50_000_000;
export const MOST_WORKBOOK_CELLS: number = 15_000_000;
const MOST_JSON_VALUES = 4_000_000;
const DEEPEST_JSON = 20;
/** Excel's own limit. Empty ones beyond ours do no harm. */
const WIDEST_LINE = 16_384;
const [QUOTE, CR, LF, DIGIT_ZERO] = [0x22, 0x0d, 0x0a, 0x30];

export function tooManyCells(most: number): Problem {
  return new Problem(422, 'TOO_MANY_ROWS', `A table holds at most ${most} cells. Remove columns, or send it in parts.`);
}

/** A line counts as a row if it has a letter or digit, is not the header again and, in a list, is no page title. */
export function refuseOversized(
  text: string,
  { delimiter, header, isQuoted }: { delimiter: string; header: string; isQuoted: boolean },
  mostRows: number,
): void {
  const mark = delimiter.charCodeAt(0);
  let [rows, cells, start, width] = [0, 0, 0, 1];
  let [isInQuotes, hasContent] = [false, false];
  for (let at = 0; at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : LF;
    if (code === QUOTE) isInQuotes = isQuoted && !isInQuotes;
    else if (isInQuotes) continue;
    else if (code === mark) width += 1;
    else if (code !== LF && code !== CR) hasContent ||= code >= DIGIT_ZERO;
    else {
      const isHeader = at - start === header.length && text.startsWith(header, start);
      if (hasContent && !isHeader && (isQuoted || width > 1)) rows += 1;
      cells += width;
      if (width > WIDEST_LINE) throw tooManyColumns();
      if (rows > mostRows + MOST_ROWS_BEFORE_HEADER) throw tooManyRows(mostRows);
      if (cells > MOST_CELLS && Number.isFinite(mostRows)) throw tooManyCells(MOST_CELLS);
      [start, width, hasContent] = [at + 1, 1, false];
    }
  }
}

/** Counts the rows that hold a value, as Excel writes them. Whatever this misses, the reader counts too. */
export function refuseLongSheet(bytes: Uint8Array, mostRows: number): void {
  const xml = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let rows = 0;
  for (let at = xml.indexOf('</v>'); at >= 0; at = xml.indexOf('</v>', at)) {
    at = xml.indexOf('</row>', at);
    if (at < 0) return;
    if (++rows > mostRows + MOST_ROWS_BEFORE_HEADER) throw tooManyRows(mostRows);
  }
}

export function refuseOversizedJson(text: string, mostRows: number): void {
  let [rows, values] = [0, 0];
  for (const depth of depthsIn(text)) {
    if (depth > DEEPEST_JSON)
      throw unreadable(`The JSON is nested over ${DEEPEST_JSON} levels deep. Send an array of rows.`);
    if (depth === 1 && ++rows > mostRows) throw tooManyRows(mostRows);
    if (++values > MOST_JSON_VALUES) throw tooManyCells(MOST_JSON_VALUES);
  }
}
