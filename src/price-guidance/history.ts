import * as z from 'zod';
import { Problem } from '../platform/http/problem.ts';
import { DECIMAL, text } from '../rules/index.ts';
import { canBeSameCurrency, otherCurrency } from '../sheets/currencies.ts';
import { type ExpectedColumn, folded } from '../sheets/header.ts';
import { openSheet, type SheetOptions } from '../sheets/read.ts';
import type { Sheet, SheetRow } from '../sheets/sheet.ts';
import { unreadable } from '../sheets/unreadable.ts';
import type { LeftOut } from './left-out.ts';
import { exact } from './money.ts';
import { FACTS, type Sale, type Sales, SalesWriter } from './sales.ts';

const REQUIRED = ['customer', 'product', 'date', 'volume'] as const;
const FIELDS = [...new Set([...REQUIRED, 'price', 'value', 'currency', 'unit', ...FACTS] as const)];
type Field = (typeof FIELDS)[number];

export const USUAL_LEVERS: readonly string[] = [
  'region',
  'country',
  'segment',
  'marketCluster',
  'incoterm',
  'endUse',
  'plant',
];
const KINDS: Partial<Record<string, ExpectedColumn['kind']>> = {
  date: 'date',
  volume: 'decimal',
  price: 'decimal',
  value: 'decimal',
};
const OTHER_TITLES: Partial<Record<string, string>> = {
  segment: 'marketSegment',
  incoterm: 'incoterms',
  unit: 'UoM',
  currency: 'Curr.',
};
const MOST_ROWS = 1_000_000;
const MOST_LEVERS = 20;
const LONGEST_TEXT = 255;
const NO_CUSTOMER = 'It has no customer';

const title = text().optional();
export const mappingOptions = z.strictObject({
  ...(Object.fromEntries(FIELDS.map((field) => [`${field}Column`, title])) as Record<`${Field}Column`, typeof title>),
  levers: z
    .string()
    .transform((given) => given.split(',').filter((name) => name.trim()))
    .pipe(text().array().max(MOST_LEVERS))
    .optional()
    .describe(`The columns that are price levers, with commas between. By default: ${USUAL_LEVERS.join(', ')}.`),
});

export interface History {
  rows: number;
  sales: Sales;
  ignoredColumns: string[];
  warnings: string[];
}

/** A row that cannot be read is left out; a file that cannot be read is refused. */
export function readHistory(
  file: Uint8Array,
  options: z.output<typeof mappingOptions> & SheetOptions,
  leftOut: LeftOut,
): History {
  const mapped = (name: string): string | undefined => {
    const field = FIELDS.find((each) => folded(each) === folded(name));
    return field && options[`${field}Column`];
  };
  const columns = new Map<string, ExpectedColumn>();
  /** One column of the file may serve several fields. */
  const columnFor = (wanted: string, isRequired: boolean): string => {
    const name = mapped(wanted) ?? wanted;
    const column = columns.get(folded(name)) ?? {
      name,
      required: false,
      kind: KINDS[wanted],
      isAmount: wanted === 'price' || wanted === 'value',
      mayHaveDecimalPlace: wanted === 'customer' || wanted === 'shipTo',
      isDispensable: !['price', 'value', 'currency', 'unit'].includes(wanted),
    };
    column.required ||= isRequired || name !== wanted;
    column.alias = OTHER_TITLES[name];
    columns.set(folded(name), column);
    return column.name;
  };
  const titles = Object.fromEntries(
    FIELDS.map((field) => [
      field,
      columnFor(
        field,
        REQUIRED.some((each) => each === field),
      ),
    ]),
  ) as Record<Field, string>;
  const levers = [...new Map((options.levers ?? USUAL_LEVERS).map((name) => [folded(name), name])).values()].map(
    (name) => ({ name, title: columnFor(name, options.levers !== undefined) }),
  );

  const sheet = openHistory(file, [...columns.values()], options);
  const isAbsent = (name: string): boolean => sheet.absentColumns.includes(name);
  if (isAbsent(titles.price) && isAbsent(titles.value))
    throw unreadable('The file needs a column price or value. Name yours with priceColumn= or valueColumn=.');
  const given = levers.filter((lever) => !isAbsent(lever.title));
  const traits = [...FACTS.map((fact) => titles[fact]), ...given.map((lever) => lever.title)];

  const sales = new SalesWriter(
    sheet.rowCount,
    given.map(({ name }) => name),
  );
  const needed = isAbsent(titles.family) || sheet.titles.length === 0 ? REQUIRED : [...REQUIRED, 'family' as const];
  /** In a file with no column for it, all amounts must be in one currency. */
  let usual: string | undefined;
  for (const row of sheet.rows()) {
    const sign = row.signs?.[titles.value] ?? row.signs?.[titles.price];
    usual ??= sign;
    const currency = String(row.cells[titles.currency] ?? usual);
    const sale =
      sign && !canBeSameCurrency(sign, currency)
        ? otherCurrency(sign, currency.slice(0, 6))
        : saleOf(row, titles, traits, needed);
    if (sale === NO_CUSTOMER) leftOut.add('NO_CUSTOMER', row.number);
    else if (typeof sale === 'string') leftOut.add('UNREADABLE', row.number, sale);
    else sales.add(sale);
  }
  return {
    rows: sheet.rowCount,
    sales: sales.finish(),
    ignoredColumns: sheet.ignoredColumns,
    warnings: sheet.warnings,
  };
}

