import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { type Problem, unavailable } from '../http/problem.ts';

/** Someone else wrote first: the row exists already, or its ETag has moved on. Nothing was written. */
export class Conflict extends Error {
  override readonly name: string = 'Conflict';
}

/** For a `catch` that takes a Conflict for an answer, and passes anything else on. */
export function ifConflict<Answer>(answer: Answer): (error: unknown) => Answer {
  return (error) => {
    if (error instanceof Conflict) return answer;
    throw error;
  };
}

const MOST_ATTEMPTS = 40;

/** Runs a read-decide-write again, from the read, until no other writer gets in between. */
export async function retryOnConflict<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Conflict)) throw error;
      if (tries === MOST_ATTEMPTS) throw unavailable('BUSY', 'Too many changes at once. Try again shortly.', error);
      await sleep(Math.random() * Math.min(10 * 2 ** tries, 500));
    }
  }
}

const answerSchema = z.object({ statusCode: z.number() });

/** The status that storage answered with, if it answered at all. */
export function statusOf(error: unknown): number | undefined {
  return answerSchema.safeParse(error).data?.statusCode;
}

/** A 400 is a fault of ours, which no retry cures. Anything else is storage being out of reach. */
export function storageFault(error: unknown): Problem | Error {
  if (statusOf(error) === 400) return new Error('Storage refused a request as malformed', { cause: error });
  return unavailable('STORAGE_UNAVAILABLE', 'Storage is not answering. Send the same request again shortly.', error);
}

/** The options of every storage call, so that none can hang. */
export function inTime(): { abortSignal: AbortSignal } {
  return { abortSignal: AbortSignal.timeout(30_000) };
}

/** Makes a write to a container or queue, creating that first if the write finds it missing. */
export async function creatingIfMissing(
  resource: { createIfNotExists(options: ReturnType<typeof inTime>): Promise<unknown> },
  write: () => Promise<unknown>,
): Promise<void> {
  try {
    await write().catch(async (error: unknown) => {
      if (statusOf(error) !== 404) throw error;
      await resource.createIfNotExists(inTime());
      await write();
    });
  } catch (error) {
    throw storageFault(error);
  }
}

export function absentOrFault(error: unknown): undefined {
  if (statusOf(error) !== 404) throw storageFault(error);
  return undefined;
}
