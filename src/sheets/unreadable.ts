import { type Fault, Problem } from '../platform/http/problem.ts';

export function unreadable(detail: string, errors?: readonly Fault[]): Problem {
  return new Problem(400, 'UNREADABLE_FILE', detail, { errors });
}

export function refuseOldWorkbook(bytes: Uint8Array): void {
  if (Buffer.from(bytes.subarray(0, 4)).toString('hex') !== 'd0cf11e0') return;
  throw unreadable(
    'This is an old .xls workbook, or one with a password. Save it as "Excel Workbook (.xlsx)" with no password.',
  );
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
