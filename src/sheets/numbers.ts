import { decimal, plain } from '../rules/index.ts';

export type DecimalMark = 'point' | 'comma';

const SPELLINGS: Record<DecimalMark, RegExp> = {
  point: /^(\d*|[1-9]\d{0,2}([, '’])\d{3}(?:\2\d{3})*)(?:\.(\d+))?(?:e([+-]?\d{1,2}))?$/i,
  comma: /^(\d*|[1-9]\d{0,2}([. '’])\d{3}(?:\2\d{3})*)(?:,(\d+))?(?:e([+-]?\d{1,2}))?$/i,
};

/** The plain decimal that the text is under one convention, if it is one. */
export function numberIn(given: string, mark: DecimalMark): string | undefined {
  // NFKC turns the narrow and no-break spaces, and full-width digits, into plain ones.
  const text = given.normalize('NFKC').replace('−', '-');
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
