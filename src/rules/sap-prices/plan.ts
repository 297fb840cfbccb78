import { addDays, earlierOf } from '../days.ts';
import { compareText } from '../grouping.ts';
import type { Term } from '../quotes/price-in-force.ts';
import { type Rate, rateInWords } from './rate.ts';
import type { WantedPrice } from './wanted.ts';

/** One period of a condition record that is not flagged as deleted. */
export interface HeldPrice extends Term {
  record: string;
  rate: Rate;
}

export type Removal<Held> = { action: 'shorten'; held: Held; until: string } | { action: 'withdraw'; held: Held };

/** A record to create, and what must make room just before. Without `create`, prices that simply end. */
export interface PriceChange<Held> {
  first: Removal<Held>[];
  create?: WantedPrice;
}

export interface PricePlan<Held> {
  changes: PriceChange<Held>[];
  /** With any, the changes are not to be made. */
  conflicts: { held: Held; wanted: WantedPrice }[];
}

export function overlaps(one: Term, other: Term): boolean {
  return one.from <= other.until && other.from <= one.until;
}

/**
 * What makes SAP's records of one combination equal the wanted prices, day by day. A record is never lengthened or
 * given another rate: it keeps the days that are right from its start, and new records cover the rest.
 */
export function planPrices<Held extends HeldPrice>(
  wanted: readonly WantedPrice[],
  { ours, others }: { ours: readonly Held[]; others: readonly Held[] },
  mayTakeOver: (other: Held) => boolean,
): PricePlan<Held> {
  const kept = ours.map((held) => ({ held, until: rightThrough(held, wanted) }));
  const inTheWay = others.flatMap((held) => {
    const first = wanted.find((period) => overlaps(period, held));
    return first ? { held, wanted: first } : [];
  });
  const removals = [
    ...kept,
    ...inTheWay.map(({ held, wanted: { from } }) => ({ held, until: addDays(from, -1) })),
  ].flatMap(({ held, until }): Removal<Held>[] => {
    if (until === held.until) return [];
    return [until < held.from ? { action: 'withdraw', held } : { action: 'shorten', held, until }];
  });
  const covered = kept
    .map(({ held, until }) => ({ from: held.from, until }))
    .filter(({ from, until }) => from <= until);
  const creations = wanted.flatMap((period) => uncovered(period, covered));
  const waitsFor = ({ held }: Removal<Held>): WantedPrice | undefined =>
    creations.find((period) => overlaps(period, held));
  const changes = [...creations, undefined].map((create) => ({
    create,
    first: removals.filter((each) => waitsFor(each) === create),
  }));
  return {
    changes: changes.filter(({ create, first }) => create || first.length > 0),
    conflicts: inTheWay.filter(({ held }) => !mayTakeOver(held)),
  };
}

/** The last day up to which the record has the wanted price without a break. The day before its first, if even that is wrong. */
function rightThrough(held: HeldPrice, wanted: readonly WantedPrice[]): string {
  let until = addDays(held.from, -1);
  for (const period of wanted) {
    const continues = period.from <= addDays(until, 1) && period.until > until;
    if (continues && rateInWords(period.rate) === rateInWords(held.rate)) until = earlierOf(period.until, held.until);
    if (until === held.until) break;
  }
  return until;
}

function uncovered(period: WantedPrice, covered: readonly Term[]): WantedPrice[] {
  const gaps: WantedPrice[] = [];
  let from = period.from;
  for (const term of covered
    .filter((each) => overlaps(each, period))
    .sort((one, other) => compareText(one.from, other.from))) {
    if (term.from > from) gaps.push({ ...period, from, until: addDays(term.from, -1) });
    if (term.until >= period.until) return gaps;
    from = addDays(term.until, 1);
  }
  return [...gaps, { ...period, from }];
}
