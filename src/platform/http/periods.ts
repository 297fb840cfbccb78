import * as z from 'zod';
import { addDays } from '../../rules/index.ts';
import { descending } from '../storage/keys.ts';
import type { RowRange } from '../storage/table.ts';
import type { Clock } from '../time/clock.ts';

const moment = z.union([z.iso.date(), z.iso.datetime({ offset: true })], {
  error: 'Expected a date such as 2027-03-01, or a time such as 2027-03-01T02:00:00Z',
});

/** Query fields for a period. Both ends count, and a date is the whole of that business day. */
export const periodFields = { from: moment.optional(), to: moment.optional() };

export interface Period {
  from?: string | undefined;
  to?: string | undefined;
  cursor?: string | undefined;
}

/** The rows of a period, on a list that is sorted by `descending` time. */
export function newestFirstWithin({ from, to, cursor = '' }: Period, clock: Clock): RowRange {
  const isDate = (given: string): boolean => !given.includes('T');
  const first = from && (isDate(from) ? clock.instantOf(from) : Date.parse(from));
  const last = to && (isDate(to) ? clock.instantOf(addDays(to, 1)) - 1 : Date.parse(to));
  const newest = typeof last === 'number' ? descending(Math.max(last, 0)) : '';
  return { after: cursor > newest ? cursor : newest, before: first && first > 0 ? descending(first - 1) : undefined };
}
