import { app } from '@azure/functions';

/** Business time. The local host can move it; token checks and caches keep real time. */
export interface Clock {
  now(): Date;
}

export function businessClock(source: () => Date): Clock {
  return { now: source };
}

/** Real time, unless the host hands over a clock of its own at start-up. Azure's does not, and no setting can. */
export function hostTime(): () => Date {
  let now = (): Date => new Date();
  app.hook.appStart(({ hookData }) => {
    if (typeof hookData.businessTime === 'function') now = hookData.businessTime as () => Date;
  });
  return () => now();
}
