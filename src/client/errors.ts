import type { Schemas } from './contract.ts';

export type Problem = Schemas['Problem'];

/** The app said no, or something in front of it did. */
export class ApiError extends Error {
  override readonly name: string = 'ApiError';
  /** Stable: branch on this. It is UNEXPECTED_ANSWER where the answer was not the app's own. */
  readonly code: string;
  /** Every field or row at fault. */
  readonly errors: Problem['errors'];

  constructor(
    readonly status: number,
    readonly problem?: Problem,
    /** What Retry-After asked for, if the client has not waited for it. */
    readonly retryAfterSeconds?: number,
  ) {
    super(problem?.detail ?? `The server answered ${status}, and not as Quote to Ship would.`);
    this.code = problem?.code ?? 'UNEXPECTED_ANSWER';
    this.errors = problem?.errors ?? [];
  }
}

/** No whole answer came, so the request may or may not have been carried out. */
export class NoAnswerError extends Error {
  override readonly name: string = 'NoAnswerError';
  /** Such as ECONNREFUSED or TimeoutError. */
  readonly reason: string;

  constructor(url: string, cause: unknown) {
    const reason = String(Object(Object(cause).cause).code ?? Object(cause).name);
    super(`No answer from ${url} (${reason}).`, { cause });
    this.reason = reason;
  }
}

export function isProblem(value: unknown): value is Problem {
  const { code, detail, errors } = Object(value);
  return typeof code === 'string' && typeof detail === 'string' && Array.isArray(errors);
}
