import { type Fault, faultsOf, Problem } from '../platform/http/problem.ts';
import { compositeKey } from '../rules/index.ts';
import { allFaults, describeFault, readSheet, type SheetOptions } from '../sheets/read.ts';
import type { CellFault, Sheet, SheetRow } from '../sheets/sheet.ts';
import { type ConfigTable, columnsOf, keyValuesOf, type Row } from './definition.ts';

const MOST_ROWS = 100_000;

/** Reads a file as rows of the table, or refuses it with every fault of every row. */
export function readRows(
  table: ConfigTable,
  file: Uint8Array,
  options: SheetOptions,
): Pick<Sheet, 'ignoredColumns' | 'absentColumns'> & { rows: Row[] } {
  const sheet = readSheet(file, columnsOf(table), MOST_ROWS, options);
  const rows: Row[] = [];
  const errors: Fault[] = [];
  const firstRowOfKey = new Map<string, number>();
  for (const given of sheet.rows) {
    const parsed = table.row.safeParse(given.cells);
    const faults = allFaults(given, parsed.error ? faultsOf(parsed.error) : []);
    if (parsed.success && faults.length === 0) {
      const key = keyValuesOf(table, parsed.data);
      const first = firstRowOfKey.get(compositeKey(...key));
      if (first)
        faults.push({ column: '', message: `The key ${key.join(', ')} is in row ${first} too. Keep one of them` });
      else firstRowOfKey.set(compositeKey(...key), given.number);
      rows.push(parsed.data);
    }
    errors.push(...faults.map((fault) => rowFault(table, given, fault)));
  }
  if (errors.length === 0) return { ...sheet, rows };
  const detail = `Nothing was written to ${table.name}. Correct the rows that "errors" lists and send the file again.`;
  throw new Problem(400, 'INVALID_ROWS', detail, { errors });
}

function rowFault({ discreet }: ConfigTable, { number: row, cells }: SheetRow, fault: CellFault): Fault {
  const { column } = fault;
  const message = describeFault(row, fault, discreet?.includes(column) ? undefined : cells[column]);
  return column ? { path: `row ${row}.${column}`, row, column, message } : { path: `row ${row}`, row, message };
}
