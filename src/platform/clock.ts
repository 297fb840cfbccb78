import { app } from '@azure/functions';

/** Business time. The local host can move it; token checks and caches keep real time. */
export interface Clock {
  now(): Date;
  /** YYYY-MM-DD, in the business time zone. */
  today(): string;
}

export function businessClock(now: () => Date, timeZone: string): Clock {
  const calendar = new Intl.DateTimeFormat('en', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' });
  return {
    now,
    today() {
      const parts = Object.fromEntries(calendar.formatToParts(now()).map(({ type, value }) => [type, value]));
      return `${parts.year}-${parts.month}-${parts.day}`;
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
