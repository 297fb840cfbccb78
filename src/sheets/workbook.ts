import { lazy } from '../platform/scheduling/lazy.ts';
import { lazyByName } from '../rules/grouping.ts';
import { type Cell, type Grid, MOST_ROWS_BEFORE_HEADER, type NumberCell } from './grid.ts';
import { remembering } from './remembering.ts';
import { MOST_WORKBOOK_CELLS, refuseLongSheet, tooManyCells } from './size.ts';
import { MOST_COLUMNS, tooManyColumns, tooManyRows } from './unreadable.ts';
import { WorkbookParts, type XmlReader } from './workbook-parts.ts';
import { damaged, type Zip } from './zip.ts';

type Style = Omit<NumberCell, 'number'>;
const PLAIN: Style = { shownAs: 'plain', format: undefined };

/** The sheets of an xlsx, hidden ones marked. Written by us, since no kept library tells how a number is shown. */
export function sheetsOf(zip: Zip, mostRows: number): { name: string; isHidden: boolean; read(): Grid }[] {
  const parts = new WorkbookParts(zip);
  const sheets = parts.all('xl/workbook.xml', 'sheet');
  if (sheets.length === 0) throw damaged();
  const from1904 = ['1', 'true'].includes(parts.all('xl/workbook.xml', 'workbookPr')[0]?.date1904 ?? '');
  const relationships = parts.all('xl/_rels/workbook.xml.rels', 'Relationship');
  const [strings, styles] = [lazy(() => sharedStrings(parts)), stylesOf(parts)];
  return sheets.map((sheet) => {
    const id = Object.entries(sheet).find(([name]) => name.endsWith(':id'))?.[1];
    const target = relationships.find(({ Id }) => Id === id)?.Target ?? '';
    const read = (): Grid => {
      const rows: Grid['rows'] = [];
      parts.read(
        target.startsWith('/') ? target.slice(1) : `xl/${target}`,
        rowReader(rows, strings(), styles, mostRows),
        (xml) => refuseLongSheet(xml, mostRows),
      );
      return { rows, isRagged: true, from1904 };
    };
    return { name: sheet.name ?? '', isHidden: /hidden/i.test(sheet.state ?? ''), read };
  });
}

/** Collects the text of `t` and `v` elements, but not of a Japanese reading aid. */
function textCollector(): Required<XmlReader> & { take(): string } {
  let [collected, isInside, isPhonetic] = ['', false, false];
  return {
    open(name) {
      isPhonetic ||= name === 'rPh';
      isInside = !isPhonetic && (name === 't' || name === 'v');
    },
    text(text) {
      if (isInside) collected += text;
    },
    close(name) {
      isInside = false;
      isPhonetic &&= name !== 'rPh';
    },
    take() {
      const taken = collected.replace(/_x([0-9A-F]{4})_/gi, (_, code: string) =>
        String.fromCharCode(Number.parseInt(code, 16)),
      );
      collected = '';
      return taken.trim();
    },
  };
}

function sharedStrings(parts: WorkbookParts): string[] {
  const strings: string[] = [];
  const collector = textCollector();
  parts.read('xl/sharedStrings.xml', {
    ...collector,
    close: (name) => (name === 'si' ? void strings.push(collector.take()) : collector.close(name)),
  });
  return strings;
}

function stylesOf(parts: WorkbookParts): Style[] {
  const codes = new Map<string | undefined, string | undefined>();
  const styles: Style[] = [];
  let isInCellFormats = false;
  parts.read('xl/styles.xml', {
    open(name, { numFmtId, formatCode }) {
      if (name === 'numFmt' && !codes.has(numFmtId)) codes.set(numFmtId, formatCode);
      isInCellFormats ||= name === 'cellXfs';
      if (isInCellFormats && name === 'xf') styles.push(styleOf(Number(numFmtId), codes.get(numFmtId)));
    },
    close(name) {
      isInCellFormats &&= name !== 'cellXfs';
    },
  });
  return styles;
}

