import { decimal, plain } from '../rules/index.ts';

export type DecimalMark = 'point' | 'comma';

const SPELLINGS: Record<DecimalMark, RegExp> = {
  point: /^(\d*|[1-9]\d{0,2}([, '’])\d{3}(?:\2\d{3})*)(?:\.(\d+))?(?:e([+-]?\d{1,2}))?$/i,
  comma: /^(\d*|[1-9]\d{0,2}([. '’])\d{3}(?:\2\d{3})*)(?:,(\d+))?(?:e([+-]?\d{1,2}))?$/i,
};

/** The plain decimal that the text is under one convention, if it is one. */
export function numberIn(given: string, mark: DecimalMark): string | undefined {
  // Only spaces and full-width signs are made plain: the same done to a raised 3 would turn 10³ into 103.
  const text = given
    .replace(/[\s\uff01-\uff5e]/g, (sign) => sign.normalize('NFKC'))
    .replace('−', '-')
    .replace(/^\(\s*([^+-]+?)\s*\)$/, '-$1');
  const unsigned = text.replace(/^[+-]\s*|\s*-$/, '');
  const [, whole, , fraction, exponent = '0'] = (text.length <= 60 && SPELLINGS[mark].exec(unsigned)) || [];
  if (!whole && !fraction) return undefined;
  const sign = /^-|-$/.test(text) ? '-' : '';
  return plain(decimal(`${sign}${whole?.replace(/\D/g, '') || '0'}.${fraction ?? '0'}e${exponent}`));
}

/** A workbook's number without the noise of binary fractions: Excel itself keeps 15 digits. */
export function shownNumber(number: number): string {
  return plain(decimal(number.toPrecision(15)));
}

/** 1.125 could be read as a thousand and more; 1.1250 cannot. */
export function unambiguous(number: string): string {
  return /^-?[1-9]\d{0,2}\.\d{3}$/.test(number) ? `${number}0` : number;
}

/** A whole number as a format of zeros and fixed text shows it, such as "B"000\-00. Undefined for any other format. */
export function formattedId(number: number, format: string): string | undefined {
  const section = format.replace(/;.*|_.|\[[^\]]*\]/g, '');
  const tokens: string[] = section.match(/"[^"]*"|\\.|./g) ?? [];
  if (
    !Number.isInteger(number) ||
    number < 0 ||
    !tokens.includes('0') ||
    tokens.some((token) => /^[^0 ()-]$/.test(token))
  )
    return undefined;
  const places = tokens.filter((token) => token === '0').length;
  const digits = [...String(number).padStart(places, '0')];
  // The first zero takes the digits for which there is no other.
  let taken = digits.length - places + 1;
  const shown = tokens.map((token) => {
    if (token !== '0') return token.replace(/^["\\]|"$/g, '');
    const part = digits.splice(0, taken).join('');
    taken = 1;
    return part;
  });
  return shown.join('').trim();
}
