import { Client, NoAnswerError } from '../client/index.ts';
import { isHttpsOrLoopback, isLoopback } from '../platform/peers/urls.ts';
import { azureCliToken, localTokenPath } from './token.ts';

export interface Connection {
  url: string;
  token?: string;
  resource?: string;
}

const LOCAL_TIMEOUT_MS = 30_000;

export function connect({ url, token, resource }: Connection): Client {
  if (!isHttpsOrLoopback(url)) throw new Error('--url must be an https URL, or http on this machine.');
  const signIn = async (): Promise<string> => {
    if (!isLoopback(url) || resource) return azureCliToken(resource);
    const local = await askLocal(api, localTokenPath());
    if (local === undefined) throw new Error(`${api.url} issues no local tokens. Give --token.`);
    return local;
  };
  // A long wait for a job can outlast a token.
  let latest: Promise<string> | undefined;
  const signedIn = ({ refresh }: { refresh: boolean }): Promise<string> => {
    if (refresh || !latest) latest = signIn();
    return latest;
  };
  const api: Client = new Client({ url, token: token || signedIn });
  return api;
}

/** A route of the local runtime, which is no part of the API; undefined where the app has none. */
export async function askLocal({ url }: Client, path: string, request: RequestInit = {}): Promise<string | undefined> {
  try {
    const signal = AbortSignal.timeout(LOCAL_TIMEOUT_MS);
    const response = await fetch(url + path, { ...request, redirect: 'manual', signal });
    const text = await response.text();
    return response.ok ? text : undefined;
  } catch (error) {
    throw new NoAnswerError(url, error);
  }
}
