import * as z from 'zod';
import { faultsOf, Problem } from '../../platform/http/problem.ts';
import {
  compareText,
  compositeKey,
  groupBy,
  identifier,
  optionalText,
  type Quote,
  quoteSchema,
} from '../../rules/index.ts';
import { canBeSameCurrency, otherCurrency } from '../../sheets/currencies.ts';
import type { ExpectedColumn } from '../../sheets/header.ts';
import { describeFault, readSheet, type SheetOptions } from '../../sheets/read.ts';
import type { Sheet, SheetRow } from '../../sheets/sheet.ts';

const MOST_ROWS = 100_000;
const REQUIRED = [
  'quote',
  'account',
  'region',
  'currency',
  'validFrom',
  'validToInternal',
  'product',
  'annualVolume',
  'price',
];
/** These must be the same in all rows of a quote. */
const OF_THE_QUOTE = [
  ...['account', 'region', 'currency', 'validFrom', 'validToInternal', 'validToExternal', 'owner'],
  ...['deviatedPaymentTerm', 'paymentTermRationale', 'paymentTermDescription'],
];
const OF_A_LINE = [
  ...['product', 'annualVolume', 'price', 'discount', 'discountRationale', 'discountDescription', 'finalConsignee'],
  ...['pricingMarket', 'endUse', 'marketSegment', 'deviatedIncoterm'],
];
const OF_AN_ORDER_VOLUME = { from: 'orderVolumeFrom', to: 'orderVolumeTo', price: 'orderVolumePrice' };
const AMOUNTS = ['price', 'discount', OF_AN_ORDER_VOLUME.price];

const COLUMNS: ExpectedColumn[] = ['quote', ...OF_THE_QUOTE, ...OF_A_LINE, ...Object.values(OF_AN_ORDER_VOLUME)].map(
  (name) => ({
    name,
    required: REQUIRED.includes(name),
    kind: name.startsWith('valid') ? 'date' : AMOUNTS.includes(name) || /volume/i.test(name) ? 'decimal' : 'text',
    isAmount: AMOUNTS.includes(name),
  }),
);

export interface Contract {
  id: string;
  /** The first of its rows. */
  row: number;
  owner: string | null;
  /** Undefined if it has faults. */
  quote: Quote | undefined;
  faults: string[];
}

/** Oldest first. A row that belongs to no quote refuses the file, since any quote might lack that line. */
export function readContracts(
  file: Uint8Array,
  options: SheetOptions,
): Pick<Sheet, 'ignoredColumns' | 'warnings'> & { contracts: Contract[] } {
  const { rows, ignoredColumns, warnings } = readSheet(file, COLUMNS, MOST_ROWS, options);
  if (rows.length === 0) throw new Problem(422, 'NO_ROWS', 'The file has no rows under its header.');
  const errors = rows.flatMap(({ number, cells, faults }) => {
    const own = faults.find(({ column }) => !column || column === 'quote');
    const fault =
      own ??
      (identifier.safeParse(cells.quote).success
        ? undefined
        : { column: 'quote', message: "Required: the quote's id" });
    return fault
      ? { path: `row ${number}`, row: number, message: describeFault(number, fault, cells[fault.column]) }
      : [];
  });
  if (errors.length > 0)
    throw new Problem(
      400,
      'INVALID_ROWS',
      'Nothing was imported. Correct the rows that "errors" lists and send the file again.',
      { errors },
    );
  const contracts = [...groupBy(rows, ({ cells }) => identifier.parse(cells.quote))].map(([id, own]) =>
    contractOf(id, own),
  );
  contracts.sort(
    (one, other) => compareText(one.quote?.validFrom ?? '', other.quote?.validFrom ?? '') || one.row - other.row,
  );
  return { contracts, ignoredColumns, warnings };
}

function contractOf(id: string, rows: readonly SheetRow[]): Contract {
  const faults = rows.flatMap((row) => faultsOfRow(row));
  /** A value may stand in the first row only, or in all. */
  const agreed = (among: readonly SheetRow[], columns: readonly string[]): Record<string, unknown> =>
    Object.fromEntries(
      columns.flatMap((column) => {
        const [first, ...others] = among.filter(({ cells }) => (cells[column] ?? '') !== '');
        const rival = others.find(({ cells }) => cells[column] !== first?.cells[column]);
        if (rival)
          faults.push(`Row ${rival.number} has another ${column} than row ${first?.number}. Make them the same`);
        return first ? [[column, first.cells[column]]] : [];
      }),
    );
  const { owner, ...header } = agreed(rows, OF_THE_QUOTE);
  // A line stands in one row for each of its order volumes.
  const byLine = [
    ...groupBy(rows, ({ cells }) => compositeKey(String(cells.product), String(cells.finalConsignee ?? ''))).values(),
  ];
  const lines = byLine.map((own) => {
    const orderVolumes = own
      .map(({ cells }) =>
        Object.fromEntries(
          Object.entries(OF_AN_ORDER_VOLUME).flatMap(([field, column]) =>
            cells[column] === undefined ? [] : [[field, cells[column]]],
          ),
        ),
      )
      .filter((volume) => Object.keys(volume).length > 0);
    const line = agreed(own, OF_A_LINE);
    if (line.price === undefined) faults.push(`Row ${own[0]?.number}, price: Required, since a contract has its own`);
    return { ...line, orderVolumes, pricePerReleaseOrder: orderVolumes.length > 0 };
  });
  faults.push(...signFaults(rows, header.currency));
  const parsed = quoteSchema.safeParse({ validToExternal: header.validToInternal, ...header, lines });
  const named = z.object({ owner: optionalText() }).safeParse({ owner });
  for (const { path, message } of faults.length > 0
    ? []
    : [parsed.error, named.error].flatMap((error) => (error ? faultsOf(error) : []))) {
    const [, line, field = path] = /^lines\[(\d+)\]\.(.*)/.exec(path) ?? [];
    faults.push(`Row ${(line ? byLine[Number(line)] : rows)?.[0]?.number}, ${field}: ${message}`);
  }
  return {
    id,
    row: rows[0]?.number ?? 0,
    owner: named.data?.owner ?? null,
    quote: faults.length > 0 ? undefined : parsed.data,
    faults,
  };
}

function faultsOfRow({ number, cells, faults }: SheetRow): string[] {
  const unknown = Object.keys(cells).filter((field) => !COLUMNS.some(({ name }) => name === field));
  return [
    ...faults,
    ...unknown.map((column) => ({ column, message: 'Unknown field. Check its spelling, or leave it out' })),
  ].map((fault) => describeFault(number, fault, cells[fault.column]));
}

function signFaults(rows: readonly SheetRow[], currency: unknown): string[] {
  return rows.flatMap(({ number, signs = {} }) =>
    Object.entries(signs).flatMap(([column, sign]) =>
      canBeSameCurrency(sign, String(currency))
        ? []
        : `Row ${number}, ${column}: ${otherCurrency(sign, String(currency))}`,
    ),
  );
}
