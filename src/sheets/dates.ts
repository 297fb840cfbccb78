export type DateOrder = 'dmy' | 'mdy';

const MONTHS = [
  'january',
  'february',
  'march',
  'april',
  'may',
  'june',
  'july',
  'august',
  'september',
  'october',
  'november',
  'december',
];
const TIME = /[T ]\s*(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s*([AP]M)?\s*(Z|[+-]\d\d:?\d\d)?$/i;
const DAY_MS = 86_400_000;

/** SAP writes these for "no date". */
export function isEmptyDate(text: string): boolean {
  return /^(00[./]00[./]0000|0000-?00-?00)$/.test(text);
}

/** The text as YYYY-MM-DD, with its time and zone if it has them. `order` matters only where day and month could swap. */
export function momentIn(given: string, order: DateOrder): string | undefined {
  const text = given.length <= 60 ? given.normalize('NFKC') : '';
  // Five digits, or SAP's open end of 31 December 9999.
  if (/^([1-9]\d{4}|2958465)([.,]\d+)?$/.test(text)) return momentOfSerial(Number(text.replace(',', '.')), false);
  const time = TIME.exec(text);
  const date = dateOf(partsOf(text.slice(0, time?.index).replace(/,?\s*$/, ''), order));
  if (!time || !date) return date;
  const [, hours = '', minutes = '', seconds = '00', fraction, half, zone = ''] = time;
  const hour = half ? (Number(hours) % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : Number(hours);
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  const offset = zone.toUpperCase().replace(/(\d\d):?(\d\d)/, '$1:$2');
  return `${date}T${String(hour).padStart(2, '0')}:${minutes}:${seconds}${fraction ? `.${fraction}` : ''}${offset}`;
}

/** A workbook counts days. Numbers that no business date has are refused, since they are probably not dates. */
export function momentOfSerial(serial: number, from1904: boolean): string | undefined {
  if (serial < 10_000 || serial >= 2_958_466) return undefined;
  // 202606 would be a day of the year 2454.
  if (/^(19[7-9]|20\d)\d(0[1-9]|1[0-2])$/.test(String(serial))) return undefined;
  const start = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30);
  return new Date(start + Math.round(serial * DAY_MS)).toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, '');
}

type Parts = (string | number | undefined)[];

/** Year, month and day. */
function partsOf(text: string, order: DateOrder): Parts {
  const match = (pattern: RegExp): string[] | undefined => pattern.exec(text)?.slice(1);
  const month = (name = ''): number => MONTHS.findIndex((each) => each.startsWith(name.toLowerCase())) + 1;
  const yearFirst = match(/^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/) ?? match(/^((?:19|20|21|99)\d\d)(\d\d)(\d\d)$/);
  if (yearFirst) return yearFirst;
  const dotted = match(/^(\d\d?)\.(\d\d?)\.(\d{4}|\d\d)$/);
  if (dotted) return dotted.reverse();
  const named = match(/^(\d\d?)[- ]([a-z]{3,9})\.?[- ](\d{4}|\d\d)$/i);
  if (named) return [named[2], month(named[1]), named[0]];
  const american = match(/^([a-z]{3,9})\.? (\d\d?),? (\d{4})$/i);
  if (american) return [american[2], month(american[0]), american[1]];
  const [one, two, year] = match(/^(\d\d?)\/(\d\d?)\/(\d{4}|\d\d)$/) ?? match(/^(\d\d?)-(\d\d?)-(\d{4})$/) ?? [];
  return order === 'dmy' ? [year, two, one] : [year, one, two];
}

function dateOf([year, month, day]: Parts): string | undefined {
  // 99 may be 1999, 2099 or SAP's 9999.
  if (String(year).length === 2 && Number(year) >= 70) return undefined;
  const pad = (part: Parts[number]): string => String(part).padStart(2, '0');
  const date = `${String(year).padStart(4, '20')}-${pad(month)}-${pad(day)}`;
  const time = Date.parse(date);
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(date) ? date : undefined;
}
