import { defineRoute, type Route, type RouteDefinition } from '../src/platform/http/route.ts';
import { isHeavyFile } from '../src/sheets/read.ts';
import type { Services } from '../src/wiring.ts';

export type AppRoute = Route<Services>;

/** A body of bytes is a file, and a large one is worked on in a thread of its own. */
export function route<Params, Query, Content, Result>(
  definition: RouteDefinition<Services, Params, Query, Content, Result>,
): AppRoute {
  return defineRoute({ isHeavy: (body) => body instanceof Uint8Array && isHeavyFile(body), ...definition });
}
