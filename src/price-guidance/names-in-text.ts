export const CONFIDENTIAL: string = 'Confidential';

const WORD = /[\p{L}\p{N}]+/gu;
const LEGAL_FORMS = new Set(
  'ab ag as bv co company corp corporation gmbh inc kg limited llc ltd nv oy plc sa sarl sas se spa srl'.split(' '),
);
/** Anything shorter is found in too many texts by chance. */
const SHORTEST_NAME = 3;

export function wordsIn(text: string): string[] {
  return text.normalize('NFKC').toLowerCase().match(WORD) ?? [];
}

/** Hides each name wherever it stands as whole words: in any case, spacing and punctuation, with or without its legal form. */
export function maskerOf(names: Iterable<string>): (text: string) => string {
  const keys = new Set<string>();
  let longest = 0;
  for (const name of names) {
    const words = wordsIn(name);
    const bare = words.slice(0, words.findLastIndex((word) => word.length > 1 && !LEGAL_FORMS.has(word)) + 1);
    for (const key of [words.join(''), bare.join('')]) if (key.length >= SHORTEST_NAME) keys.add(key);
    longest = Math.max(longest, words.join('').length);
  }
  if (keys.size === 0) return (text) => text;
  return (text) => {
    const words = Array.from(text.matchAll(WORD), ({ 0: word, index }) => ({
      key: wordsIn(word).join(''),
      start: index,
      end: index + word.length,
    }));
    let [shown, done] = ['', 0];
    for (const [at, { start }] of words.entries()) {
      if (start < done) continue;
      let [key, end] = ['', 0];
      for (const word of words.slice(at)) {
        key += word.key;
        if (key.length > longest) break;
        if (keys.has(key)) end = word.end;
      }
      if (end > 0) [shown, done] = [shown + text.slice(done, start) + CONFIDENTIAL, end];
    }
    return shown + text.slice(done);
  };
}
