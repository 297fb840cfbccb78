import * as z from 'zod';
import { jsonBody } from '../src/platform/http/bodies.ts';
import { pageSchema } from '../src/platform/http/paging.ts';
import { dryRunFlag } from '../src/platform/http/route.ts';
import { absenceSchema, ownDeputies, setOwnDeputy } from '../src/quotes/own-deputies.ts';
import { deputySchema, isoDate } from '../src/rules/index.ts';
import { type AppRoute, route } from './route.ts';

const own = {
  path: 'approvals/deputies',
  roles: ['quotes.approve'],
  response: pageSchema(deputySchema.meta({ id: 'Deputy' })),
} as const;

export const deputyRoutes: AppRoute[] = [
  route({
    ...own,
    name: 'listOwnDeputies',
    method: 'GET',
    summary: "Who approves in the caller's place, today or later",
    handle: async ({ actor }, services) => ({ items: await ownDeputies(services, actor), next: null }),
  }),
  route({
    ...own,
    name: 'setOwnDeputy',
    method: 'POST',
    summary: "Name a deputy for the caller's absence. Both days count",
    query: z.strictObject({ dryRun: dryRunFlag }),
    body: jsonBody(absenceSchema),
    example: { body: { deputy: 'colleague@example.com', from: '2031-08-04', to: '2031-08-22' } },
    handle: async ({ actor, body, query }, services) => ({
      items: await setOwnDeputy(services, actor, body.from, body, query.dryRun),
      next: null,
    }),
  }),
  route({
    ...own,
    name: 'removeOwnDeputy',
    method: 'DELETE',
    summary: "Remove the caller's deputy who starts on that day",
    query: z.strictObject({ from: isoDate, dryRun: dryRunFlag }),
    handle: async ({ actor, query }, services) => ({
      items: await setOwnDeputy(services, actor, query.from, undefined, query.dryRun),
      next: null,
    }),
  }),
];
