import { jsonOrUndefined } from '../platform/http/json.ts';
import type { Page } from '../platform/http/paging.ts';
import { problemSchema } from '../platform/http/problem.ts';
import { isHttpsOrLoopback, isLoopback } from '../platform/peers/urls.ts';
import { lazy } from '../platform/scheduling/lazy.ts';
import { azureCliToken, localTokenPath } from './token.ts';

export interface Connection {
  url: string;
  token?: string;
  resource?: string;
}

export interface Call {
  query?: Record<string, string | number | boolean | null | undefined>;
  /** Bytes go as they are, anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
}

/** The app said no. */
export class Refused extends Error {
  constructor(
    message: string,
    readonly faults: readonly string[] = [],
    readonly problem?: unknown,
  ) {
    super(message);
  }
}

/** A little over the time after which Azure ends a request. */
const TIMEOUT_MS = 240_000;

/** The HTTP API. Answers are taken to be what its OpenAPI document says. */
export class Api {
  private readonly url: string;
  private readonly token: () => Promise<string>;

  constructor({ url, token, resource }: Connection) {
    if (!isHttpsOrLoopback(url)) throw new Error('--url must be an https URL, or http on this machine.');
    this.url = url.replace(/(\/api)?\/*$/, '');
    this.token = lazy(async () => {
      if (token && !/^[!-~]+$/.test(token.trim()))
        throw new Error('The token has characters that no token has. Check --token or QTS_TOKEN.');
      if (token) return token.trim();
      if (!isLoopback(url) || resource) return azureCliToken(resource);
      const local = await this.local(localTokenPath());
      if (local === undefined) throw new Error(`${this.url} issues no local tokens. Give --token.`);
      return local;
    });
  }

  /** A route of the local runtime; undefined where the app has none. */
  async local(path: string, request: RequestInit = {}): Promise<string | undefined> {
    const { status, bytes } = await this.send(path, request);
    return status < 300 ? bytes.toString() : undefined;
  }

  async bytes(method: string, path: string, { query = {}, body, headers }: Call = {}): Promise<Buffer> {
    const given = Object.entries(query).flatMap(([name, value]) =>
      value === undefined || value === null ? [] : [[name, String(value)] as [string, string]],
    );
    const isJson = body !== undefined && !(body instanceof Uint8Array);
    const { status, bytes } = await this.send(`/api/${path}?${new URLSearchParams(given)}`, {
      method,
      headers: {
        Authorization: `Bearer ${await this.token()}`,
        ...(isJson && { 'Content-Type': 'application/json' }),
        ...headers,
      },
      body: isJson ? JSON.stringify(body) : body,
    });
    if (status < 300) return bytes;
    const problem = problemSchema.safeParse(jsonOrUndefined(bytes.toString())).data;
    if (!problem) throw new Refused(`${this.url} answered ${status}, and not as Quote to Ship would. Check --url.`);
    const faults = problem.errors.map(({ path: at, message }) =>
      /^Row \d/.test(message) ? message : `${at}: ${message}`,
    );
    throw new Refused(`${problem.detail} (${status} ${problem.code})`, faults, problem);
  }

  async json<Answer>(method: string, path: string, call?: Call): Promise<Answer> {
    const answer = jsonOrUndefined((await this.bytes(method, path, call)).toString());
    if (answer === undefined) throw new Error(`${this.url} did not answer with JSON. Check --url.`);
    return answer as Answer;
  }

  /** The pages of a list, each fetched when it is needed. */
  async *pages<Answer extends Page<unknown>>(
    method: string,
    path: string,
    query: Call['query'],
  ): AsyncIterable<Answer> {
    let cursor: string | null = null;
    do {
      const page: Answer = await this.json(method, path, { query: { ...query, cursor } });
      yield page;
      cursor = page.next;
    } while (cursor);
  }

  async list<Item>(
    method: string,
    path: string,
    query?: Call['query'],
    most = Number.POSITIVE_INFINITY,
  ): Promise<Item[]> {
    const items: Item[] = [];
    for await (const page of this.pages<Page<Item>>(method, path, { ...query, limit: Math.min(most, 1000) })) {
      if (items.push(...page.items) >= most) break;
    }
    return items.slice(0, most);
  }

  private async send(path: string, request: RequestInit): Promise<{ status: number; bytes: Buffer }> {
    try {
      const response = await fetch(this.url + path, {
        ...request,
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      return { status: response.status, bytes: Buffer.from(await response.arrayBuffer()) };
    } catch (error) {
      const cause = Object(Object(error).cause).code ?? Object(error).name;
      throw new Error(`No answer from ${this.url} (${cause}). Start the app with "qts start", or check --url.`);
    }
  }
}
