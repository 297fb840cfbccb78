import { Problem } from '../platform/http/problem.ts';
import { yearsBefore } from '../rules/index.ts';
import { placeOf, type Sales } from './sales.ts';

/** One mistyped year would leave out all other sales, and replace the unit's guidance with next to nothing. */
export function lastDateOf(parts: readonly Sales[], today: string): string {
  const last =
    parts
      .flatMap(({ columns }) => columns.text('date').values)
      .sort()
      .at(-1) ?? today;
  const since = yearsBefore(last, 1);
  if (since <= today) return last;
  let [all, within, first] = [0, 0, ''];
  for (const sales of parts) {
    const dates = sales.columns.text('date');
    all += sales.columns.rows;
    for (let at = 0; at < sales.columns.rows; at++) {
      if (dates.at(at) <= since) continue;
      within += 1;
      first ||= `Row ${placeOf(sales, at)} is dated ${dates.at(at)}`;
    }
  }
  if (within >= all / 2) return last;
  throw new Problem(422, 'AS_OF_REQUIRED', `${first}, long after today and most other rows. Correct it, or give asOf.`);
}
