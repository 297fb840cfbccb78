import { type Conventions, cellReaders, shown } from './cells.ts';
import { amountIn, signOfFormat } from './currencies.ts';
import { best, type Cell, type Grid, type HeaderScore, MOST_ROWS_BEFORE_HEADER } from './grid.ts';
import { badHeader, type ExpectedColumn, type FoundColumn, findColumns, headerScore, titlesIn } from './header.ts';
import type { DecimalMark } from './numbers.ts';
import { remembering } from './remembering.ts';
import { BadCell, MOST_COLUMNS, unreadable } from './unreadable.ts';

const TOTAL = /^(grand total|total|sum|summe|gesamt):?$/i;

export interface CellFault {
  /** Empty for a fault of the whole row. */
  column: string;
  message: string;
  /** The value in `cells` may then look right and not be what was meant. */
  isUnread?: boolean | undefined;
}

export interface SheetRow {
  /** As a spreadsheet shows it; in a JSON array, counted from 1. */
  number: number;
  /** By column name, in plain spelling, or as it stood if it is at fault. From JSON, whatever the element holds. */
  cells: Record<string, unknown>;
  faults: CellFault[];
  /** By column name, the currency's sign or code that an amount came with. */
  signs?: Record<string, string> | undefined;
}

export interface Sheet {
  rowCount: number;
  /** Each is made when it is asked for, so that a large file is never in memory twice. */
  rows(): Iterable<SheetRow>;
  /** The decimal mark, where its numbers show it. */
  decimal?: DecimalMark | undefined;
  ignoredColumns: string[];
  /** The optional columns that its header lacks. */
  absentColumns: string[];
  /** The file's own. */
  titles: string[];
  /** What was read, though its sender may not expect that. */
  warnings: string[];
}

export function headerOf({ rows }: Grid, score: HeaderScore): Grid['rows'][number] | undefined {
  // Where no title is known, the widest row is the likeliest to be the header.
  return best(
    rows.slice(0, MOST_ROWS_BEFORE_HEADER + 1),
    ({ cells }) => score(cells) || cells.filter(Boolean).length / (MOST_COLUMNS + 1),
  );
}

/** Finds the header, and settles how numbers and dates are written. */
export function sheetOfGrid(grid: Grid, expected: readonly ExpectedColumn[], options: Conventions): Sheet {
  const score = headerScore(expected);
  const header = headerOf(grid, score);
  if (!header) throw unreadable('The file is empty. Send a workbook or CSV file with a header row, or a JSON array.');
  const columns = findColumns(header.cells, expected);
  const body = grid.rows.filter((row) => row.number > header.number && !isHeaderAgain(row, columns, expected, score));
  const warnings = [...warningsOfTwins(header.cells, columns, expected, body), ...warningsOfHidden(grid, body)];
  // Some writers end every row but the header with a delimiter.
  const width =
    header.cells.length +
    Number(body.length > 1 && body.every(({ cells }) => cells.length === header.cells.length + 1 && !cells.at(-1)));
  const isShifted = (cells: readonly Cell[]): boolean =>
    grid.isRagged ? cells.slice(width).some(Boolean) : cells.length !== width;
  const { readers, decimal } = cellReaders(
    columns,
    { ...grid, rows: body.filter(({ cells }) => !isShifted(cells)) },
    options,
  );

  const rowOf = ({ number, cells: given }: Grid['rows'][number]): SheetRow => {
    const row: SheetRow = { number, cells: {}, faults: [] };
    columns.forEach(({ name, at, required, isAmount }, index) => {
      const sign = isAmount && signOf(given[at] ?? '');
      if (sign) row.signs = { ...row.signs, [name]: sign };
      const value = readers[index]?.(given[at] ?? '');
      if (value instanceof BadCell) row.faults.push({ column: name, message: value.expected, isUnread: true });
      if (value !== '' || required) row.cells[name] = value instanceof BadCell ? shown(given[at] ?? '') : value;
    });
    // A stray or missing delimiter moves every later value into the wrong column.
    if (isShifted(given)) {
      const remedy =
        given.length > width
          ? 'Remove the extra ones, or put a cell that holds the delimiter in double quotes'
          : 'Add the missing ones';
      row.faults = [
        { column: '', message: `It has ${given.length} cells, and the header has ${width}. ${remedy}`, isUnread: true },
      ];
    }
    if (number === body.at(-1)?.number && TOTAL.test(String(given.find(Boolean)))) {
      row.faults = [
        { column: '', message: 'It looks like a total. Remove it or, if it is data, move it up', isUnread: true },
      ];
    }
    return row;
  };
  return {
    rowCount: body.length,
    decimal,
    warnings,
    titles: titlesIn(header.cells),
    *rows() {
      for (const row of body) yield rowOf(row);
    },
    ignoredColumns: header.cells.flatMap((title, at) =>
      title && !columns.some((column) => column.at === at || column.again.includes(at)) ? shown(title) : [],
    ),
    absentColumns: expected.map(({ name }) => name).filter((name) => !columns.some((column) => column.name === name)),
  };
}

const signOf = remembering(
  (cell: Cell) => (typeof cell === 'string' ? amountIn(cell).sign : signOfFormat(cell.format ?? '')) ?? '',
);

/** A title that stands twice does no harm if both columns say the same, or if the work can do without it. */
function warningsOfTwins(
  titles: readonly Cell[],
  columns: readonly FoundColumn[],
  expected: readonly ExpectedColumn[],
  body: Grid['rows'],
): string[] {
  const differing = columns.filter(({ at, again }) =>
    again.some(
      (other) => body.length === 0 || body.some(({ cells }) => shown(cells[at] ?? '') !== shown(cells[other] ?? '')),
    ),
  );
  const errors = differing
    .filter(({ required, isDispensable }) => required || !isDispensable)
    .map(({ name, alias = name, again }) => ({
      path: name,
      message: `The column ${alias} stands ${again.length + 1} times. Keep one`,
    }));
  if (errors.length > 0) throw badHeader(titles, expected, errors);
  return differing.map(({ title }) => `The column ${title} stands more than once. The first is read.`);
}

function warningsOfHidden({ hiddenRows }: Grid, body: Grid['rows']): string[] {
  const hidden = hiddenRows?.size ? body.filter(({ number }) => hiddenRows.has(number)) : [];
  const [first] = hidden;
  return first
    ? [
        `Rows that are hidden, as by a filter, are read too: ${hidden.length}, from row ${first.number} on. Delete any that are not meant.`,
      ]
    : [];
}

/** A header that stands again is passed over. Under one with other columns, the rows would be misread. */
function isHeaderAgain(
  { number, cells }: Grid['rows'][number],
  columns: readonly FoundColumn[],
  expected: readonly ExpectedColumn[],
  score: HeaderScore,
): boolean {
  const looksLikeTitles = cells
    .slice(0, columns.length + 2)
    .every((cell) => typeof cell === 'string' && !/^\d/.test(cell));
  if (!looksLikeTitles || score(cells) !== Number.POSITIVE_INFINITY) return false;
  const places = (found: readonly FoundColumn[]): string => found.map(({ name, at }) => `${name} ${at}`).join();
  if (places(findColumns(cells, expected)) === places(columns)) return true;
  throw unreadable(
    `Row ${number} is a second header, with other columns or another order. Send the two parts as two files.`,
  );
}
