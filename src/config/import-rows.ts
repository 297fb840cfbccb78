import { type Fault, faultsOf, Problem } from '../platform/problem.ts';
import { compositeKey } from '../rules/index.ts';
import { readSheet, type Sheet } from '../sheets/read.ts';
import { type ConfigTable, columnsOf, keyValuesOf, type Row } from './definition.ts';

const MOST_ROWS = 100_000;

/** Reads a file as rows of the table, or refuses it with every fault of every row. */
export function readRows(table: ConfigTable, file: Uint8Array): Omit<Sheet, 'rows'> & { rows: Row[] } {
  const sheet = readSheet(file, columnsOf(table), MOST_ROWS);
  const rows: Row[] = [];
  const errors: Fault[] = [];
  const firstRowOfKey = new Map<string, number>();
  for (const { number, cells, fault } of sheet.rows) {
    const parsed = table.row.safeParse(cells);
    if (fault) {
      errors.push(rowFault(number, '', fault));
    } else if (!parsed.success) {
      errors.push(...faultsOf(parsed.error).map(({ path, message }) => rowFault(number, path, message, cells)));
    } else {
      const key = keyValuesOf(table, parsed.data);
      const first = firstRowOfKey.get(compositeKey(...key));
      if (first)
        errors.push(rowFault(number, '', `The key ${key.join(', ')} is in row ${first} too. Keep one of them`));
      else firstRowOfKey.set(compositeKey(...key), number);
      rows.push(parsed.data);
    }
  }
  if (errors.length === 0) return { ...sheet, rows };
  const detail = `Nothing was written to ${table.name}. Correct the rows that "errors" lists and send the file again.`;
  throw new Problem(400, 'INVALID_ROWS', detail, { errors });
}

function rowFault(row: number, column: string, message: string, cells?: unknown): Fault {
  if (!column) return { path: `row ${row}`, row, message: `Row ${row}: ${message}` };
  // What is refused in these columns may be a secret that was put there by mistake.
  const value: unknown = /^(url|secretName)$/.test(column) ? undefined : Object(cells)[column];
  const found =
    typeof value === 'string' || typeof value === 'number' ? ` is ${JSON.stringify(value).slice(0, 80)}` : '';
  return { path: `row ${row}.${column}`, row, column, message: `Row ${row}, ${column}${found}: ${message}` };
}
