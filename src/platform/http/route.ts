import type { HttpRequest, HttpResponseInit } from '@azure/functions';
import * as z from 'zod';
import type { Threads } from '../scheduling/threads.ts';
import { answerApart, type Invocation, type PlainRequest } from './apart.ts';
import type { Actor, Authorize, Caller, Role } from './auth.ts';
import { type Body, NO_BODY, parseInput } from './bodies.ts';
import { pathParameters } from './path.ts';

export type Method = 'GET' | 'PUT' | 'POST' | 'DELETE' | 'OPTIONS';

/**
 * A request that works with the sample data. The body is of the route's first media type. One that is not text is
 * named instead, as a file or folder under samples/ or as the route to download it from. `folder` picks a part of a downloaded zip.
 */
export type Example = { params?: Record<string, string>; query?: Record<string, string | number | boolean> } & (
  | { body: unknown }
  | { file: string; folder?: string }
);

/** What the OpenAPI document needs to know of a route. */
export interface RouteContract {
  /** The Azure function's name. Azure tries routes in the alphabetical order of these names. */
  name: string;
  method: Method;
  /** Under /api, with `{name}` for a parameter. */
  path: string;
  summary: string;
  /** Any one of these admits the caller. */
  roles: readonly [Role, ...Role[]] | 'open';
  params?: z.ZodType;
  query?: z.ZodType;
  /** Request headers that the route heeds, each with its description. */
  headers?: Record<string, string>;
  body?: Body<unknown>;
  /** Every route with a body has one, and a test sends it. */
  example?: Example;
  /** Absent for an answer with no JSON. */
  response?: z.ZodType;
  /** The statuses of success; the first is the usual one. */
  statuses?: readonly [number, ...number[]];
  /** The media types of files that it can answer with instead of JSON. */
  downloads?: readonly string[];
  /** The statuses of refusals beyond those that every route has. */
  refusals?: readonly number[];
}

interface Call<Params, Query, Content> extends Invocation {
  params: Params;
  query: Query;
  body: Content;
  headers: Headers;
  actor: Actor;
  caller: Caller;
}

/** An answer that needs more than the usual status and a JSON body. */
export class Reply<Result> {
  constructor(readonly init: Omit<HttpResponseInit, 'jsonBody'> & { jsonBody?: Result }) {}
}

export function download(fileName: string, mediaType: string, body: string | Uint8Array): Reply<never> {
  const headers = { 'Content-Type': mediaType, 'Content-Disposition': `attachment; filename="${fileName}"` };
  return new Reply({ headers, body });
}

export interface RouteDefinition<Services, Params, Query, Content, Result> extends RouteContract {
  params?: z.ZodType<Params>;
  query?: z.ZodType<Query>;
  body?: Body<Content>;
  response?: z.ZodType<Result>;
  /** Whether this request is to be worked on in a thread of its own, so that others are answered meanwhile. */
  isHeavy?(
    body: NoInfer<Content>,
    call: NoInfer<{ params: Params; query: Query }>,
    services: Services,
  ): boolean | Promise<boolean>;
  handle(call: Call<Params, Query, Content>, services: Services): Promise<NoInfer<Result> | Reply<NoInfer<Result>>>;
}

export interface Route<Services> extends RouteContract {
  answer(request: HttpRequest, invocation: Invocation, services: Services): Promise<HttpResponseInit>;
  /** For a request whose body has been read. */
  answerPlain(request: PlainRequest, invocation: Invocation, services: Services): Promise<HttpResponseInit>;
}

export const dryRunFlag = z.stringbool().default(false).describe('Answer with what would change, and change nothing.');

const NOTHING = z.strictObject({});
const ANONYMOUS: Caller = { actor: { by: 'anonymous', via: null }, holder: 'either', roles: [], hasRole: () => false };

export function defineRoute<
  Services extends { authorize: Authorize; threads: Threads },
  Params,
  Query,
  Content,
  Result,
>(definition: RouteDefinition<Services, Params, Query, Content, Result>): Route<Services> {
  const { roles, params = NOTHING, query = NOTHING, body, statuses } = definition;
  const admit = async (
    headers: Headers,
    given: Pick<PlainRequest, 'params' | 'query'>,
    services: Services,
  ): Promise<Record<string, unknown>> => {
    const caller = roles === 'open' ? ANONYMOUS : await services.authorize(headers, roles);
    const path = parseInput<unknown>(params, given.params, 'path');
    return {
      params: path,
      query: parseInput<unknown>(query, given.query, 'query'),
      headers,
      actor: caller.actor,
      caller,
    };
  };
  const carryOut = async (call: object, services: Services): Promise<HttpResponseInit> => {
    // A part that the route does not declare has the type unknown, which fits what stands in for it.
    const result = await definition.handle(call as Call<Params, Query, Content>, services);
    return { status: statuses?.[0] ?? 200, ...(result instanceof Reply ? result.init : { jsonBody: result }) };
  };
  return {
    ...definition,
    async answer(request, invocation, services) {
      const given = { params: pathParameters(definition.path, request.url), query: Object.fromEntries(request.query) };
      const admitted = await admit(request.headers, given, services);
      const content = await (body ?? NO_BODY).read(request, Object(admitted.params));
      if (!(await definition.isHeavy?.(content as Content, admitted as { params: Params; query: Query }, services)))
        return carryOut({ ...invocation, ...admitted, body: content }, services);
      return answerApart(
        services.threads,
        { route: definition.name, ...given, headers: [...request.headers], body: content },
        invocation,
      );
    },
    async answerPlain(request, invocation, services) {
      return carryOut(
        { ...invocation, ...(await admit(new Headers(request.headers), request, services)), body: request.body },
        services,
      );
    },
  };
}
