import { ApiError, NoAnswerError } from '../client/index.ts';
import { messageOf } from '../platform/http/problem.ts';

/** Why a command has ended, and what to do about it. */
export function describeFailure(error: unknown): string[] {
  if (error instanceof NoAnswerError) return [`${error.message} Start the app with "qts start", or check --url.`];
  if (!(error instanceof ApiError)) return messageOf(error).split('\n');
  if (!error.problem) return [`${error.message} Check --url.`];
  const faults = error.errors.map(({ path, message }) => `  ${/^Row \d/.test(message) ? '' : `${path}: `}${message}`);
  return [`${error.message} (${error.status} ${error.code})`, ...faults];
}
