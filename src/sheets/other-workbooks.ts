import { type CellObject, CFB, read, type WorkBook, type WorkSheet } from '@e965/xlsx';
import { decodeHTML } from 'entities/decode';
import { messageOf, Problem } from '../platform/http/problem.ts';
import { lazyByName } from '../rules/grouping.ts';
import { type Cell, fillDown, type Grid, MOST_ROWS_BEFORE_HEADER, NOT_CALCULATED, type WorkbookSheet } from './grid.ts';
import { styleOf } from './number-formats.ts';
import { tooManyCells } from './size.ts';
import { decodeText } from './text.ts';
import { MOST_COLUMNS, tooManyColumns, tooManyRows, unreadable } from './unreadable.ts';
import type { Zip } from './zip.ts';

// The formats that SheetJS reads for us. It holds a whole file in memory several times over, so their limits are lower.
// A damaged count in an xlsb file can make it fill all memory, so it must only ever run in a thread with a capped heap.

export type OtherFormat = 'xls' | 'xlsb' | 'ods' | 'xml' | 'html' | 'mhtml';

const LARGEST_MB = 50;
const MOST_CELLS = 1_500_000;
const REMEDY = 'Save it as "Excel Workbook (.xlsx)" with no password, and send that.';

export function otherFormatOf(bytes: Uint8Array, zip: Zip | undefined): OtherFormat | undefined {
  if (zip)
    return zip.names.includes('xl/workbook.bin') ? 'xlsb' : zip.names.includes('content.xml') ? 'ods' : undefined;
  const start = Buffer.from(bytes.subarray(0, 4096)).toString('latin1');
  if (start.startsWith('\xd0\xcf\x11\xe0')) return 'xls';
  const text = start.replace(/^[\xef\xbb\xbf\xff\xfe]+|\0/g, '').trimStart();
  if (/^MIME-Version:/i.test(text)) return 'mhtml';
  if (!text.startsWith('<')) return undefined;
  if (/<(\w+:)?Workbook[\s>]/.test(text) && !/<html/i.test(text)) return 'xml';
  return /<(!doctype html|html|table|meta|style|body|div)[\s>]/i.test(text) ? 'html' : undefined;
}

export function otherSheetsOf(
  bytes: Uint8Array,
  format: OtherFormat,
  zip: Zip | undefined,
  mostRows: number,
): WorkbookSheet[] {
  if ((zip?.unpackedBytes ?? bytes.length) > LARGEST_MB * 2 ** 20)
    throw new Problem(413, 'BODY_TOO_LARGE', `A file of this format unpacks to at most ${LARGEST_MB} MB. ${REMEDY}`);
  const workbook = parsed(bytes, format, zip);
  const from1904 = workbook.Workbook?.WBProps?.date1904 === true;
  return workbook.SheetNames.map((name, at) => ({
    name,
    isHidden: Boolean(workbook.Workbook?.Sheets?.[at]?.Hidden),
    read: () => ({ ...gridOf(workbook.Sheets[name] ?? {}, mostRows), from1904 }),
  }));
}

function parsed(bytes: Uint8Array, format: OtherFormat, zip: Zip | undefined): WorkBook {
  const options = {
    dense: true,
    cellNF: true,
    cellText: false,
    cellHTML: false,
    cellStyles: true,
    raw: true,
    UTC: true,
  };
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  try {
    if (format === 'ods') assertFewRepeats(Buffer.from(zip?.file('content.xml') ?? []).toString('latin1'));
    // Before Excel 97 a text's code page had to be guessed. A workbook with a password has no such stream either.
    if (format === 'xls' && !CFB.find(CFB.read(buffer, { type: 'buffer' }), 'Workbook'))
      throw unreadable(`This workbook has a password, or is older than Excel 97. ${REMEDY}`);
    if (format === 'xls' || format === 'xlsb' || format === 'ods') return read(buffer, { ...options, type: 'buffer' });
    const markup = format === 'mhtml' ? pagesIn(buffer) : decodeMarkup(buffer);
    assertFewCells(markup);
    return read(format === 'xml' ? markup.trimStart() : asPlainTables(markup), { ...options, type: 'string' });
  } catch (error) {
    if (error instanceof Problem) throw error;
    throw unreadable(
      `The file looks like ${format}, and cannot be read as that: ${messageOf(error).slice(0, 100)}. ${REMEDY}`,
    );
  }
}

