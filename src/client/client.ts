import type { Answer, CallArguments, Item, ListRoute, Page, Route, Unreadable } from './contract.ts';
import { ApiError } from './errors.ts';
import { type AnyCall, prepare } from './request.ts';
import { type ClientOptions, exchange, jsonIn, type Received } from './transport.ts';

export interface Reply<Data> {
  data: Data;
  status: number;
  /** For If-Match, where the route has one. */
  etag: string | undefined;
  headers: Headers;
}

export interface Download {
  name: string | undefined;
  mediaType: string;
  bytes: Uint8Array<ArrayBuffer>;
  /** Names the first few rows that the file lacks, because they could not be read. */
  leftOut: string | undefined;
}

export interface List<Each> {
  items: Each[];
  unreadable: Unreadable[];
}

const LARGEST_PAGE = 1000;

/** The HTTP API. Answers are taken to be what its OpenAPI document says. */
export class Client {
  readonly url: string;
  // Private at run time too, so that logging a client does not show its token.
  readonly #options: ClientOptions;

  constructor(options: ClientOptions) {
    const { protocol, username, password } = URL.canParse(options.url) ? new URL(options.url) : new URL('about:blank');
    if (!/^https?:$/.test(protocol) || username || password)
      throw new Error('The url must be like https://qts.example.com, with no user or password in it.');
    this.url = options.url.replace(/(\/api)?\/*$/, '');
    this.#options = { ...options, url: this.url };
  }

  /** A route's answer. */
  async call<R extends Route>(route: R, ...call: CallArguments<R>): Promise<Answer<R>> {
    return (await this.send(route, ...call)).data;
  }

  /** A route's answer, with its status, ETag and headers. */
  async send<R extends Route>(route: R, ...[call]: CallArguments<R>): Promise<Reply<Answer<R>>> {
    const received = await this.#exchange(route, call);
    const { status, headers } = received;
    return { data: dataIn(received) as Answer<R>, status, etag: headers.get('ETag') ?? undefined, headers };
  }

  /** A route's answer as a file. */
  async download<R extends Route>(route: R, ...[call]: CallArguments<R>): Promise<Download> {
    const { headers, bytes } = await this.#exchange(route, call);
    const name = /filename="(.*)"/.exec(headers.get('Content-Disposition') ?? '')?.[1];
    const leftOut = headers.get('X-Unreadable-Rows') ?? undefined;
    return { name, leftOut, mediaType: headers.get('Content-Type') ?? 'application/octet-stream', bytes };
  }

  /** One page of a list. */
  async page<R extends ListRoute>(route: R, ...[call]: CallArguments<R>): Promise<Page<R> & List<Item<R>>> {
    return this.#page(route, call as AnyCall | undefined);
  }

  /** The pages of a list, each fetched when it is needed. */
  pages<R extends ListRoute>(route: R, ...[call]: CallArguments<R>): AsyncIterable<Page<R> & List<Item<R>>> {
    return this.#pages(route, call as AnyCall | undefined);
  }

  /** A whole list, or as many items as `query.limit` says. */
  async list<R extends ListRoute>(route: R, ...[given]: CallArguments<R>): Promise<List<Item<R>>> {
    const call = (given ?? {}) as AnyCall;
    const most = Number(call.query?.limit ?? Number.POSITIVE_INFINITY);
    const query = { ...call.query, limit: Math.min(most, LARGEST_PAGE) };
    const all: List<Item<R>> = { items: [], unreadable: [] };
    for await (const { items, unreadable } of this.#pages(route, { ...call, query })) {
      all.unreadable.push(...unreadable);
      if (all.items.push(...items) >= most) break;
    }
    return { ...all, items: all.items.slice(0, most) };
  }

  async *#pages<R extends ListRoute>(route: R, call: AnyCall = {}): AsyncIterable<Page<R> & List<Item<R>>> {
    let cursor = call.query?.cursor;
    do {
      const page = await this.#page(route, { ...call, query: { ...call.query, cursor } });
      yield page;
      // The event feed always has a `next`.
      cursor = Object(page).isCaughtUp ? null : page.next;
    } while (cursor);
  }

  async #page<R extends ListRoute>(route: R, call: AnyCall | undefined): Promise<Page<R> & List<Item<R>>> {
    const page = Object(dataIn(await this.#exchange(route, call)));
    if (!Array.isArray(page.items)) throw new Error(`${route} did not answer with a list.`);
    return { ...page, unreadable: page.unreadable ?? [] };
  }

  #exchange(route: string, call: unknown): Promise<Received> {
    return exchange(this.#options, prepare(route, call as AnyCall | undefined));
  }
}

function dataIn(received: Received): unknown {
  const data = jsonIn(received);
  if (data !== undefined || received.bytes.length === 0) return data;
  if (received.headers.has('Content-Disposition')) throw new Error('The answer is a file. Ask for it with download().');
  throw new ApiError(received.status);
}
