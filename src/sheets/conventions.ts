import { Problem } from '../platform/problem.ts';

export interface Sighting {
  row: number;
  column: string;
  text: string;
}

interface Choice<Convention> {
  /** The query parameter that settles it. */
  option: string;
  between: readonly [Convention, Convention];
  read(text: string, convention: Convention): string | undefined;
}

/**
 * A reader for texts that follow one of two conventions. Texts that fit only one are the evidence. A text that fits
 * both, with different results, is read only if that evidence points one way.
 */
export function settle<Convention extends string>(
  { option, between, read }: Choice<Convention>,
  sightings: Iterable<Sighting>,
  given: Convention | undefined,
): (text: string) => string | undefined {
  if (given) return (text) => read(text, given);
  const [one, other] = between;
  const evidence = new Set<Convention>();
  let doubtful: Sighting | undefined;
  for (const sighting of sightings) {
    const [first, second] = [read(sighting.text, one), read(sighting.text, other)];
    if (first === second) continue;
    if (first !== undefined && second !== undefined) doubtful ??= sighting;
    else evidence.add(first === undefined ? other : one);
  }
  if (doubtful && evidence.size !== 1) {
    const { row, column, text } = doubtful;
    const detail = `Row ${row}, ${column} is "${text}", which can be ${read(text, one)} or ${read(text, other)}, and the file does not settle which. Say so with ${option}=${one} or ${option}=${other}.`;
    throw new Problem(400, 'AMBIGUOUS_FILE', detail, { members: { option } });
  }
  const [first, second] = evidence.has(one) ? [one, other] : [other, one];
  return (text) => read(text, first) ?? read(text, second);
}
