import * as z from 'zod';
import { hubCheck } from '../src/batches/checks.ts';
import { configChecks } from '../src/config/checks.ts';
import { deliveryChecks } from '../src/deliveries/checks.ts';
import { ledgerChecks } from '../src/messages/checks.ts';
import { flowSummarySchema, summarize } from '../src/messages/summary.ts';
import { salesOrderCheck } from '../src/orders/checks.ts';
import { checkResultSchema, runChecks, settingsCheck } from '../src/platform/telemetry/diagnostics.ts';
import { listSweeps, sweepSchema } from '../src/quotes/sweep-store.ts';
import { FLOWS } from './flows.ts';
import { type AppRoute, route } from './route.ts';

export const operationsRoutes: AppRoute[] = [
  route({
    name: 'getSummary',
    method: 'GET',
    path: 'ops/summary',
    summary: "Each flow's counts, oldest waiting message and dead letters by cause; and the last sweep",
    roles: ['ops'],
    response: z.object({ flows: z.array(flowSummarySchema), lastSweep: sweepSchema.nullable() }),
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
    roles: ['ops'],
    response: z.object({ ok: z.boolean(), checks: z.array(checkResultSchema) }),
    handle: ({ log }, services) =>
      runChecks(
        [
          settingsCheck(services),
          ...ledgerChecks(services, FLOWS),
          ...deliveryChecks(services),
          salesOrderCheck(services),
          hubCheck(services),
          ...configChecks(services.config),
        ],
        log,
      ),
  }),
];
