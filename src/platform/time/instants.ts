/** Instants are stored as ISO text in UTC, so they compare as text. */
export function after(now: Date, seconds: number): string {
  return new Date(now.getTime() + seconds * 1000).toISOString();
}

export function daysBefore(now: Date, days: number): string {
  return after(now, -days * 86_400);
}
