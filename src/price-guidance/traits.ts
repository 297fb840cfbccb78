import { compareText, groupBy } from '../rules/index.ts';
import { folded } from '../sheets/header.ts';
import type { Row } from './grouped-sales.ts';
import { type Exact, totalOf } from './money.ts';
import { FACTS, type Sales } from './sales.ts';
import { caseless, spellingOf } from './spellings.ts';

/** What a file without the column calls its one family. */
const ONE_FAMILY = 'All products';

/** Reads a sale's FACTS and then the run's levers. Values that differ only in case get one spelling. */
export function traitReader(parts: readonly Sales[], levers: readonly string[]): (row: Row) => readonly string[] {
  const lists = parts.map((sales) => {
    const own = sales.levers.map(folded);
    const places = levers.map((lever) => own.indexOf(folded(lever)));
    return sales.columns.text('traits').values.map((json) => {
      const [family, ...given]: string[] = JSON.parse(json);
      const [facts, values] = [given.slice(0, FACTS.length - 1), given.slice(FACTS.length - 1)];
      return [family || ONE_FAMILY, ...facts, ...places.map((place) => values[place] ?? '')];
    });
  });
  const all = lists.flat();
  for (let at = 0; at < FACTS.length + levers.length; at++) {
    const spell = spellingOf(
      all.map((traits) => traits[at] ?? ''),
      caseless,
    );
    for (const traits of all) traits[at] = spell(traits[at] ?? '');
  }
  const byPart = new Map(parts.map((sales, at) => [sales, lists[at]]));
  return ([sales, at]) => byPart.get(sales)?.[sales.columns.text('traits').codes[at] ?? 0] ?? [];
}

/** Where a CPC's sales differ in a trait, the value with most of the volume. A blank counts only if there is no other. */
export function prevailingTraits(sales: readonly { traits: readonly string[]; volume: Exact }[]): readonly string[] {
  const first = sales[0]?.traits ?? [];
  if (sales.every(({ traits }) => traits === first || traits.every((trait, at) => trait === first[at]))) return first;
  return first.map((_, at) => {
    const shares = [...groupBy(sales, ({ traits }) => traits[at] ?? '')]
      .filter(([value]) => value)
      .map(([value, members]) => ({ value, volume: totalOf(members.map(({ volume }) => volume)) }));
    shares.sort((one, other) => other.volume.cmp(one.volume) || compareText(one.value, other.value));
    return shares[0]?.value ?? '';
  });
}
