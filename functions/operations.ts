import * as z from 'zod';
import { allChecks, FLOWS } from '../src/capabilities.ts';
import { flowSummarySchema, summarize } from '../src/messages/summary.ts';
import { checkResultSchema, runChecks } from '../src/platform/telemetry/diagnostics.ts';
import { listSweeps, sweepSchema } from '../src/quotes/sweep-store.ts';
import { type AppRoute, route } from './route.ts';

export const operationsRoutes: AppRoute[] = [
  route({
    name: 'getSummary',
    method: 'GET',
    path: 'ops/summary',
    summary: "Each flow's counts, oldest waiting message and dead letters by cause; and the last sweep",
    roles: ['ops', 'ops.read'],
    response: z
      .object({ flows: z.array(flowSummarySchema.meta({ id: 'FlowSummary' })), lastSweep: sweepSchema.nullable() })
      .meta({ id: 'OperationsSummary' }),
    handle: async (_call, services) => ({
      flows: await summarize(services, FLOWS),
      lastSweep: (await listSweeps(services.sweeps, { limit: 1 })).items[0] ?? null,
    }),
  }),
  route({
    name: 'getDiagnostics',
    method: 'GET',
    path: 'ops/diagnostics',
    summary: 'What is wrong with this installation, if anything',
    roles: ['ops', 'ops.read'],
    response: z
      .object({ ok: z.boolean(), checks: z.array(checkResultSchema.meta({ id: 'CheckResult' })) })
      .meta({ id: 'Diagnostics' }),
    handle: ({ log }, services) => runChecks(allChecks(services), log),
  }),
];
