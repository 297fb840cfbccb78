import pMap from 'p-map';
import * as z from 'zod';
import { type Fault, faultsOf, Problem } from '../platform/http/problem.ts';
import { canBeSameCurrency, otherCurrency } from '../sheets/currencies.ts';
import { allFaults, describeFault, readSheet, type SheetOptions } from '../sheets/read.ts';
import type { CellFault, Sheet, SheetRow } from '../sheets/sheet.ts';
import type { Config } from './config.ts';
import { type ConfigTable, columnsOf, keyValuesOf, type Row } from './definition.ts';
import { differenceTo, type PlannedChange, type Wanted } from './difference.ts';

const MOST_ROWS = 100_000;

export interface ReadRows extends Pick<Sheet, 'ignoredColumns' | 'absentColumns' | 'titles' | 'warnings'> {
  wanted: Wanted;
  /** What it would change now. */
  planned: PlannedChange[];
  rows: Row[];
}

export function keySchemaOf(table: ConfigTable): z.ZodObject {
  return z.object(Object.fromEntries(Object.entries(table.row.shape).filter(([column]) => table.key.includes(column))));
}

/** Reads a file as rows of the table, or refuses it with every fault of every row. */
export async function readRows(
  config: Config,
  table: ConfigTable,
  file: Uint8Array,
  {
    merge,
    replace,
    titles,
    ...options
  }: SheetOptions & { merge: boolean; replace: boolean; titles: ReadonlyMap<string, string> },
): Promise<ReadRows> {
  const expected = columnsOf(table).map((column) => ({
    ...column,
    alias: titles.get(column.name) ?? column.alias,
    required: titles.has(column.name) || (column.required && (!merge || table.key.includes(column.name))),
  }));
  const sheet = readSheet(file, expected, MOST_ROWS, options);
  const { rows: given, warnings } = table.translate?.(sheet.rows) ?? { rows: sheet.rows, warnings: [] };
  const parse = rowParser(table, sheet, merge);

  const [store, keySchema] = [config.stored(table), keySchemaOf(table)];
  const faults = new Map<SheetRow, CellFault[]>();
  const results = new Map<SheetRow, Row>();
  const wanted = new Map<string, (before: Row | null) => Row | null>();
  const firstRowOfKey = new Map<string, number>();
  for (const row of given) {
    const key = keySchema.safeParse(row.cells).data as Row | undefined;
    const first = key && firstRowOfKey.get(store.rowKeyOf(key));
    if (!key || first) {
      const { error } = key ? {} : merge ? keySchema.safeParse(row.cells) : parse(row, null);
      faults.set(row, [
        ...allFaults(row, error ? faultsOf(error) : []),
        ...(key && first ? [keyTwice(table, key, first)] : []),
      ]);
      continue;
    }
    firstRowOfKey.set(store.rowKeyOf(key), row.number);
    wanted.set(store.rowKeyOf(key), (before) => {
      const { data, error } = parse(row, before);
      if (data && row.faults.length === 0) results.set(row, data);
      else faults.set(row, allFaults(row, error ? faultsOf(error) : []));
      return data ?? before;
    });
  }
  const planned = await differenceTo(store, wanted, replace);
  for (const [row, fault] of await wrongCurrencies(config, table, results)) faults.set(row, [fault]);

  if (faults.size === 0)
    return { ...sheet, warnings: [...sheet.warnings, ...warnings], wanted, planned, rows: [...results.values()] };
  const errors = given.flatMap((row) => faults.get(row)?.map((fault) => rowFault(table, row, fault)) ?? []);
  const detail = `Nothing was written to ${table.name}. Correct the rows that "errors" lists and send the file again.`;
  throw new Problem(400, 'INVALID_ROWS', detail, { errors, members: { titles: sheet.titles } });
}

/** Fills in what a row leaves out: from the stored row where that is kept, and otherwise by the schema's defaults. */
function rowParser(
  table: ConfigTable,
  sheet: Pick<Sheet, 'titles' | 'absentColumns'>,
  merge: boolean,
): (row: SheetRow, before: Row | null) => z.ZodSafeParseResult<Row> {
  const columns = columnsOf(table);
  // A sheet has its columns even where they are empty. A JSON object has only the fields that it names.
  const inHeader = new Set(
    sheet.titles.length > 0
      ? columns.map(({ name }) => name).filter((name) => !sheet.absentColumns.includes(name))
      : [],
  );
  return ({ cells }, before) => {
    const values = { ...cells };
    for (const { name, required } of columns) {
      if (cells[name] === '' && !required && inHeader.has(name)) delete values[name];
      else if (name in cells) continue;
      else if (inHeader.has(name) && required) values[name] = '';
      else if (!inHeader.has(name) && before && (merge || table.kept?.includes(name))) values[name] = before[name];
    }
    return table.row.safeParse(values);
  };
}

function keyTwice(table: ConfigTable, key: Row, firstRow: number): CellFault {
  return {
    column: '',
    message: `The key ${keyValuesOf(table, key).join(', ')} is in row ${firstRow} too. Keep one of them`,
  };
}

/** The rows whose amount has a sign, such as €, that cannot be that of their currency. */
async function wrongCurrencies(
  config: Config,
  table: ConfigTable,
  rows: ReadonlyMap<SheetRow, Row>,
): Promise<[SheetRow, CellFault][]> {
  const { column = '', currencyOf } = table.amount ?? {};
  const faultOf = async ([row, parsed]: [SheetRow, Row]): Promise<[SheetRow, CellFault][]> => {
    const [sign, currency] = [row.signs?.[column], await currencyOf?.(parsed, await config.reader())];
    return sign && currency && !canBeSameCurrency(sign, currency)
      ? [[row, { column, message: otherCurrency(sign, currency) }]]
      : [];
  };
  return (
    await pMap(
      [...rows].filter(([{ signs }]) => signs),
      faultOf,
      { concurrency: 16 },
    )
  ).flat();
}

function rowFault({ discreet }: ConfigTable, { number: row, cells }: SheetRow, fault: CellFault): Fault {
  const { column } = fault;
  const message = describeFault(row, fault, discreet?.includes(column) ? undefined : cells[column]);
  return column ? { path: `row ${row}.${column}`, row, column, message } : { path: `row ${row}`, row, message };
}
