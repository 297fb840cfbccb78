import { setTimeout as sleep } from 'node:timers/promises';
import { complain } from './output.ts';

/** Asks until the answer is final, more slowly as time passes; after `seconds`, it answers what it has. */
export async function poll<Found>(
  ask: () => Promise<Found>,
  isFinal: (answer: Found) => boolean,
  seconds = Number.POSITIVE_INFINITY,
): Promise<Found> {
  const deadline = performance.now() + seconds * 1000;
  for (let pause = 100; ; pause = Math.min(pause * 1.5, 1000)) {
    const answer = await ask();
    if (isFinal(answer) || performance.now() > deadline) return answer;
    await sleep(pause);
  }
}

export function isUnderWay(status: string | null): boolean {
  return status === 'queued' || status === 'processing';
}

export const SECONDS_FOR_AN_ATTEMPT: number = 120;

/** A message or an order, once its next attempt has ended. */
export function attempted<Found extends { status: string }>(read: () => Promise<Found>): Promise<Found> {
  return poll(read, ({ status }) => !isUnderWay(status), SECONDS_FOR_AN_ATTEMPT);
}

interface JobState {
  status: string;
  error: { code: string; message: string } | null;
}

/** A job once it has ended. It says when the job is held up by a fault that is being retried. */
export function ended<Job extends JobState>(
  id: string,
  read: () => Promise<Job>,
  watch?: (job: Job) => void,
): Promise<Job> {
  let told: string | undefined;
  const ask = async (): Promise<Job> => {
    const job = await read();
    watch?.(job);
    if (job.status === 'running' && job.error && job.error.code !== told)
      complain(`${job.error.message} ${id} goes on trying, even if you stop waiting.`);
    told = job.error?.code;
    return job;
  };
  return poll(ask, ({ status }) => status !== 'running');
}
