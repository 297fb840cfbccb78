import { Problem } from '../platform/http/problem.ts';
import { remembering } from './remembering.ts';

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
): { read(text: string): string | undefined; settled?: Convention | undefined } {
  if (given) return { read: (text) => read(text, given), settled: given };
  const [one, other] = between;
  const evidence = new Set<Convention>();
  let doubtful: Sighting | undefined;
  const readBothWays = remembering((text: string) => [read(text, one), read(text, other)]);
  for (const sighting of sightings) {
    const [first, second] = readBothWays(sighting.text);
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
  return { read: (text) => read(text, first) ?? read(text, second), settled: evidence.size === 1 ? first : undefined };
}
