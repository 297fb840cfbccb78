import type { Prepared } from './request.ts';

/** A 503 can come after the work was done, so only what does no harm twice is sent again. A 429 comes before it. */
export function mayRepeat({ method, query, headers }: Prepared, status: number): boolean {
  if (status !== 503) return status === 429;
  return method === 'GET' || query.get('dryRun') === 'true' || Boolean(headers.get('Idempotency-Key'));
}

/** Retry-After has seconds or a date. */
export function retryAfterSeconds(headers: Headers): number | undefined {
  const value = headers.get('Retry-After') ?? '';
  const seconds = /^\d+$/.test(value) ? Number(value) : Math.ceil((Date.parse(value) - Date.now()) / 1000);
  return Number.isNaN(seconds) ? undefined : Math.max(seconds, 0);
}

export function pause(seconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener('abort', abort);
      resolve();
    }, seconds * 1000);
    signal?.addEventListener('abort', abort, { once: true });
  });
}
