import { Cron } from 'croner';
import { Problem } from '../../platform/http/problem.ts';
import type { Handler } from '../server.ts';
import type { HostedFunction } from './worker.ts';

const TIMER = { json: JSON.stringify({ Schedule: { AdjustForDST: false }, ScheduleStatus: null, IsPastDue: false }) };

/** Runs timers on their schedules, by real time in UTC and never two of one at once. Answers how to stop them. */
export function scheduleTimers(functions: readonly HostedFunction[]): () => void {
  const jobs = functions
    // A function logs its own failure, and Azure does not retry it either.
    .map(
      (hosted) =>
        new Cron(
          hosted.trigger.schedule ?? '',
          { timezone: 'UTC', protect: true, catch: true },
          async () => void (await hosted.invoke(TIMER)),
        ),
    );
  return () => {
    for (const job of jobs) job.stop();
  };
}

/** Like Azure it answers 202, whatever comes of the run. Unlike Azure, only once the run has ended. */
export function runTimerOnRequest(functions: readonly HostedFunction[]): Handler {
  const timers = functions.filter(({ trigger }) => trigger.type === 'timerTrigger');
  return async ({ method, url }) => {
    const name = /^\/admin\/functions\/([^/]+)$/.exec(url.pathname)?.[1];
    if (method !== 'POST' || !name) return undefined;
    const timer = timers.find((each) => each.name.toLowerCase() === name.toLowerCase());
    if (!timer) throw new Problem(404, 'NOT_FOUND', `The timers are ${timers.map((each) => each.name).join(', ')}.`);
    await timer.invoke(TIMER).catch(() => undefined);
    return { status: 202 };
  };
}
