import { lazy } from '../platform/scheduling/lazy.ts';
import { lazyByName } from '../rules/grouping.ts';
import { type Cell, fillDown, type Grid, MOST_ROWS_BEFORE_HEADER, NOT_CALCULATED, type WorkbookSheet } from './grid.ts';
import { PLAIN, type Style, styleOf } from './number-formats.ts';
import { remembering } from './remembering.ts';
import { MOST_WORKBOOK_CELLS, refuseLongSheet, tooManyCells } from './size.ts';
import { MOST_COLUMNS, tooManyColumns, tooManyRows } from './unreadable.ts';
import { WorkbookParts, type XmlReader } from './workbook-parts.ts';
import { damaged, type Zip } from './zip.ts';

/** The sheets of an xlsx, hidden ones marked. It streams, and so takes a fraction of SheetJS's memory: see bench/workbooks.ts. */
export function sheetsOf(zip: Zip, mostRows: number): WorkbookSheet[] {
  const parts = new WorkbookParts(zip);
  const sheets = parts.all('xl/workbook.xml', 'sheet');
  if (sheets.length === 0) throw damaged();
  const from1904 = isOn(parts.all('xl/workbook.xml', 'workbookPr')[0]?.date1904);
  const isUncalculated = isOn(parts.all('xl/workbook.xml', 'calcPr')[0]?.fullCalcOnLoad);
  const relationships = parts.all('xl/_rels/workbook.xml.rels', 'Relationship');
  const [strings, styles] = [lazy(() => sharedStrings(parts)), stylesOf(parts)];
  return sheets.map((sheet) => {
    const id = Object.entries(sheet).find(([name]) => name.endsWith(':id'))?.[1];
    const target = relationships.find(({ Id }) => Id === id)?.Target ?? '';
    const read = (): Grid => {
      const grid = { rows: [], isRagged: true, from1904, hiddenRows: new Set<number>() };
      parts.read(
        target.startsWith('/') ? target.slice(1) : `xl/${target}`,
        rowReader(grid, { strings: strings(), styles, isUncalculated }, mostRows),
        (xml) => refuseLongSheet(xml, mostRows),
      );
      return grid;
    };
    return { name: sheet.name ?? '', isHidden: /hidden/i.test(sheet.state ?? ''), read };
  });
}

function isOn(attribute: string | undefined): boolean {
  return attribute === '1' || attribute === 'true';
}

/** Collects the text of `t` and `v` elements, but not of a Japanese reading aid. */
function textCollector(): Required<XmlReader> & { take(): string } {
  let [texts, value, inside, isPhonetic] = ['', '', '', false];
  return {
    open(name) {
      isPhonetic ||= name === 'rPh';
      inside = isPhonetic ? '' : name;
    },
    text(text) {
      if (inside === 't') texts += text;
      else if (inside === 'v') value += text;
    },
    close(name) {
      inside = '';
      isPhonetic &&= name !== 'rPh';
    },
    take() {
      // Some programs write an inline string as a value too.
      const taken = (texts || value).replace(/_x([0-9A-F]{4})_/gi, (_, code: string) =>
        String.fromCharCode(Number.parseInt(code, 16)),
      );
      [texts, value] = ['', ''];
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

interface Workbook {
  strings: readonly string[];
  styles: readonly Style[];
  /** Whether it asks to be calculated when it is opened. The program that wrote it may then have put 0 for each result. */
  isUncalculated: boolean;
}

function rowReader(
  { rows, hiddenRows }: { rows: Grid['rows']; hiddenRows: Set<number> },
  { strings, styles, isUncalculated }: Workbook,
  mostRows: number,
): XmlReader {
  const collector = textCollector();
  let row = { number: 0, cells: [] as Cell[] };
  let cell: Record<string, string> = {};
  let [hasFormula, hasValue] = [false, false];
  let cellsKept = 0;
  const byNumber = lazy(() => new Map(rows.map((each) => [each.number, each.cells])));
  const numbers = lazyByName((style) =>
    remembering((text: string): Cell => ({ number: Number(text), ...(styles[Number(style)] ?? PLAIN) })),
  );
  const endCell = (): void => {
    const text = collector.take();
    const lacksResult = text === '' ? cell.t !== 'str' || !hasValue || isUncalculated : isUncalculated && text === '0';
    const value = hasFormula && lacksResult ? NOT_CALCULATED : cellOf(text, cell, strings, numbers);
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
      if (name === 'row' && isOn(attributes.hidden)) hiddenRows.add(row.number);
      if (name === 'c') [cell, hasFormula, hasValue] = [attributes, false, false];
      if (name === 'mergeCell') {
        const [, letters = '', first, last] = /^([A-Z]+)(\d+):[A-Z]+(\d+)$/.exec(attributes.ref ?? '') ?? [];
        fillDown(byNumber(), columnOf(letters), Number(first), Number(last));
      }
      hasValue ||= name === 'v';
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

function cellOf(
  text: string,
  { t: type = 'n', s: style = '0' }: Record<string, string>,
  strings: readonly string[],
  numbers: (style: string) => (text: string) => Cell,
): Cell {
  if (text === '') return '';
  if (type === 's') return strings[Number(text)] ?? '';
  if (type === 'e') return text.startsWith('#') ? text : '#ERROR!';
  if (type === 'd') return withoutNoise(text);
  if (type === 'b') return String(text === '1');
  return type === 'n' && Number.isFinite(Number(text)) ? numbers(style)(text) : text;
}

/** Excel's Strict format writes 06:20 as 06:19:59.99999986. */
function withoutNoise(moment: string): string {
  const [, whole, fraction] = /^(\d{4}-.*T.*:\d\d)(\.\d{4,})$/.exec(moment) ?? [];
  const time = Date.parse(`${whole}Z`) + Math.round(Number(fraction) * 1000);
  return Number.isNaN(time) ? moment : new Date(time).toISOString().replace(/(\.000)?Z$/, '');
}

function columnOf(reference: string): number {
  return (
    [...reference.replace(/\d/g, '')].reduce((column, letter) => column * 26 + Number.parseInt(letter, 36) - 9, 0) - 1
  );
}
