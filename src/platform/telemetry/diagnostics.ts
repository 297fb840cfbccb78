import * as z from 'zod';
import { Problem } from '../http/problem.ts';
import { Failure } from '../peers/failure.ts';
import type { Log } from './log.ts';

export const checkResultSchema = z.object({
  name: z.string(),
  status: z.enum(['ok', 'warning', 'failed']),
  detail: z.string(),
});

export type CheckResult = z.output<typeof checkResultSchema>;

/** One thing that an installation can have wrong. To throw is to fail. */
export interface Check {
  name: string;
  run(): Promise<Omit<CheckResult, 'name'>>;
}

export function passed(detail: string): Omit<CheckResult, 'name'> {
  return { status: 'ok', detail };
}

/** The first few of a list, for a message. */
export function someOf(items: readonly string[]): string {
  return items.slice(0, 5).join(', ') + (items.length > 5 ? ` and ${items.length - 5} more` : '');
}

export async function runChecks(all: readonly Check[], log: Log): Promise<{ ok: boolean; checks: CheckResult[] }> {
  const checks = await Promise.all(
    all.map(async ({ name, run }): Promise<CheckResult> => {
      try {
        return { name, ...(await run()) };
      } catch (error) {
        log.warn('check failed', { check: name, error });
        const isSafeToShow = error instanceof Failure || error instanceof Problem;
        const code = /^\w{1,60}$/.exec(String(Object(error).code ?? ''))?.[0] ?? 'an error';
        return {
          name,
          status: 'failed',
          detail: isSafeToShow ? error.message : `It ended in ${code}; the log has the cause.`,
        };
      }
    }),
  );
  return { ok: checks.every(({ status }) => status !== 'failed'), checks };
}
