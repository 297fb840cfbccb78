import type { HttpResponseInit } from '@azure/functions';
import pLimit from 'p-limit';
import type { Tasks, Threads } from '../scheduling/threads.ts';
import { type Log, logFor, type Sink } from '../telemetry/log.ts';
import { Problem } from './problem.ts';
import { problemResponse } from './responses.ts';

// A request that is answered in a thread of its own.

export interface PlainRequest {
  route: string;
  params: Record<string, string>;
  query: Record<string, string>;
  headers: [string, string][];
  body: unknown;
}

interface Handed {
  request: PlainRequest;
  correlationId: string;
  traceparent: string;
}

export interface Invocation {
  log: Log;
  correlationId: string;
  sink: Sink;
}

/** Each may need much of an instance's memory. */
const oneAtATime = pLimit(1);

export function answerApart(
  threads: Threads,
  request: PlainRequest,
  { log, correlationId, sink }: Invocation,
): Promise<HttpResponseInit> {
  const handed: Handed = { request, correlationId, traceparent: log.traceparent };
  return oneAtATime(() => threads.run<HttpResponseInit>('request', handed, sink));
}

interface Answering<Services> {
  name: string;
  answerPlain(request: PlainRequest, invocation: Invocation, services: Services): Promise<HttpResponseInit>;
}

export function requestTask<Services>(routes: readonly Answering<Services>[]): Tasks<Services> {
  return {
    async request({ request, correlationId, traceparent }: Handed, services, sink) {
      const log = logFor(sink, correlationId, traceparent);
      const route = routes.find(({ name }) => name === request.route);
      const answer = await route
        ?.answerPlain(request, { log, correlationId, sink }, services)
        .catch((error: unknown) => {
          if (!(error instanceof Problem) || error.status >= 500) log.error('request failed', { error });
          return problemResponse(error, correlationId);
        });
      // As text, a large answer costs the main thread only a copy.
      const { jsonBody, ...rest }: HttpResponseInit = answer ?? {};
      if (jsonBody === undefined) return rest;
      return {
        ...rest,
        headers: { 'Content-Type': 'application/json', ...rest.headers },
        body: JSON.stringify(jsonBody),
      };
    },
  };
}
