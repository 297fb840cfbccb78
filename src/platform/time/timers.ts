import { app } from '@azure/functions';
import { type Log, logFor, loggingFailure } from '../telemetry/log.ts';

export interface Timer<Services> {
  name: string;
  /** NCRONTAB, in UTC. */
  schedule: string;
  run(services: Services, log: Log): Promise<unknown>;
}

export function registerTimers<Services>(timers: readonly Timer<Services>[], services: Services): void {
  for (const { name, schedule, run } of timers) {
    app.timer(name, {
      schedule,
      handler: async (_timer, context) => {
        const log = logFor(context, context.invocationId);
        await loggingFailure(log, () => run(services, log));
      },
    });
  }
}
