import { groupBy } from '../grouping.ts';
import { joined } from './extract.ts';
import type { RecipeRow } from './structure.ts';

interface Link {
  each: RecipeRow;
  from: string;
  to: string;
}

/** The relationships by which a phase would have to wait for itself. */
export function inCycles(relationships: readonly RecipeRow[]): RecipeRow[] {
  const links = relationships.flatMap((each) => {
    const {
      row,
      recipes: [own],
      related,
      dangling,
    } = each;
    if (!own || !related || dangling) return [];
    const [from, to] = [
      joined(String(own.header.number), row.get('PLNKN')),
      joined(String(related.header.number), row.get('KNNRN')),
    ];
    return { each, from, to };
  });
  return withoutLooseEnds(withoutLooseEnds(links, 'from', 'to'), 'to', 'from').map(({ each }) => each);
}

/** Takes away, again and again, the links that start where no other ends. */
function withoutLooseEnds(links: readonly Link[], start: 'from' | 'to', end: 'from' | 'to'): Link[] {
  const leaving = groupBy(links, (link) => link[start]);
  const arriving = new Map<string, number>();
  for (const link of links) arriving.set(link[end], (arriving.get(link[end]) ?? 0) + 1);
  const loose = new Set([...leaving.keys()].filter((node) => !arriving.has(node)));
  for (const node of loose) {
    for (const link of leaving.get(node) ?? []) {
      const left = (arriving.get(link[end]) ?? 0) - 1;
      arriving.set(link[end], left);
      if (left === 0) loose.add(link[end]);
    }
  }
  return links.filter((link) => !loose.has(link[start]));
}
