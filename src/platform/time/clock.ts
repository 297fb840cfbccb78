import { app } from '@azure/functions';
import { lazy } from '../scheduling/lazy.ts';

/** Business time. The local host can move it; token checks and caches keep real time. */
export interface Clock {
  now(): Date;
  /** YYYY-MM-DD, in the business time zone. */
  today(): string;
  /** The date and the time of day in the business time zone. */
  wallTime(instant: Date): { date: string; time: string };
  /** The millisecond of a date, or a date and time, in the business time zone. */
  instantOf(wallTime: string): number;
}

export function businessClock(now: () => Date, timeZone: string): Clock {
  const digits = '2-digit';
  const calendar = lazy(
    () =>
      new Intl.DateTimeFormat('en', {
        ...{ timeZone, hourCycle: 'h23', year: 'numeric', month: digits, day: digits },
        ...{ hour: digits, minute: digits, second: digits },
      }),
  );
  const wallTime: Clock['wallTime'] = (instant) => {
    // Loading the zones' data is a twentieth of a cold start.
    if (timeZone === 'UTC')
      return { date: instant.toISOString().slice(0, 10), time: instant.toISOString().slice(11, 19) };
    const at = Object.fromEntries(
      calendar()
        .formatToParts(instant)
        .map(({ type, value }) => [type, value]),
    );
    return { date: `${at.year}-${at.month}-${at.day}`, time: `${at.hour}:${at.minute}:${at.second}` };
  };
  const offsetAt = (instant: number): number => {
    const { date, time } = wallTime(new Date(instant));
    return Date.parse(`${date}T${time}Z`) - instant || 0;
  };
  return {
    now,
    wallTime,
    today: () => wallTime(now()).date,
    instantOf(given) {
      // The offset when it is that time in UTC may not be the offset when it is that time in the zone, so look twice.
      const asUtc = Date.parse(given.includes('T') ? `${given}Z` : given);
      const second = Math.floor(asUtc / 1000) * 1000;
      return timeZone === 'UTC' ? asUtc : asUtc - offsetAt(second - offsetAt(second));
    },
  };
}

/** Real time, unless the host hands over a clock of its own at start-up. Azure's does not, and no setting can. */
export function hostTime(): () => Date {
  let now = (): Date => new Date();
  app.hook.appStart(({ hookData }) => {
    if (typeof hookData.businessTime === 'function') now = hookData.businessTime as () => Date;
  });
  return () => now();
}
