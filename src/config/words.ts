import { documentNumber } from '../rules/index.ts';

const MOST_WORDS = 12;

/** Text as it is searched: word by word, without case, accents or the leading zeros of numbers. */
export function wordsOf(text: string): string[] {
  const folded = text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase()
    .replaceAll('ß', 'ss');
  const words = folded.match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return [...new Set(words.map(documentNumber))].slice(0, MOST_WORDS);
}
