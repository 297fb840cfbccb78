import { app, type HttpHandler, type HttpRequest, type HttpResponseInit } from '@azure/functions';
import type { Settings } from '../settings/settings.ts';
import { logFor } from '../telemetry/log.ts';
import type { Invocation } from './apart.ts';
import { segmentsOf } from './path.ts';
import { Problem } from './problem.ts';
import { correlationIdFrom, problemResponse, standardHeaders } from './responses.ts';
import type { Route, RouteContract } from './route.ts';

/** Makes one Azure function of each route. They are anonymous to the host, because each checks its own token. */
export function registerRoutes<Services extends { settings: Settings }>(
  routes: readonly Route<Services>[],
  services: Services,
): void {
  // The host then passes each request on as it comes, so that a chunked body arrives.
  if (services.settings.HTTP_STREAMING) app.setup({ enableHttpStream: true });
  for (const route of routes) {
    app.http(route.name, {
      route: route.path,
      methods: [route.method],
      authLevel: 'anonymous',
      handler: handlerFor((request, invocation) => route.answer(request, invocation, services)),
    });
  }
  // Its name sorts last, so Azure tries it last.
  app.http('zzUnknownRoute', {
    route: '{*path}',
    methods: ['GET', 'HEAD', 'PUT', 'POST', 'PATCH', 'DELETE', 'OPTIONS'],
    authLevel: 'anonymous',
    handler: handlerFor((request) => Promise.reject(unknownRoute(request, routes))),
  });
}

function handlerFor(answer: (request: HttpRequest, invocation: Invocation) => Promise<HttpResponseInit>): HttpHandler {
  return async (request, context) => {
    const started = performance.now();
    const correlationId = correlationIdFrom(request.headers.get('x-correlation-id'));
    // In Azure the host has joined the caller's trace, and its own span is the nearer parent.
    const log = logFor(context, correlationId, context.traceContext?.traceParent || request.headers.get('traceparent'));
    let code: string | undefined;
    const response = await answer(request, { log, correlationId, sink: context }).catch((error: unknown) => {
      if (error instanceof Problem) code = error.code;
      if (!(error instanceof Problem) || error.status >= 500) log.error('request failed', { error });
      return problemResponse(error, correlationId);
    });
    const { method, url } = request;
    const milliseconds = Math.round(performance.now() - started);
    log.info('request', { method, path: new URL(url).pathname, status: response.status, code, milliseconds });
    return { ...response, headers: { ...standardHeaders(correlationId), ...response.headers } };
  };
}

function unknownRoute({ method, url }: HttpRequest, routes: readonly RouteContract[]): Problem {
  const path = segmentsOf(url).join('/');
  const allowed = routes
    .filter((route) => new RegExp(`^${route.path.replace(/\{\w+\}/g, '[^/]+')}/?$`, 'i').test(path))
    .map((route) => route.method);
  if (allowed.length === 0) return new Problem(404, 'NOT_FOUND', 'No such route. GET /api/openapi.json lists them.');
  const Allow = [...new Set(allowed)].join(', ');
  return new Problem(405, 'METHOD_NOT_ALLOWED', `This route takes ${Allow}, not ${method}.`, { headers: { Allow } });
}
