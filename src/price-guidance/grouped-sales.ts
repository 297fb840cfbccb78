import { Dictionary } from '../platform/storage/columns.ts';
import { compareText, documentNumber } from '../rules/index.ts';
import type { Sales } from './sales.ts';
import { spellingOf } from './spellings.ts';

export type Row = readonly [Sales, number];

const [PART_STEP, CUSTOMER_STEP] = [2 ** 20, 2 ** 26];

/**
 * The rows of each customer and product, by product and then customer. An id is the same with or without leading zeros.
 * Rows are chained by number, since millions of them would not fit as objects.
 */
export function* byCpc(
  parts: readonly Sales[],
  rows: Iterable<Row>,
): Iterable<{ customer: string; product: string; rows: Row[] }> {
  const idsOf = (field: string): { ids: string[]; rankOf(row: Row): number } => {
    const given = parts.flatMap(({ columns }) => columns.text(field).values);
    const spell = spellingOf(given, documentNumber);
    const ranks = new Dictionary();
    for (const id of [...new Set(given.map(spell))].sort(compareText)) ranks.codeOf(id);
    return { ids: ranks.values, rankOf: ([{ columns }, at]) => ranks.codeOf(spell(columns.text(field).at(at))) };
  };
  const [customers, products] = [idsOf('customer'), idsOf('product')];
  const chains = new Map(parts.map((sales, at) => [sales, { at, before: new Uint32Array(sales.columns.rows) }]));
  const lastOf = new Map<number, number>();
  for (const row of rows) {
    const [key, chain] = [products.rankOf(row) * CUSTOMER_STEP + customers.rankOf(row), chains.get(row[0])];
    if (!chain) continue;
    chain.before[row[1]] = lastOf.get(key) ?? 0;
    lastOf.set(key, 1 + chain.at * PART_STEP + row[1]);
  }
  for (const key of Float64Array.from(lastOf.keys()).sort()) {
    const found: Row[] = [];
    for (let link = lastOf.get(key) ?? 0; link > 0; ) {
      const [sales, at] = [parts[Math.floor((link - 1) / PART_STEP)] as Sales, (link - 1) % PART_STEP];
      found.push([sales, at]);
      link = chains.get(sales)?.before[at] ?? 0;
    }
    yield {
      customer: customers.ids[key % CUSTOMER_STEP] ?? '',
      product: products.ids[Math.floor(key / CUSTOMER_STEP)] ?? '',
      rows: found.reverse(),
    };
  }
}