function openHistory(file: Uint8Array, columns: readonly ExpectedColumn[], options: SheetOptions): Sheet {
  try {
    return openSheet(file, columns, MOST_ROWS, options);
  } catch (error) {
    if (!(error instanceof Problem) || error.code !== 'UNREADABLE_FILE' || !error.particulars.errors) throw error;
    const remedy = 'Give other titles as in customerColumn=Sold-to, or in qts --column customer=Sold-to.';
    throw unreadable(`${error.message} ${remedy}`, error.particulars.errors);
  }
}

/** Or what is wrong with the row. Cells from JSON have not been checked yet. */
function saleOf(
  { number, cells, faults }: SheetRow,
  titles: Record<Field, string>,
  traits: readonly string[],
  needed: readonly Field[],
): Sale | string {
  const [fault] = faults;
  if (fault) return fault.column ? `${fault.column}: ${fault.message}` : fault.message;
  const textIn = (column: string): string => {
    const cell = cells[column];
    return typeof cell === 'string' || typeof cell === 'number' ? String(cell).trim().normalize() : '';
  };
  const of = (field: Field): string => textIn(titles[field]);
  const amount = of('value') ? 'value' : 'price';
  if (!of('customer')) return NO_CUSTOMER;
  const missing = [...needed, amount as Field].find((field) => !of(field));
  if (missing) return `${missing === 'price' ? 'price or value' : titles[missing]}: Required`;
  const notNumber = (['volume', amount] as const).find((field) => !DECIMAL.test(of(field)));
  if (notNumber) return `${titles[notNumber]}: Expected a number of at most 18 digits before the point and 20 after`;
  if (!z.regexes.date.test(of('date'))) return `${titles.date}: Expected a date such as 2027-12-31`;
  const sale = {
    row: number,
    date: of('date'),
    customer: of('customer'),
    product: of('product'),
    volume: Number(of('volume')),
    value: Number(amount === 'value' ? of('value') : valueAt(of('price'), of('volume'))),
    currency: of('currency').toUpperCase(),
    unit: of('unit').toUpperCase(),
    traits: traits.map(textIn),
  };
  const isTooLong = (each: string): boolean => each.length > LONGEST_TEXT;
  return [sale.customer, sale.product, sale.currency, sale.unit].some(isTooLong) || sale.traits.some(isTooLong)
    ? `A text has over ${LONGEST_TEXT} characters`
    : sale;
}

/** Some exports put the minus of a credit on both. */
function valueAt(price: string, volume: string): string {
  const value = exact(price).times(volume);
  return (price.startsWith('-') ? value.abs().neg() : value).toString();
}
