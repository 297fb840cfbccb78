import { groupBy } from '../grouping.ts';
import type { QuoteLine } from './quote.ts';

/** Outweighs all other fields together, since the consignee is what tells two lines of a product apart. */
const SAME_CONSIGNEE = 100;

/**
 * For each given line, the stored line that it is. A line is known by its id. Without one, it is the stored line of
 * the same product that is most like it, wherever that stands; of equals, the nearest.
 */
export function storedTwinsOf(given: readonly QuoteLine[], stored: readonly QuoteLine[]): (QuoteLine | undefined)[] {
  const byId = new Map(stored.map((line) => [line.id, line]));
  const twins = given.map(({ id }) => (id === null ? undefined : byId.get(id)));
  const taken = new Set(twins);
  const free = groupBy(
    stored.map(described).filter(({ line }) => !taken.has(line)),
    ({ line }) => line.product,
  );
  const pairs = given
    .map(described)
    .filter(({ line }) => line.id === null)
    .flatMap((one) =>
      (free.get(one.line.product) ?? []).map((other) => ({
        at: one.at,
        twin: other.line,
        likeness: likeness(one, other),
        distance: Math.abs(one.at - other.at),
      })),
    );
  pairs.sort((one, other) => other.likeness - one.likeness || one.distance - other.distance);
  for (const { at, twin } of pairs) {
    if (twins[at] || taken.has(twin)) continue;
    twins[at] = twin;
    taken.add(twin);
  }
  return twins;
}

interface Described {
  line: QuoteLine;
  at: number;
  values: [string, string][];
}

function described(line: QuoteLine, at: number): Described {
  const values = Object.entries(line).filter(([field]) => field !== 'id' && field !== 'finalConsignee');
  return { line, at, values: values.map(([field, value]): [string, string] => [field, JSON.stringify(value)]).sort() };
}

function likeness(one: Described, other: Described): number {
  const alike = one.values.filter(([, value], at) => value === other.values[at]?.[1]).length;
  if (one.line.finalConsignee === undefined) return alike;
  return alike + (one.line.finalConsignee === other.line.finalConsignee ? SAME_CONSIGNEE : -SAME_CONSIGNEE);
}
