import { compareText } from '../rules/index.ts';
import { type Exact, ONE } from './money.ts';
import type { Rate } from './rates.ts';
import type { Sales } from './sales.ts';

/** The currency or unit of a run, and how a sale is brought to it. */
export interface Measure {
  name: string | null;
  rateOf(sales: Sales, at: number): Exact | undefined;
  lacking(sales: Sales, at: number): string;
}

/** The usual currency or unit, unless more rows can be brought to the file's commonest. A file that names none is in one. */
export function measureOf(
  rows: Iterable<readonly [Sales, number]>,
  kind: 'currency' | 'unit',
  asked: string | undefined,
  usual: string,
  rate: Rate,
): Measure {
  const nameIn = ({ columns }: Sales, at: number): string => columns.text(kind).at(at);
  const productIn = ({ columns }: Sales, at: number): string => columns.text('product').at(at);
  const counts = new Map<string, Map<string, number>>();
  for (const [sales, at] of rows) {
    const byProduct = counts.get(nameIn(sales, at)) ?? new Map<string, number>();
    const product = productIn(sales, at);
    counts.set(nameIn(sales, at), byProduct.set(product, (byProduct.get(product) ?? 0) + 1));
  }
  const rowsWhere = (matches: (name: string, product: string) => unknown): number =>
    [...counts]
      .flatMap(([name, byProduct]) => [...byProduct].filter(([product]) => matches(name, product)))
      .reduce((total, [, count]) => total + count, 0);
  const [commonest] = [...counts]
    .filter(([name]) => name)
    .map(([name, byProduct]) => ({ name, count: [...byProduct.values()].reduce((total, count) => total + count) }))
    .sort((one, other) => other.count - one.count || compareText(one.name, other.name));
  if (!commonest) return { name: asked ?? null, rateOf: () => ONE, lacking: () => '' };
  const reach = (to: string): number => rowsWhere((from, product) => rate(from, to, product));
  const name = asked ?? (commonest.name === usual || reach(usual) >= reach(commonest.name) ? usual : commonest.name);
  return {
    name,
    rateOf: (sales, at) => rate(nameIn(sales, at), name, productIn(sales, at)),
    lacking: (sales, at) => (nameIn(sales, at) ? `${nameIn(sales, at).slice(0, 6)} to ${name}` : `no ${kind}`),
  };
}
