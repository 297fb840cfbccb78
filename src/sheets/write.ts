import * as z from 'zod';
import { Problem } from '../platform/http/problem.ts';
import { download, type Reply } from '../platform/http/route.ts';
import { PLAIN_NUMBER } from '../rules/index.ts';
import { withFormulaGuard } from './formula-guard.ts';
import type { ExpectedColumn } from './header.ts';
import { unambiguous } from './numbers.ts';

export const XLSX: string = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';
export const CSV: string = 'text/csv; charset=utf-8';
export const SHEET_MEDIA_TYPES: readonly string[] = ['text/csv', XLSX];

/** The query field of a route that answers with JSON or a file. */
export const formatOption = z.enum(['json', 'csv', 'xlsx']).default('json');

export type SheetFormat = 'csv' | 'xlsx';
export type Column = Pick<ExpectedColumn, 'name' | 'kind'>;
type Row = Record<string, unknown>;

export interface Tab {
  name: string;
  columns: readonly Column[];
  rows: Iterable<Row>;
}

const CSV_CHUNK = 16_000;
/** The library holds a whole workbook in memory. */
const MOST_WORKBOOK_CELLS = 2_500_000;

/** From names such as `product #volume`, where # marks a column of numbers. */
export function columnsNamed(names: string): Column[] {
  return names.split(/\s+/).map((name) => (name.startsWith('#') ? { name: name.slice(1), kind: 'decimal' } : { name }));
}

function* linesOf<Cell>(
  { columns, rows }: Omit<Tab, 'name'>,
  cellOf: (text: string, isNumber: boolean) => Cell,
): Iterable<Cell[]> {
  yield columns.map(({ name }) => cellOf(name, false));
  for (const row of rows) {
    yield columns.map(({ name, kind }) => {
      const value = row[name] ?? '';
      const text = typeof value === 'string' ? value : JSON.stringify(value);
      return cellOf(text, kind === 'decimal' && PLAIN_NUMBER.test(text));
    });
  }
}

/** Joined here, since a library's checks of each cell are most of the time that a load file of 25 million cells takes. */
export function writeCsv(tab: Omit<Tab, 'name'>): Uint8Array {
  const cellOf = (text: string, isNumber: boolean): string => {
    if (text === '' || isNumber) return text && unambiguous(text);
    const guarded = withFormulaGuard(text);
    return /[",\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
  };
  const parts: Buffer[] = [];
  // Without the byte-order mark Excel does not read UTF-8.
  let pending = '\ufeff';
  for (const line of linesOf(tab, cellOf)) {
    const joined = line.join(',');
    // With each cell in quotes, nobody takes a line break for the work of a stray quote.
    pending += `${/[\r\n]/.test(joined) ? line.map((cell) => (cell.startsWith('"') ? cell : `"${cell}"`)).join(',') : joined}\r\n`;
    if (pending.length < CSV_CHUNK) continue;
    parts.push(Buffer.from(pending));
    pending = '';
  }
  return Buffer.concat([...parts, Buffer.from(pending)]);
}

export async function writeWorkbook(tabs: readonly Tab[]): Promise<Uint8Array> {
  const { default: writeXlsx } = await import('write-excel-file/node');
  // A number with more digits than Excel keeps stays text, and so does all else: no id loses its zeros when edited.
  const cellOf = (
    text: string,
    isNumber: boolean,
  ): { value: number } | { value: string; type: StringConstructor; format: string } =>
    isNumber && text.length <= 15 ? { value: Number(text) } : { value: text, type: String, format: '@' };
  let cells = 0;
  return writeXlsx(
    tabs.map((tab) => ({
      sheet: tab.name,
      data: Array.from(linesOf(tab, cellOf), (line) => {
        cells += line.length;
        if (cells <= MOST_WORKBOOK_CELLS) return line;
        throw new Problem(
          422,
          'TOO_MANY_ROWS',
          'This is too large for a workbook. Ask for another format, or filter it.',
        );
      }),
      stickyRowsCount: 1,
      columns: tab.columns.map(() => ({ width: 22 })),
    })),
  ).toBuffer();
}

/** A file that Excel opens as it is meant, and that reads again unchanged. Only a workbook has the further tabs. */
export async function writeSheet(
  format: SheetFormat,
  columns: readonly Column[],
  rows: Iterable<Row>,
  ...further: readonly Tab[]
): Promise<Uint8Array> {
  return format === 'csv'
    ? writeCsv({ columns, rows })
    : writeWorkbook([{ name: 'Sheet1', columns, rows }, ...further]);
}

export async function downloadSheet(name: string, ...content: Parameters<typeof writeSheet>): Promise<Reply<never>> {
  const [format] = content;
  return download(`${name}.${format}`, format === 'csv' ? CSV : XLSX, await writeSheet(...content));
}
