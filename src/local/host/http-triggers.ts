import { unescape as decodeLeniently } from 'node:querystring';
import { Problem } from '../../platform/http/problem.ts';
import { compareText } from '../../rules/index.ts';
import type { Handler, LocalRequest, LocalResponse } from '../server.ts';
import { forward } from './http-streaming.ts';
import { routeOf } from './indexing.ts';
import type { HostedFunction } from './worker.ts';

const LONGEST_URL = 8192;
const LONGEST_QUERY = 4096;

/** Routes as Azure does: the first function by name that matches wins, however specific a later one is. */
export function httpTriggers(functions: readonly HostedFunction[], routePrefix: string): Handler {
  const routes = functions
    .toSorted((one, other) => compareText(one.name.toLowerCase(), other.name.toLowerCase()))
    .map((hosted) => ({ hosted, pattern: patternOf(`${routePrefix}/${routeOf(hosted)}`) }));
  return async (request) => {
    const { href, search, pathname } = request.url;
    if (href.length > LONGEST_URL || search.length > LONGEST_QUERY) {
      throw new Problem(
        414,
        'URL_TOO_LONG',
        `A URL has at most ${LONGEST_URL} characters, its query ${LONGEST_QUERY}.`,
      );
    }
    // ASP.NET decodes all of a path but its escaped slashes.
    const path = decodeLeniently(pathname.replace(/%(2f)/gi, '%25$1'));
    for (const { hosted, pattern } of routes) {
      const { methods } = hosted.trigger;
      const match = !methods?.length || methods.includes(request.method) ? pattern.exec(path) : null;
      if (match)
        return hosted.httpUri ? forward(hosted, hosted.httpUri, request) : invoke(hosted, request, { ...match.groups });
    }
    return undefined;
  };
}

function patternOf(template: string): RegExp {
  const segments = template
    .split('/')
    .filter(Boolean)
    .map((segment) => {
      const [, catchAll, name] = /^\{(\*?)(\w+)\}$/.exec(segment) ?? [];
      if (name) return catchAll ? `/?(?<${name}>(?<=/).*|)` : `/(?<${name}>[^/]+)`;
      if (segment.includes('{')) throw new Error(`The local host does not know the route segment ${segment}`);
      return `/${segment.replace(/\W/g, '\\$&')}`;
    });
  return new RegExp(`^${segments.join('')}/?$`, 'is');
}

async function invoke(
  hosted: HostedFunction,
  { method, url, headers, body }: LocalRequest,
  params: Record<string, string>,
): Promise<LocalResponse> {
  const { searchParams } = url;
  const query = Object.fromEntries([...searchParams.keys()].map((name) => [name, searchParams.getAll(name).join(',')]));
  const result = await hosted.invoke({
    http: { method, url: url.href, headers, params, query, ...(body.length > 0 && { body: { bytes: body } }) },
  });
  const response = result?.http;
  return { status: Number(response?.statusCode ?? 204), headers: response?.headers, body: response?.body?.bytes };
}
