import * as z from 'zod';
import { pageQuery, pageSchema } from '../src/platform/http/paging.ts';
import { dryRunFlag } from '../src/platform/http/route.ts';
import type { Timer } from '../src/platform/time/timers.ts';
import { previewSchema, previewSweep } from '../src/quotes/expiry.ts';
import { continueSweeps, startSweep } from '../src/quotes/sweep.ts';
import { listSweeps, readSweep, sweepSchema } from '../src/quotes/sweep-store.ts';
import { upgradeQuotes } from '../src/quotes/upgrading.ts';
import { identifier, isoDate } from '../src/rules/index.ts';
import type { Services } from '../src/wiring.ts';
import { type AppRoute, route } from './route.ts';

export function sweepTimers({ settings }: Services): Timer<Services>[] {
  return [
    {
      name: 'expireQuotes',
      schedule: settings.EXPIRY_SCHEDULE,
      run: (services, log) => startSweep(services, { by: 'expireQuotes', via: null }, log),
    },
    { name: 'continueSweeps', schedule: '0 * * * * *', run: continueSweeps },
    { name: 'upgradeQuotes', schedule: '30 */5 * * * *', run: upgradeQuotes },
  ];
}

export const sweepRoutes: AppRoute[] = [
  route({
    name: 'startSweep',
    method: 'POST',
    path: 'ops/sweeps',
    summary: 'Expire what is due now, or preview which quotes would expire',
    roles: ['ops'],
    query: pageQuery
      .extend({ dryRun: dryRunFlag, asOf: isoDate.optional().describe('The day to preview. Today by default.') })
      .refine(({ dryRun, asOf }) => dryRun || !asOf, { path: ['asOf'], error: 'Only for a preview: add dryRun=true' }),
    response: z.union([sweepSchema, previewSchema.meta({ id: 'SweepPreview' })]),
    handle: ({ query, actor, log }, services) =>
      query.dryRun ? previewSweep(services, query) : startSweep(services, actor, log),
  }),
  route({
    name: 'listSweeps',
    method: 'GET',
    path: 'ops/sweeps',
    summary: 'Past sweeps, newest first',
    roles: ['ops', 'ops.read'],
    query: pageQuery,
    response: pageSchema(sweepSchema),
    handle: ({ query }, { sweeps }) => listSweeps(sweeps, query),
  }),
  route({
    name: 'getSweep',
    method: 'GET',
    path: 'ops/sweeps/{id}',
    summary: 'One sweep',
    roles: ['ops', 'ops.read'],
    params: z.object({ id: identifier }),
    response: sweepSchema,
    refusals: [404],
    handle: ({ params }, { sweeps }) => readSweep(sweeps, params.id),
  }),
];
