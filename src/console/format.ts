export function count(value: number): string {
  return value.toLocaleString('en');
}

export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

/** Groups the digits of an exact decimal without making a float of it. */
export function amount(value: string | null | undefined): string | undefined {
  return value?.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** In the reader's time zone. */
export function moment(at: string | null | undefined): string | undefined {
  return at ? new Date(at).toLocaleString('sv') : undefined;
}

export function duration(seconds: number): string {
  const units = [
    ['day', 86_400],
    ['hour', 3600],
    ['minute', 60],
  ] as const;
  const [unit, size] = units.find(([, length]) => seconds >= length) ?? ['second', 1];
  return counted(Math.floor(seconds / size), unit);
}

/** From salesOrganization or pending_approval to words. */
export function inWords(name: string): string {
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|[_-]/g, ' ').toLowerCase();
  const spelled = words.replace(/\b(id|url|api|sap|edi|prs|moq|duns|fx)\b/g, (letters) => letters.toUpperCase());
  return spelled.charAt(0).toUpperCase() + spelled.slice(1);
}

export function who({ by, via }: { by: string; via: string | null }): string {
  return via ? `${by}, through ${via}` : by;
}

export function percent(value: number | null | undefined): string | undefined {
  return value === null || value === undefined ? undefined : `${value.toFixed(1)}%`;
}

/** With both places of its cents. */
export function money(value: string): string | undefined {
  const [whole, cents = ''] = value.split('.');
  return amount(`${whole}.${cents.padEnd(2, '0')}`);
}

/** As in 9.40 EUR/kg. */
export function price(
  value: string | null | undefined,
  currency?: string | null,
  unit?: string | null,
): string | undefined {
  return value
    ? `${money(value)}${currency ? `\u00a0${currency}` : ''}${currency && unit ? `/${unit}` : ''}`
    : undefined;
}

export function quantity(value: string | null | undefined, unit?: string | null): string | undefined {
  return value ? `${amount(value)}${unit ? `\u00a0${unit}` : ''}` : undefined;
}

/** A sum of money, to the cent. */
export function total(value: string | null | undefined, currency: string): string | undefined {
  const cents = { minimumFractionDigits: 2, maximumFractionDigits: 2 };
  // Given as text, the figure is rounded exactly.
  return value ? `${new Intl.NumberFormat('en', cents).format(value as `${number}`)}\u00a0${currency}` : undefined;
}

export function addDays(day: string, days: number): string {
  return new Date(Date.parse(day) + days * 86_400_000).toISOString().slice(0, 10);
}

/** The last day of a year that starts on this one. */
export function yearFrom(day: string): string {
  const date = new Date(day);
  date.setUTCFullYear(date.getUTCFullYear() + 1);
  return addDays(date.toISOString(), -1);
}
