import { type Sighting, settle } from './conventions.ts';
import { amountIn } from './currencies.ts';
import { type DateOrder, isEmptyDate, momentIn, momentOfSerial } from './dates.ts';
import type { Cell, Grid, NumberCell } from './grid.ts';
import type { ColumnKind, FoundColumn } from './header.ts';
import { type DecimalMark, formattedId, numberIn, shownNumber } from './numbers.ts';
import { remembering } from './remembering.ts';
import { BadCell } from './unreadable.ts';

export interface Conventions {
  decimal?: DecimalMark | undefined;
  dateOrder?: DateOrder | undefined;
}

/** Answers the value in its plain spelling; '' for an empty cell. */
export type CellReader = (cell: Cell) => string | BadCell;

/** Put before a value that could not be read when it is written out, so that it cannot come back looking right. */
export const CHECK_MARK: string = '#CHECK!';

/** Excel's in any language, such as #N/A, #N/D, #WERT! and #¡DIV/0!, and LibreOffice's, such as Err:502. */
const SPREADSHEET_ERROR =
  /^(#(\p{Lu}\/\p{Lu}|NV|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|[¡¿]?\p{Lu}[\p{Lu}_/0. ]*[!?]|#+)|(Err|Fehler|Erreur|Errore|Fout|Błąd) ?: ?[57]\d\d)$/u;
/** How databases spell an empty value. */
const NO_VALUE = ['null', 'NULL', '\\N'];
/** 31 December 2199, and 31 December 9999. A bare number between them is not meant as a day. */
const [LAST_LIKELY_DAY, OPEN_END] = [109_574, 2_958_465];
const LOST_DIGITS = new BadCell(
  'The spreadsheet has turned it into a number and dropped digits. Format the column as text, and enter it again',
);
const MADE_DECIMAL = new BadCell('Every id of this column has been given a decimal place. Export it again, as text');
const NOT_A_DATE = new BadCell('Expected a date such as 2027-12-31');

/** A reader for each column. The decimal mark is settled for the whole file, and day and month for each column. */
export function cellReaders(
  columns: readonly FoundColumn[],
  grid: Grid,
  given: Conventions,
): { readers: CellReader[]; decimal: DecimalMark | undefined } {
  function* sightings(among: readonly FoundColumn[]): Iterable<Sighting> {
    for (const { number: row, cells } of grid.rows) {
      for (const { at, title: column, isAmount } of among) {
        const text = cells[at];
        if (typeof text === 'string' && text) yield { row, column, text: isAmount ? amountIn(text).number : text };
      }
    }
  }
  const decimals = sightings(columns.filter(({ kind }) => kind === 'decimal'));
  const { read: readNumber, settled: decimal } = settle(
    { option: 'decimal', between: ['point', 'comma'], read: numberIn },
    decimals,
    given.decimal,
  );

  const readers = columns.map((column): CellReader => {
    const { kind = 'text' } = column;
    const dates = kind === 'date' || kind === 'moment' ? sightings([column]) : [];
    const { read: readMoment } = settle(
      { option: 'dateOrder', between: ['dmy', 'mdy'], read: momentIn },
      dates,
      given.dateOrder,
    );
    // One id may end in .0, but a whole column of them has been through a program that took them for numbers.
    const isMadeDecimal =
      kind === 'text' &&
      grid.rows.length > 1 &&
      grid.rows.every(({ cells }) => /^(\d+\.0)?$/.test(String(cells[column.at] ?? '')));
    return remembering((cell: Cell) => {
      if (cell === '' || (typeof cell === 'string' && NO_VALUE.includes(cell))) return '';
      if (typeof cell === 'string' && SPREADSHEET_ERROR.test(cell))
        return new BadCell('The cell shows an error. Correct its formula, or calculate and save the workbook');
      if (typeof cell === 'string' && cell.startsWith(CHECK_MARK))
        return new BadCell(`It could not be read before. Correct it, and take ${CHECK_MARK} off`);
      if (column.mayHaveDecimalPlace && typeof cell === 'string' && /^\d{1,15}\.0$/.test(cell))
        return cell.slice(0, -2);
      if (kind === 'text') return isMadeDecimal ? MADE_DECIMAL : textOf(cell);
      if (kind === 'decimal')
        return decimalOf(typeof cell === 'string' && column.isAmount ? amountIn(cell).number : cell, readNumber);
      if (typeof cell === 'string')
        return isEmptyDate(cell)
          ? ''
          : asKind(readMoment(given.dateOrder === 'mdy' ? cell.replace(/^(\d\d?)\.(\d\d?)\./, '$1/$2/') : cell), kind);
      const isDay = cell.shownAs === 'date' || cell.number <= LAST_LIKELY_DAY || cell.number >= OPEN_END;
      const day = isDay ? momentOfSerial(cell.number, grid.from1904 ?? false) : undefined;
      return asKind(day ?? momentIn(String(cell.number), 'dmy'), kind);
    });
  });
  return { readers, decimal };
}

function textOf(cell: Cell): string | BadCell {
  if (typeof cell === 'string') return /^\d[.,]\d+E\+\d+$|^\dE\+\d\d$/i.test(cell) ? LOST_DIGITS : cell;
  if (cell.shownAs !== 'plain') return shownOtherwise(cell, 'text');
  if (Math.abs(cell.number) >= 1e15) return LOST_DIGITS;
  if (cell.format === undefined) return shownNumber(cell.number);
  return (
    formattedId(cell.number, cell.format) ??
    new BadCell('The cell is a number that is shown in another way. Format it as text, and enter it again')
  );
}

function decimalOf(cell: Cell, readNumber: (text: string) => string | undefined): string | BadCell {
  if (typeof cell === 'string')
    return readNumber(cell) ?? new BadCell('Expected a number such as 1200.5, with no unit');
  return cell.shownAs === 'plain' ? shownNumber(cell.number) : shownOtherwise(cell, 'a number');
}

/** 3% is stored as 0.03, and 1.5 typed into a German sheet as the first of May. */
function shownOtherwise({ shownAs }: NumberCell, wanted: string): BadCell {
  return new BadCell(
    `The cell is formatted as a ${shownAs === 'date' ? 'date' : 'percentage'}. Format it as ${wanted}, and enter it again`,
  );
}

function asKind(moment: string | undefined, kind: ColumnKind): string | BadCell {
  if (moment === undefined) return NOT_A_DATE;
  if (kind === 'moment') return moment;
  // With a zone and a time of day, which day is meant depends on where one stands.
  return /T(?!00:00:00).*(Z|[+-]\d\d:\d\d)$/.test(moment) ? NOT_A_DATE : moment.slice(0, 10);
}

/** The cell as its writer would recognise it. */
export function shown(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  if (cell.shownAs === 'percent') return `${shownNumber(cell.number * 100)}%`;
  return (cell.shownAs === 'date' && momentOfSerial(cell.number, false)) || String(cell.number);
}
