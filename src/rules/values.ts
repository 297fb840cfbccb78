import * as z from 'zod';
import { decimal, plain } from './decimal.ts';

function expecting(what: string): { error: (issue: { input?: unknown }) => string } {
  return { error: ({ input }) => (input === undefined || input === null ? `Required: ${what}` : `Expected ${what}`) };
}

function trimmed(longest: number): z.ZodString {
  return z.string(expecting('text')).trim().normalize().max(longest, `Expected at most ${longest} characters`);
}

export function text(longest = 255): z.ZodString {
  return trimmed(longest).min(1, 'Required: text that is not blank');
}

/** Blank means none. */
export function nullableText(longest = 255): z.ZodNullable<z.ZodString> {
  return trimmed(longest)
    .nullable()
    .overwrite((value) => value || null);
}

export function optionalText(longest = 255): z.ZodDefault<z.ZodNullable<z.ZodString>> {
  return nullableText(longest).default(null);
}

export const LONGEST_IDENTIFIER: number = 128;
export const identifier = text(LONGEST_IDENTIFIER);
export const optionalIdentifier = optionalText(LONGEST_IDENTIFIER);

export const isoDate = z.iso.date({ ...expecting('a date of the calendar, written YYYY-MM-DD'), abort: true });

/** As far as money and quantities go. */
export const DECIMAL: RegExp = /^-?\d{1,18}(\.\d{1,20})?$/;
const PLAIN_ALREADY = /^[1-9]\d*(\.\d*[1-9])?$/;
const A_DECIMAL =
  'a decimal such as 1200.50, with no thousands separator and at most 18 digits before the point and 20 after';

/** Money or a quantity as it arrives. The result is its one plain spelling. */
export const signedDecimal = z
  .union([z.string(), z.number()], expecting(A_DECIMAL))
  .transform((value, context) => {
    const written = typeof value === 'number' ? plain(decimal(String(value))) : value.trim();
    if (DECIMAL.test(written)) return PLAIN_ALREADY.test(written) ? written : plain(decimal(written));
    context.addIssue({ code: 'custom', message: `Expected ${A_DECIMAL}`, continue: false });
    return z.NEVER;
  })
  .meta({ format: 'decimal', description: 'An exact decimal', examples: ['1200.50'] });

export const unsignedDecimal = signedDecimal.refine((value) => !value.startsWith('-'), 'Expected zero or more');

export const positiveDecimal = signedDecimal.refine((value) => !/^(-|0$)/.test(value), 'Expected more than zero');

/** Money or a quantity as it leaves. */
export const decimalText = z.string().meta({ description: 'An exact decimal', examples: ['1200.5'] });

/** As Excel writes them in its languages, and as people type them. */
const YES = 'true yes y 1 x wahr ja j vrai oui vero si sì sí verdadero verdadeiro sim waar prawda tak sant sand'.split(
  ' ',
);
const NO = 'false no n 0 falsch nein faux non falso não nao onwaar nee fałsz nie falskt falsk nej'.split(' ');

export const flag = z.union(
  [z.boolean(), z.stringbool({ truthy: YES, falsy: [...NO, ''] })],
  expecting('true or false (yes/no, 1/0 and X/blank also do)'),
);

/** For codes and sign-in names, which people type in any case. */
export function sameText(one: string | null, other: string | null): boolean {
  return one !== null && other !== null && one.toLowerCase() === other.toLowerCase();
}

export function isAmong(name: string | null, names: readonly string[]): boolean {
  return names.some((each) => sameText(each, name));
}

/** Each name once, as it is first spelt. */
export function distinctNames(names: readonly string[]): string[] {
  return names.filter((name, at) => !isAmong(name, names.slice(0, at)));
}

/** A typed name, such as a region or an end use, as it is matched: without case or spacing. */
export function folded(name: string): string {
  return name.replace(/\s+/g, '').toLowerCase();
}

/** The rows that have the name. If some spell it exactly so, only those. */
export function named<Row>(rows: readonly Row[], nameOf: (row: Row) => string, name: string): Row[] {
  const exact = rows.filter((row) => nameOf(row) === name);
  return exact.length > 0 ? exact : rows.filter((row) => folded(nameOf(row)) === folded(name));
}

/** For comparing with other dates only: from a leap day it is a 29 February that may not exist. */
export function yearsBefore(date: string, years: number): string {
  return String(Number(date.slice(0, 4)) - years).padStart(4, '0') + date.slice(4);
}
