import { stringify } from 'csv-stringify/sync';
import { download, type Reply } from '../platform/http/route.ts';
import { withFormulaGuard } from './formula-guard.ts';
import type { ExpectedColumn } from './header.ts';
import { unambiguous } from './numbers.ts';

const MEDIA_TYPES = { csv: 'text/csv', xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet' };
export const SHEET_MEDIA_TYPES: readonly string[] = Object.values(MEDIA_TYPES);

export type SheetFormat = keyof typeof MEDIA_TYPES;
type Column = Pick<ExpectedColumn, 'name' | 'kind'>;
type Row = Record<string, unknown>;

const PLAIN_NUMBER = /^-?\d+(\.\d+)?$/;

/** A file that Excel opens as it is meant, and that reads again unchanged. */
export async function writeSheet(
  format: SheetFormat,
  columns: readonly Column[],
  rows: readonly Row[],
): Promise<Uint8Array> {
  const linesOf = <Cell>(cellOf: (text: string, isNumber: boolean) => Cell): Cell[][] => [
    columns.map(({ name }) => cellOf(name, false)),
    ...rows.map((row) =>
      columns.map(({ name, kind }) => {
        const value = row[name] ?? '';
        const text = typeof value === 'string' ? value : JSON.stringify(value);
        return cellOf(text, kind === 'decimal' && PLAIN_NUMBER.test(text));
      }),
    ),
  ];
  if (format === 'csv') {
    const lines = linesOf((text, isNumber) => (isNumber ? unambiguous(text) : withFormulaGuard(text)));
    // Without the byte-order mark Excel does not read UTF-8.
    return Buffer.from(stringify(lines, { bom: true, record_delimiter: 'windows', quoted_match: /[\r\n]/ }));
  }
  const { default: writeXlsx } = await import('write-excel-file/node');
  // A number with more digits than Excel keeps stays text, and so does all else: no id loses its zeros when edited.
  const lines = linesOf((text, isNumber) =>
    isNumber && text.length <= 15 ? { value: Number(text) } : { value: text, type: String, format: '@' },
  );
  return writeXlsx(lines, { stickyRowsCount: 1, columns: columns.map(() => ({ width: 22 })) }).toBuffer();
}

export async function downloadSheet(
  name: string,
  format: SheetFormat,
  columns: readonly Column[],
  rows: readonly Row[],
): Promise<Reply<never>> {
  const mediaType = format === 'csv' ? `${MEDIA_TYPES.csv}; charset=utf-8` : MEDIA_TYPES.xlsx;
  return download(`${name}.${format}`, mediaType, await writeSheet(format, columns, rows));
}
