const DAY_MS = 86_400_000;

/** Dates are `YYYY-MM-DD`, so they compare as text. */
export function addDays(date: string, days: number): string {
  return new Date(Date.parse(date) + days * DAY_MS).toISOString().replace(/T.*/, '');
}

/** Both days count. Zero if the last is before the first. */
export function daysFromTo(first: string, last: string): number {
  return Math.max(0, (Date.parse(last) - Date.parse(first)) / DAY_MS + 1);
}

export function earlierOf(one: string, other: string): string {
  return one < other ? one : other;
}

export function laterOf(one: string, other: string): string {
  return one > other ? one : other;
}
