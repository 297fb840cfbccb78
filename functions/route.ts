import { defineRoute, type Route, type RouteDefinition } from '../src/platform/http/route.ts';
import type { Services } from '../src/wiring.ts';

export type AppRoute = Route<Services>;

export const route: <Params, Query, Content, Result>(
  definition: RouteDefinition<Services, Params, Query, Content, Result>,
) => AppRoute = defineRoute;
