import type { NumberCell } from './grid.ts';

export type Style = Omit<NumberCell, 'number'>;
export const PLAIN: Style = { shownAs: 'plain', format: undefined };

/** How a number format shows a number. One that is built in has only its id. */
export function styleOf(id: number, format: string | undefined): Style {
  // An underscore leaves room for the next character, and an asterisk repeats it.
  const code = format?.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]|general/gi, '');
  const isBuiltInDate =
    (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
  if (code === undefined ? isBuiltInDate : /[dmyhs]/i.test(code)) return { ...PLAIN, shownAs: 'date' };
  if (code === undefined ? id === 9 || id === 10 : code.includes('%')) return { ...PLAIN, shownAs: 'percent' };
  // The built-in formats for General, 0, #,##0 and text. We know no other by its id, and so cannot show it.
  const isAsItIs = format === undefined ? [0, 1, 3, 49].includes(id || 0) : /^(general|@|#|0|#,##0)$/i.test(format);
  return isAsItIs ? PLAIN : { ...PLAIN, format: format ?? '?' };
}
