import * as z from 'zod';
import { distinctNames, isAmong, isoDate, sameText, text } from '../values.ts';

export const deputySchema = z
  .strictObject({ approver: text(), from: isoDate, to: isoDate, deputy: text() })
  .refine(({ from, to }) => from <= to, { path: ['to'], error: 'Expected a date on or after from' })
  .refine(({ approver, deputy }) => !sameText(approver, deputy), {
    path: ['deputy'],
    error: 'Expected someone other than the approver',
  });

export type Deputy = z.output<typeof deputySchema>;

function onDuty(deputies: readonly Deputy[], day: string): Deputy[] {
  return deputies.filter(({ from, to }) => from <= day && day <= to);
}

/** For whom the person stands in on that day. A deputy's own deputy does not. */
export function approversCoveredBy(person: string, deputies: readonly Deputy[], day: string): string[] {
  const rows = onDuty(deputies, day).filter(({ deputy }) => sameText(deputy, person));
  return distinctNames(rows.map(({ approver }) => approver));
}

export function deputiesOf(approvers: readonly string[], deputies: readonly Deputy[], day: string): string[] {
  const rows = onDuty(deputies, day).filter(({ approver }) => isAmong(approver, approvers));
  return distinctNames(rows.map(({ deputy }) => deputy));
}
