import { compareText, groupBy } from '../rules/index.ts';
import type { Sale } from './history.ts';
import { type Exact, ONE } from './money.ts';
import type { Rate } from './rates.ts';

/** The currency or unit of a run, and how a sale is brought to it. */
export interface Measure {
  name: string | null;
  rateOf(sale: Sale): Exact | undefined;
  lacking(sale: Sale): string;
}

/** The usual currency or unit, unless more rows can be brought to the file's commonest. A file that names none is in one. */
export function measureOf(
  sales: readonly Sale[],
  kind: 'currency' | 'unit',
  asked: string | undefined,
  usual: string,
  rate: Rate,
): Measure {
  const named = [...groupBy(sales, (sale) => sale[kind])].filter(([name]) => name);
  const [commonest] =
    named.sort(([name, rows], [rival, theirs]) => theirs.length - rows.length || compareText(name, rival))[0] ?? [];
  if (!commonest) return { name: asked ?? null, rateOf: () => ONE, lacking: () => '' };
  const reach = (to: string): number => sales.filter((sale) => rate(sale[kind], to, sale.product)).length;
  const name = asked ?? (commonest === usual || reach(usual) >= reach(commonest) ? usual : commonest);
  return {
    name,
    rateOf: (sale) => rate(sale[kind], name, sale.product),
    lacking: (sale) => (sale[kind] ? `${sale[kind].slice(0, 6)} to ${name}` : `no ${kind}`),
  };
}
