import * as z from 'zod';
import { decimal, PLAIN_NUMBER } from '../decimal.ts';
import { isIndicator, isNumberField, layoutOf, type RecipeField, type RecipeTable, wordsIn } from './catalogue.ts';
import { isSet } from './extract.ts';
import type { RecipeRow } from './structure.ts';
import type { LoadRow } from './transformation.ts';

export const RECIPE_RULES = [
  'UNREADABLE_ROW',
  'TYPE',
  'LENGTH',
  'REQUIRED',
  'CONDITIONAL',
  'LIMITS',
  'MAPPING_MISSING',
  'NO_PARENT',
  'DUPLICATE_KEY',
  'RELATED_RECIPE_HELD_BACK',
  'NEGATIVE',
  'CYCLE',
] as const;

export interface Breach {
  field: string;
  rule: (typeof RECIPE_RULES)[number];
  message: string;
}

interface Subject {
  values: LoadRow;
  source: RecipeRow['row'];
  recipeUnits: readonly string[];
  /** As the source names them. */
  setUpActivities: readonly string[];
}

interface Condition {
  table: RecipeTable;
  when: string;
  holds(subject: Subject): boolean;
  requires: readonly string[];
}

const ACTIVITIES = wordsIn('LAR01 LAR02 LAR03 LAR04 LAR05 LAR06');

function ifSet(fields: string, requires: string): Condition {
  const names = wordsIn(fields);
  const holds = ({ values }: Subject): boolean => names.some((name) => isSet(values[name]));
  return { table: 'PLPO', when: `${names.join(' or ')} is set`, holds, requires: wordsIn(requires) };
}

export const CONDITIONS: readonly Condition[] = [
  {
    table: 'PLPO',
    when: "the operation's unit differs from the recipe's",
    holds: ({ values: { MEINH }, recipeUnits }) => recipeUnits.some((unit) => unit && MEINH && unit !== MEINH),
    requires: ['UMREN', 'UMREZ', 'BMVRG'],
  },
  ...[1, 2, 3, 4, 5, 6].map((n) => ifSet(`LAR0${n}`, `VGE0${n} VGW0${n}`)),
  ifSet('UEKAN UEMUS', 'ZEIMU'),
  ifSet('UEMUS', 'ZMINU'),
  {
    table: 'PLPO',
    when: 'an activity is one that recipe-sources names for setting up',
    holds: ({ source, setUpActivities }) =>
      setUpActivities.some((activity) => ACTIVITIES.some((field) => source.get(field).toUpperCase() === activity)),
    requires: ['RFGRP', 'RFSCH'],
  },
  {
    ...ifSet('USR00 USR01 USR02 USR03 USR04 USR05 USR06 USR07 USR08 USR09 USR10 USR11', 'SLWID'),
    when: 'a user field is set',
  },
  ...[4, 5, 6, 7].map((n) => ifSet(`USR0${n}`, `USE0${n}`)),
  ifSet('SPMUS', 'SPLIM ZMINB'),
  ifSet('FRDLB', 'LIFNR PLIFZ PREIS PEINH SAKTO EKORG EKGRP'),
  ifSet('PREIS', 'WAERS'),
  {
    table: 'PLMK',
    when: 'TOLERWEIOB or TOLERWEIUN is set in the source',
    holds: ({ source }) => ['TOLERWEIOB', 'TOLERWEIUN'].some((field) => isSet(source.get(field))),
    requires: ['TOLERWAB', 'TOLERWBIS'],
  },
];

/** Lower and upper. */
export const LIMITS: Readonly<Partial<Record<RecipeTable, readonly (readonly [string, string])[]>>> = {
  PLKO: [
    ['LOSVN', 'LOSBS'],
    ['DATUV', 'VALID_TO'],
  ],
  PLPO: [['DATUV', 'DATUB']],
  PLAB: [['DATUV', 'VALID_TO']],
  PLMK: [
    ['TOLERANZUN', 'TOLERANZOB'],
    ['PLAUSIUNTE', 'PLAUSIOBEN'],
    ['TOLERWAB', 'TOLERWBIS'],
  ],
};