function decodeMarkup(buffer: Buffer): string {
  const declared = /(?:charset|encoding)\s*=\s*["']?([\w-]+)/i.exec(buffer.subarray(0, 2048).toString('latin1'))?.[1];
  return decodeText(buffer, declared);
}

/** The pages of a web archive, as SAP's list viewer writes it. */
function pagesIn(buffer: Buffer): string {
  // SheetJS wants the boundary in the second line, and Windows' line ends.
  const text = buffer.toString('latin1').replace(/\r?\n/g, '\r\n');
  const [, boundary] = /boundary="?([^"\r;]+)/i.exec(text.slice(0, 4096)) ?? [];
  const head = `MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="${boundary}"\r\n`;
  const parts: { content?: Uint8Array }[] = CFB.read(Buffer.from(head + text, 'latin1'), { type: 'buffer' }).FileIndex;
  const pages = parts
    .map(({ content = [] }) => Buffer.from(content))
    .filter((page) => /<table[\s>]/i.test(page.toString('latin1')));
  return pages.map(decodeMarkup).join('');
}

/** SheetJS knows only five of HTML's entities, and would leave `&uuml;` in a name. */
function asPlainTables(html: string): string {
  const basic: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
  const start = html.search(/<table[\s>]/i);
  if (start < 0) throw unreadable(`The file is a web page with no table in it. ${REMEDY}`);
  return html.slice(start).replace(/&#?\w{1,32};/g, (entity) => {
    const text = decodeHTML(entity);
    return basic[text] ?? text;
  });
}

function assertFewCells(markup: string): void {
  let cells = 0;
  for (const _ of markup.matchAll(/<(\w+:)?(t[dhr]|Cell|Row)[\s>/]/gi))
    if (++cells > MOST_CELLS) throw tooManyCells(MOST_CELLS);
  // A few bytes can ask for a row or a column far outside any sheet.
  if (/(colspan|MergeAcross)=["']?\d{5}|(rowspan|MergeDown|Index)=["']?\d{8}/i.test(markup))
    throw tooManyCells(MOST_CELLS);
}

/** In OpenDocument one element can stand for any number of equal cells. Empty ones cost nothing. */
function assertFewRepeats(xml: string): void {
  let [cells, rows] = [0, 1];
  for (const [tag, kind] of xml.matchAll(/<table:table-(row|cell)[^>]*>/g)) {
    const times = Number(/-repeated="(\d+)/.exec(tag)?.[1] ?? 1);
    if (kind === 'row') rows = times;
    else if (tag.includes('value-type') || !tag.endsWith('/>')) cells += times * rows;
    if (cells > MOST_CELLS) throw tooManyCells(MOST_CELLS);
  }
}

function gridOf(sheet: WorkSheet, mostRows: number): Grid {
  const styles = lazyByName((format) => styleOf(0, format || undefined));
  const cellOf = (cell: CellObject | undefined): Cell => {
    const { t: type, v: value, f: formula, z: format = '' } = cell ?? {};
    if (type === 'e') return '#ERROR!';
    if (value === undefined || Number.isNaN(value)) return formula ? NOT_CALCULATED : '';
    if (value instanceof Date) return value.toJSON()?.slice(0, 19) ?? '#ERROR!';
    return typeof value === 'number' ? { number: value, ...styles(String(format)) } : String(value).trim();
  };
  const rows: Grid['rows'] = [];
  const data: (CellObject | undefined)[][] = sheet['!data'] ?? [];
  // A damaged file can name row 4 billion. Unlike forEach, entries does not step through the gaps.
  for (const [at, given = []] of Object.entries(data)) {
    const isTooWide =
      given.length > MOST_COLUMNS &&
      Object.entries(given).some(([column, cell]) => Number(column) >= MOST_COLUMNS && cellOf(cell));
    if (isTooWide) throw tooManyColumns();
    const cells = Array.from(given.slice(0, MOST_COLUMNS), cellOf);
    if (cells.some(Boolean) && rows.push({ number: Number(at) + 1, cells }) > mostRows + MOST_ROWS_BEFORE_HEADER)
      throw tooManyRows(mostRows);
  }
  const byNumber = new Map(rows.map(({ number, cells }) => [number, cells]));
  for (const { s: start, e: end } of sheet['!merges'] ?? []) fillDown(byNumber, start.c, start.r + 1, end.r + 1);
  const hidden = rows.map(({ number }) => number).filter((number) => sheet['!rows']?.[number - 1]?.hidden);
  return { rows, isRagged: true, hiddenRows: new Set(hidden) };
}
