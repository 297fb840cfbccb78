import type { Answer } from '../../client/index.ts';

type Message = Answer<'GET /api/ops/messages/{id}'>;

/** Where a message stands, and why, in one line. */
export function describeMessage({ id, key, status, error, reason, detail, nextAttemptAt }: Message): string {
  const code = error?.code ?? reason;
  const next = status === 'retrying' && `Next attempt: ${nextAttemptAt}.`;
  const words = [error?.message, detail, next].filter(Boolean).join(' ');
  return `${id}${key ? ` (${key})` : ''} is ${status}${code ? `, ${code}` : ''}. ${words}`.trim();
}