/** The flags by which SAP tells a limit of zero from no limit. */
const NOT_INITIAL: Partial<Record<string, string>> = {
  TOLERANZUN: 'TOLUNNI',
  TOLERANZOB: 'TOLOBNI',
  PLAUSIUNTE: 'PLAUSIUNNI',
  PLAUSIOBEN: 'PLAUSIOBNI',
};

/** An inspection's values, and the time between two phases. */
const MAY_BE_NEGATIVE = wordsIn('SOLLWERT TOLERANZOB TOLERANZUN PLAUSIOBEN PLAUSIUNTE DAUER DAUERMAX');

/** SAP divides by these, so zero is no value. */
const DIVISORS = ['BMSCH', 'UMREN', 'UMREZ', 'PEINH', 'SPLIM'];

function isMissing(field: string, value: string | undefined): boolean {
  return !value || (value === '0' && DIVISORS.includes(field));
}

/** What is wrong with a row's own values. */
export function checkFields(table: RecipeTable, subject: Subject): Breach[] {
  const { values } = subject;
  const breaches: Breach[] = [];
  for (const field of layoutOf(table).loaded) {
    const { name, requirement } = field;
    const value = values[name];
    if (name === 'ARBID' && !value && values.ARBPL) continue;
    const breach = value && checkValue(field, value);
    if (breach) breaches.push({ field: name, ...breach });
    else if ((requirement === 'required' || requirement === 'link') && isMissing(name, value) && !isIndicator(field))
      breaches.push({ field: name, rule: 'REQUIRED', message: value ? 'It cannot be zero.' : 'It is required.' });
  }
  for (const { when, requires } of CONDITIONS.filter((each) => each.table === table && each.holds(subject))) {
    for (const field of requires.filter((name) => isMissing(name, values[name])))
      breaches.push({ field, rule: 'CONDITIONAL', message: `It is required, since ${when}.` });
  }
  for (const [lower, upper] of LIMITS[table] ?? []) {
    const isWellFormed = !breaches.some(({ field }) => field === lower || field === upper);
    if (isWellFormed && passes(limitOf(subject, lower), limitOf(subject, upper)))
      breaches.push({ field: lower, rule: 'LIMITS', message: `It must not pass ${upper}, which is ${values[upper]}.` });
  }
  return breaches;
}

function checkValue(field: RecipeField, value: string): Omit<Breach, 'field'> | undefined {
  const { type, length, name } = field;
  const expected = (rule: Breach['rule'], what: string): Omit<Breach, 'field'> => ({
    rule,
    message: `Expected ${what}.`,
  });
  if (type === 'DATS') return z.regexes.date.test(value) ? undefined : expected('TYPE', 'a date');
  if (type === 'NUMC' && !/^\d+$/.test(value)) return expected('TYPE', 'digits only');
  if (type === 'INT' && !(/^\d+$/.test(value) && Number(value) <= 255))
    return expected('TYPE', 'a whole number up to 255');
  if (isNumberField(field)) {
    if (!PLAIN_NUMBER.test(value)) return expected('TYPE', 'a number');
    if (value.startsWith('-') && !MAY_BE_NEGATIVE.includes(name)) return expected('NEGATIVE', 'zero or more');
    const isLong = type !== 'FLTP' && value.length > length && value.replace(/^-?0?|\./g, '').length > length;
    return isLong ? expected('LENGTH', `at most ${length} digits`) : undefined;
  }
  // A group whose number is too long is given another.
  const isLong = value.length > length && name !== 'PLNNR' && name !== 'PLNRN';
  return isLong ? expected('LENGTH', `at most ${length} characters`) : undefined;
}

function limitOf({ values, source }: Subject, field: string): string | undefined {
  const flag = NOT_INITIAL[field];
  const isZeroMeant = flag !== undefined && (!source.places.has(flag) || values[flag]);
  return isSet(values[field]) || isZeroMeant ? values[field] : undefined;
}

function passes(lower: string | undefined, upper: string | undefined): boolean {
  if (!lower || !upper) return false;
  return PLAIN_NUMBER.test(lower) ? decimal(lower).gt(upper) : lower > upper;
}
