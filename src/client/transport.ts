import { ApiError, isProblem, NoAnswerError } from './errors.ts';
import type { Prepared } from './request.ts';
import { mayRepeat, pause, retryAfterSeconds } from './retries.ts';

/** Asked before each request. `refresh` says that the app has just refused the token that it gave. */
export type TokenSource = (need: { refresh: boolean }) => string | undefined | Promise<string | undefined>;

export interface ClientOptions {
  /** Where the app is, as in https://qts.example.com. */
  url: string;
  token?: string | TokenSource;
  /** How often a request is sent again after Retry-After. 2 by default. */
  retries?: number;
  /** A longer Retry-After is not waited for. 30 by default. */
  longestWaitSeconds?: number;
  /** For each try. 240 by default, a little over the time after which Azure ends a request. */
  timeoutSeconds?: number;
}

export interface Received {
  status: number;
  headers: Headers;
  bytes: Uint8Array<ArrayBuffer>;
}

/** Answers a success, and throws for all else. */
export async function exchange(options: ClientOptions, request: Prepared): Promise<Received> {
  const { token: source, retries = 2, longestWaitSeconds = 30 } = options;
  const ask = async (refresh: boolean): Promise<string | undefined> =>
    typeof source === 'function' ? source({ refresh }) : source;
  for (let retried = 0; ; retried += 1) {
    const token = await ask(false);
    let received = await sendOnce(options, request, token);
    // The app checks the token before it does anything, so any request may go again with a new one.
    const renewed = received.status === 401 && (await ask(true));
    if (renewed && renewed !== token) received = await sendOnce(options, request, renewed);
    const { status, headers } = received;
    if (status >= 200 && status < 300) return received;
    const wait = retryAfterSeconds(headers);
    if (wait === undefined || wait > longestWaitSeconds || retried >= retries || !mayRepeat(request, status)) {
      const problem = jsonIn(received);
      throw new ApiError(status, isProblem(problem) ? problem : undefined, wait);
    }
    await pause(wait, request.signal);
  }
}

async function sendOnce(options: ClientOptions, request: Prepared, token: string | undefined): Promise<Received> {
  const { url, timeoutSeconds = 240 } = options;
  const { method, path, query, body, signal } = request;
  const headers = new Headers(request.headers);
  if (token) headers.set('Authorization', bearer(token));
  const timeout = AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000));
  try {
    const response = await fetch(`${url}${path}${query.size > 0 ? `?${query}` : ''}`, {
      ...{ method, headers, body },
      // The app never redirects, and a body is for the app alone.
      redirect: 'manual',
      signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
    });
    return { status: response.status, headers: response.headers, bytes: new Uint8Array(await response.arrayBuffer()) };
  } catch (error) {
    signal?.throwIfAborted();
    throw new NoAnswerError(url, error);
  }
}

/** Checked here, since the error that fetch gives for a bad header quotes it. */
function bearer(token: string): string {
  if (!/^[!-~]+$/.test(token.trim())) throw new Error('The token has characters that no token has. Check it.');
  return `Bearer ${token.trim()}`;
}

export function jsonIn({ bytes }: Received): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}
