import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';

const TRACEPARENT = /^00-(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}-[\da-f]{2}$/;
const current = new AsyncLocalStorage<string>();

/** The first that is a W3C traceparent; with none, that of a new trace. */
export function traceparentFrom(...candidates: readonly (string | null | undefined)[]): string {
  const given = candidates.find((candidate) => TRACEPARENT.test(candidate ?? ''));
  // Unlike randomBytes, this draws on a pool.
  const hex = (): string => randomUUID().replaceAll('-', '');
  return given ?? `00-${hex()}-${hex().slice(16)}-01`;
}

export function traceIdOf(traceparent: string): string {
  return traceparent.slice(3, 35);
}

/** Every call to a peer that the work makes, however deep, carries this trace. */
export function inTrace<Result>(traceparent: string, work: () => Result): Result {
  return current.run(traceparent, work);
}

export function traceHeaders(): Record<string, string> {
  const traceparent = current.getStore();
  return traceparent ? { traceparent } : {};
}
