import { parse } from 'csv-parse/sync';
import { messageOf, Problem } from '../platform/http/problem.ts';
import { withoutFormulaGuard } from './formula-guard.ts';
import { best, type Grid, type HeaderScore, MOST_ROWS_BEFORE_HEADER } from './grid.ts';
import { expectBytes } from './heap-growth.ts';
import { remembering } from './remembering.ts';
import { refuseOversized } from './size.ts';
import { MOST_COLUMNS, tooManyColumns, tooManyRows, unreadable } from './unreadable.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const LONGEST_HEADER = 100_000;
const LINE = /([^\r\n]*)(?:\r\n|\r|\n|$)/g;
const RULE = /^\|?-{5,}\|?\s*$/;

/** CSV with any usual delimiter, or a list saved from SAP GUI. The grid starts at the line that best fits as a header. */
export function delimitedGrid(text: string, score: HeaderScore, mostRows: number): Grid {
  expectBytes(text.length);
  const top = linesOf(text, MOST_ROWS_BEFORE_HEADER + 1);
  const declared = /^"?sep=(.)"?$/i.exec(top[0]?.text ?? '')?.[1];
  const candidates = top.flatMap((line, index) =>
    (declared ? [declared] : DELIMITERS).map((delimiter) => ({ ...line, index, delimiter })),
  );
  const header = best(candidates, ({ text: line, delimiter }) => {
    const titles = line.slice(0, LONGEST_HEADER).split(delimiter, MOST_COLUMNS);
    // Where no title is known, the widest line is the likeliest to be the header.
    return score(titles.map((title) => title.replaceAll('"', ''))) || titles.length / (MOST_COLUMNS + 1);
  });
  if (!header) return { rows: [], isRagged: false };

  const { delimiter, offset, index } = header;
  // Room for blank rows and page headers, and a stop long before a huge file fills the memory.
  const mostLines = mostRows * 2 + MOST_ROWS_BEFORE_HEADER;
  const isFramed = delimiter === '|' && header.text.startsWith('|') && top.some((line) => RULE.test(line.text));
  const isTabbed = delimiter === '\t' && header.text.startsWith('\t') && !header.text.includes('"');
  refuseOversized(text.slice(offset), { delimiter, header: header.text, isQuoted: !isFramed && !isTabbed }, mostRows);
  const rows: Grid['rows'] = [];
  const cleaners: ((cell: string) => string)[] = [];
  // Excel does not show a sep= line as a row.
  let number = index + (declared ? 0 : 1);
  let reached = offset;
  const take = (given: readonly string[]): void => {
    if (given.length > MOST_COLUMNS && given.slice(MOST_COLUMNS).some(Boolean)) throw tooManyColumns();
    if (number - index > mostLines) throw tooManyRows(mostRows);
    if (joinsRows(given, delimiter, rows[0]?.cells.length ?? 0)) {
      // An exporter that quotes each cell of the row means its line breaks.
      reached = text.indexOf(given.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(delimiter), reached);
      if (reached < 0) throw strayQuote(number);
    }
    const cells = given.slice(0, MOST_COLUMNS).map((cell, at) => {
      cleaners[at] ??= remembering((each) => withoutFormulaGuard(each).trim());
      return cleaners[at](cell);
    });
    if (cells.some(Boolean)) rows.push({ number, cells });
    number += 1;
  };
  if (isFramed || isTabbed) {
    for (const line of linesOf(text.slice(offset), mostLines + 2))
      take(isFramed ? framedCells(line.text, header.text) : tabbedCells(line.text));
  } else {
    readCsv(text.slice(offset), delimiter, take);
  }
  return { rows, isRagged: isTabbed };
}

/** A cell that starts with a stray quote runs on to the next one. Without the quotes, each of its lines is then a whole row. */
function joinsRows(cells: readonly string[], delimiter: string, width: number): boolean {
  if (!cells.some((cell) => cell.includes('\n') || cell.includes('\r'))) return false;
  const lines = cells.join(delimiter).split(/[\r\n]+/);
  return width > 1 && width + lines.length > 4 && lines.every((line) => line.split(delimiter).length === width);
}

function strayQuote(row: number): Problem {
  return unreadable(
    `A quote in row ${row} joins several rows into one cell. Put a cell that has quotes in double quotes, and double its own. If the line breaks are meant, quote each cell of that row, or send a workbook.`,
  );
}

function linesOf(text: string, most: number): { text: string; offset: number }[] {
  const lines = [];
  for (const { 1: line = '', index } of text.matchAll(LINE))
    if (lines.push({ text: line, offset: index }) === most) break;
  return lines;
}

function readCsv(text: string, delimiter: string, take: (cells: string[]) => void): void {
  try {
    const options = { relax_column_count: true, relax_quotes: true, trim: delimiter !== '\t' };
    parse(text, {
      ...options,
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      on_record: (cells) => void take(cells),
    });
  } catch (error) {
    if (error instanceof Problem) throw error;
    throw unreadable(
      `The file is not CSV. Counted from its header: ${messageOf(error)}. Put a cell that has quotes in double quotes, and double its own.`,
    );
  }
}

/** SAP does not escape a bar in a cell, so a line is cut where the header has its bars. Other lines are page titles. */
function framedCells(line: string, header: string): string[] {
  if (!line.startsWith('|') || RULE.test(line)) return [];
  const bars = [...header.matchAll(/\|/g)].map(({ index }) => index);
  const isAligned = bars.every((at) => line[at] === '|') && line.trimEnd().length <= header.trimEnd().length;
  if (!isAligned) return line.trimEnd().split('|').slice(1, -1);
  return bars.slice(1).map((end, at) => line.slice((bars[at] ?? 0) + 1, end));
}

/** A page title starts with its date, or has no tab. Any other line is a row, even with something in its first column. */
function tabbedCells(line: string): string[] {
  return /^\d\d[./]\d\d[./]\d{4}\s/.test(line) || !line.includes('\t') ? [] : line.split('\t');
}
