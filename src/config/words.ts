import { documentNumber } from '../rules/index.ts';

const MOST_WORDS = 12;
/** Letters that Unicode does not take apart into a plain letter and an accent. */
const SPELLED: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ı: 'i', þ: 'th' };

/** Text as it is searched: word by word, without case, accents, apostrophes or the leading zeros of numbers. */
export function wordsOf(text: string): string[] {
  const folded = text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]|['’]/g, '')
    .replace(/[^ -~]/g, (letter) => SPELLED[letter] ?? letter);
  const words = folded.match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return [...new Set(words.map(documentNumber))].slice(0, MOST_WORDS);
}

/** Whether each word of the query starts a word of the text. */
export function hasWordsStarting(text: string, query: string): boolean {
  const [words, starts] = [wordsOf(text), wordsOf(query)];
  return starts.length > 0 && starts.every((start) => words.some((word) => word.startsWith(start)));
}
