import { compareText } from '../rules/index.ts';

export const caseless = (text: string): string => text.normalize('NFKC').toLowerCase();

/** Gives texts with the same key one spelling: the longest, and of those the first in code order. */
export function spellingOf(texts: Iterable<string>, keyOf: (text: string) => string): (text: string) => string {
  const given = [...new Set(texts)].sort((one, other) => one.length - other.length || compareText(other, one));
  const chosen = new Map(given.map((text) => [keyOf(text), text]));
  const spellings = new Map(given.map((text) => [text, chosen.get(keyOf(text))]));
  return (text) => spellings.get(text) ?? text;
}
