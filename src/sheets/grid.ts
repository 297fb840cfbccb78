/** A number in a workbook, with the way that it is shown. */
export interface NumberCell {
  number: number;
  shownAs: 'plain' | 'date' | 'percent';
  /** Its number format; undefined if that shows the number as it is. */
  format: string | undefined;
}

export type Cell = string | NumberCell;

/** The cells of a file, before anything is known of their meaning. */
export interface Grid {
  /** Without the blank ones. Numbered as a spreadsheet shows them. */
  rows: { number: number; cells: Cell[] }[];
  /** Whether rows may leave out their empty last cells. */
  isRagged: boolean;
  /** Whether day numbers count from 1904. */
  from1904?: boolean;
  /** The numbers of the rows that a filter or a person has hidden. */
  hiddenRows?: ReadonlySet<number>;
}

export interface WorkbookSheet {
  name: string;
  isHidden: boolean;
  read(): Grid;
}

/** What a cell holds whose formula has no result. It reads as an error. */
export const NOT_CALCULATED: string = '#NOT_CALCULATED!';

/** Cells that are merged downwards hold their value in the first only, and show it in each row. */
export function fillDown(rows: ReadonlyMap<number, Cell[]>, column: number, first: number, last: number): void {
  const value = rows.get(first)?.[column];
  for (let number = first + 1; value && number <= last; number++) {
    const cells = rows.get(number);
    if (!cells) return;
    while (cells.length < column) cells.push('');
    cells[column] = value;
  }
}

/** How many of the expected columns these titles name. */
export type HeaderScore = (titles: readonly Cell[]) => number;

/** Title rows may stand above the header, but no more than this. */
export const MOST_ROWS_BEFORE_HEADER: number = 50;

/** The first of the items with the highest score. */
export function best<Item>(items: readonly Item[], score: (item: Item) => number): Item | undefined {
  const scores = items.map(score);
  return items[scores.indexOf(Math.max(...scores))];
}
