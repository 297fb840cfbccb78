import { createHash } from 'node:crypto';

/** Sorts before every other character of a key, so that keys sort part by part. */
const END_OF_PART = '!';
/** Sorts after anything that keyOf can put behind a prefix. */
export const PAST_EVERY_KEY: string = '~~~~';
const LONGEST_PART = 120;
const KEPT_OF_LONG_PART = 86;
const LONGEST_KEY = 512;

function escaped(text: string): string {
  return text.replace(/[^\w.-]/g, (unit) => `~${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function encodePart(text: string): string {
  const part = escaped(text);
  if (part.length <= LONGEST_PART) return part;
  return `${part.slice(0, KEPT_OF_LONG_PART)}~~${createHash('sha256').update(part).digest('hex').slice(0, 32)}`;
}

/**
 * A partition or row key for any texts; four parts always fit. Records hold their own ids.
 * The key of some parts is a prefix of the key of those parts and more.
 */
export function keyOf(...parts: readonly string[]): string {
  return parts.map((part) => encodePart(part) + END_OF_PART).join('');
}

/** A prefix of every key whose first part starts with the text. */
export function keyStartingWith(text: string): string {
  return escaped(text).slice(0, KEPT_OF_LONG_PART);
}

/** The key of the first parts of a key. */
export function firstParts(key: string, count: number): string {
  return key
    .split(END_OF_PART)
    .slice(0, -1)
    .slice(0, count)
    .map((part) => part + END_OF_PART)
    .join('');
}

/** For naming a row that cannot be read. A long part comes back cut short. */
export function partsOf(key: string): string[] {
  const unescaped = (part: string): string =>
    part.replace(/~([\da-f]{4})/g, (_, unit: string) => String.fromCharCode(Number.parseInt(unit, 16)));
  return key
    .split(END_OF_PART)
    .slice(0, -1)
    .map((part) => unescaped(part.replace(/~~.*/, '…')));
}

export function isKey(key: string): boolean {
  return key.length <= LONGEST_KEY && /^[\w.~!-]+$/.test(key);
}

/** A key part for a count or a time in milliseconds, lowest first. */
export function ascending(count: number): string {
  return String(count).padStart(16, '0');
}

/** Likewise, highest first: storage sorts only upwards. */
export function descending(count: number): string {
  return ascending(Number.MAX_SAFE_INTEGER - count);
}
