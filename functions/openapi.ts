import * as z from 'zod';
import manifest from '../package.json' with { type: 'json' };
import { openApiDocument } from '../src/platform/http/openapi.ts';
import { lazy } from '../src/platform/scheduling/lazy.ts';
import { type AppRoute, route } from './route.ts';

/** The routes, and one more that describes them all. */
export function withOpenApi(routes: readonly AppRoute[]): AppRoute[] {
  const document = lazy(() => openApiDocument(all, manifest.version));
  const all: AppRoute[] = [
    ...routes,
    route({
      name: 'getOpenApi',
      method: 'GET',
      path: 'openapi.json',
      summary: 'This document',
      roles: 'open',
      response: z.record(z.string(), z.unknown()),
      handle: async () => document(),
    }),
  ];
  return all;
}
