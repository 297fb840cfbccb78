import { Columns, Dictionary, Texts } from '../platform/storage/columns.ts';

/** What describes a CPC without being a price lever by itself. */
export const FACTS = [
  'family',
  'customerName',
  'customerGroup',
  'shipTo',
  'shipToName',
  'salesRep',
  'region',
  'segment',
  'marketCluster',
] as const;

export const SALE_TEXTS = ['date', 'customer', 'product', 'currency', 'unit'] as const;
const SALE_NUMBERS = ['row', 'volume', 'value'] as const;

/** One row of a history. A figure keeps 15 significant digits, as in Excel. */
export type Sale = Record<(typeof SALE_TEXTS)[number], string> &
  Record<(typeof SALE_NUMBERS)[number], number> & {
    /** Its FACTS, and then its levers. */
    traits: string[];
  };

/** The rows of one file. A sale's traits stand in one column, as a JSON array, since many rows share them. */
export interface Sales {
  /** The name under which it is stored, if it is. */
  part?: string;
  levers: readonly string[];
  columns: Columns;
}

export class SalesWriter {
  private rows = 0;
  private readonly texts;
  private readonly numbers;

  constructor(
    mostRows: number,
    private readonly levers: readonly string[],
  ) {
    this.texts = [...SALE_TEXTS, 'traits' as const].map((name) => ({
      name,
      dictionary: new Dictionary(),
      codes: new Uint32Array(mostRows),
    }));
    this.numbers = SALE_NUMBERS.map((name) => ({ name, values: new Float64Array(mostRows) }));
  }

  add(sale: Sale): void {
    for (const { name, dictionary, codes } of this.texts)
      codes[this.rows] = dictionary.codeOf(name === 'traits' ? JSON.stringify(sale.traits) : sale[name]);
    for (const { name, values } of this.numbers) values[this.rows] = sale[name];
    this.rows += 1;
  }

  finish(): Sales {
    const { rows, levers } = this;
    const texts = this.texts.map(({ name, dictionary, codes }) => [
      name,
      Texts.of(rows, (row) => dictionary.values[codes[row] ?? 0] ?? ''),
    ]);
    const numbers = this.numbers.map(({ name, values }) => [name, values.subarray(0, rows)]);
    return { levers, columns: new Columns(rows, Object.fromEntries(texts), Object.fromEntries(numbers)) };
  }
}

/** Where a sale stands, for a message. */
export function placeOf({ part, columns }: Sales, at: number): string {
  return `${columns.number('row', at)}${part === undefined ? '' : ` of ${part}`}`;
}