function styleOf(id: number, format: string | undefined): Style {
  const code = format?.replace(/"[^"]*"|\\.|\[[^\]]*\]|general/gi, '');
  const isBuiltInDate =
    (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
  if (code === undefined ? isBuiltInDate : /[dmyhs]/i.test(code)) return { ...PLAIN, shownAs: 'date' };
  if (code === undefined ? id === 9 || id === 10 : code.includes('%')) return { ...PLAIN, shownAs: 'percent' };
  // The built-in formats for General, 0, #,##0 and text. We know no other by its id, and so cannot show it.
  const isAsItIs = format === undefined ? [0, 1, 3, 49].includes(id || 0) : /^(general|@|#|0)$/i.test(format);
  return isAsItIs ? PLAIN : { ...PLAIN, format: format ?? '?' };
}

function rowReader(
  rows: Grid['rows'],
  strings: readonly string[],
  styles: readonly Style[],
  mostRows: number,
): XmlReader {
  const collector = textCollector();
  let row = { number: 0, cells: [] as Cell[] };
  let cell: Record<string, string> = {};
  let hasFormula = false;
  let cellsKept = 0;
  const byNumber = lazy(() => new Map(rows.map((each) => [each.number, each.cells])));
  const numbers = lazyByName((style) =>
    remembering((text: string): Cell => ({ number: Number(text), ...(styles[Number(style)] ?? PLAIN) })),
  );
  const endCell = (): void => {
    const text = collector.take();
    const value =
      hasFormula && text === '' && cell.t !== 'str' ? '#NOT_CALCULATED!' : cellOf(text, cell, strings, numbers);
    const column = cell.r ? columnOf(cell.r) : row.cells.length;
    if (value === '' && cell.r) return;
    if (column >= MOST_COLUMNS) {
      if (value !== '') throw tooManyColumns();
      return;
    }
    // One value far to the right makes a long row.
    cellsKept += Math.max(column + 1 - row.cells.length, 0);
    if (cellsKept > MOST_WORKBOOK_CELLS) throw tooManyCells(MOST_WORKBOOK_CELLS);
    while (row.cells.length < column) row.cells.push('');
    row.cells[column] = value;
  };
  return {
    text: collector.text,
    open(name, attributes) {
      if (name === 'row') row = { number: Number(attributes.r ?? row.number + 1), cells: [] };
      if (name === 'c') [cell, hasFormula] = [attributes, false];
      if (name === 'mergeCell') fillDown(byNumber(), attributes.ref ?? '');
      hasFormula ||= name === 'f';
      collector.open(name, attributes);
    },
    close(name) {
      collector.close(name);
      if (name === 'c') endCell();
      if (name === 'row' && row.cells.some(Boolean) && rows.push(row) > mostRows + MOST_ROWS_BEFORE_HEADER)
        throw tooManyRows(mostRows);
    },
  };
}

/** Cells that are merged downwards hold their value in the first only, and show it in each row. */
function fillDown(rows: ReadonlyMap<number, Cell[]>, range: string): void {
  const [, letters = '', first, last] = /^([A-Z]+)(\d+):[A-Z]+(\d+)$/.exec(range) ?? [];
  const column = columnOf(letters);
  const value = rows.get(Number(first))?.[column];
  for (let number = Number(first) + 1; value && number <= Number(last); number++) {
    const cells = rows.get(number);
    if (!cells) return;
    while (cells.length < column) cells.push('');
    cells[column] = value;
  }
}

function cellOf(
  text: string,
  { t: type = 'n', s: style = '0' }: Record<string, string>,
  strings: readonly string[],
  numbers: (style: string) => (text: string) => Cell,
): Cell {
  if (text === '') return '';
  if (type === 's') return strings[Number(text)] ?? '';
  if (type === 'b') return String(text === '1');
  return type === 'n' && Number.isFinite(Number(text)) ? numbers(style)(text) : text;
}

function columnOf(reference: string): number {
  return (
    [...reference.replace(/\d/g, '')].reduce((column, letter) => column * 26 + Number.parseInt(letter, 36) - 9, 0) - 1
  );
}
