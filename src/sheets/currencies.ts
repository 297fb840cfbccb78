import { lazy } from '../platform/scheduling/lazy.ts';

/** The currencies that each sign can stand for. */
const SIGNS: Record<string, RegExp> = {
  '€': /^EUR$/,
  $: /^(USD|CAD|AUD|NZD|SGD|HKD|TWD|MXN|ARS|CLP|COP|BRL)$/,
  US$: /^USD$/,
  R$: /^BRL$/,
  '£': /^(GBP|EGP)$/,
  '¥': /^(JPY|CNY)$/,
  '₹': /^INR$/,
  '₩': /^KRW$/,
  '₺': /^TRY$/,
  zł: /^PLN$/,
  Kč: /^CZK$/,
  Ft: /^HUF$/,
  kr: /^(SEK|NOK|DKK|ISK)$/,
  Fr: /^CHF$/,
};
const ANY = `${Object.keys(SIGNS).join('|').replaceAll('$', '\\$')}|[A-Z]{3}`;
const AROUND = new RegExp(`^([(+-]?)\\s*(${ANY})\\.?\\s*([^A-Za-z]+)$|^([^A-Za-z]+?)\\s*(${ANY})\\.?([)-]?)$`);
const codes = lazy(() => new Set(Intl.supportedValuesOf('currency')));

const isCurrency = (sign: string | undefined): sign is string =>
  sign !== undefined && (sign in SIGNS || codes().has(sign));

/** An amount such as `10,80 €` or `(USD 5)`, taken apart. */
export function amountIn(text: string): { number: string; sign: string | undefined } {
  const [, start = '', before, rest = '', number = '', after, end = ''] =
    (text.length <= 60 && AROUND.exec(text)) || [];
  const sign = before ?? after;
  return isCurrency(sign) ? { number: start + rest + number + end, sign } : { number: text, sign: undefined };
}

/** The currency that a number format shows, as in `#,##0.00 [$€-407]` or `"USD" 0.00`. */
export function signOfFormat(format: string): string | undefined {
  const shown = format.replace(/;.*|[_*].|\[[^$][^\]]*\]/g, '').replace(/\[\$([^\]-]*)[^\]]*\]/g, '$1');
  const sign = shown.replace(/["\\#0?,.()\s-]/g, '');
  return isCurrency(sign) ? sign : undefined;
}

/** Each may be a sign or a code. */
export function canBeSameCurrency(sign: string, currency: string): boolean {
  const [one, other] = [sign.toUpperCase(), currency.toUpperCase()];
  return one === other || (SIGNS[sign]?.test(other) ?? false) || (SIGNS[currency]?.test(one) ?? false);
}

export function otherCurrency(sign: string, currency: string): string {
  return `It is shown in ${sign}, and its currency is ${currency}. Correct one of the two`;
}
