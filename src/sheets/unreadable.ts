import { type Fault, Problem } from '../platform/http/problem.ts';

export function unreadable(detail: string, errors?: readonly Fault[]): Problem {
  return new Problem(400, 'UNREADABLE_FILE', detail, { errors });
}

export function tooManyRows(mostRows: number): Problem {
  return new Problem(422, 'TOO_MANY_ROWS', `A file holds at most ${mostRows} rows. Send it in parts.`);
}

export const MOST_COLUMNS: number = 1000;

export function tooManyColumns(): Problem {
  return unreadable(`A sheet has over ${MOST_COLUMNS} columns. Remove those that are not needed.`);
}

/** A cell that is not what its column needs. */
export class BadCell {
  constructor(readonly expected: string) {}
}
