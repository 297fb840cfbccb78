import * as z from 'zod';
import { startBackup } from '../src/backups/flow.ts';
import { backupSchema } from '../src/backups/manifest.ts';
import { checkedPartSchema, checkedParts } from '../src/backups/verifying.ts';
import { backupFlow } from '../src/capabilities.ts';
import { jobReceiptSchema } from '../src/messages/file-jobs.ts';
import { identityOf, JOB_HEADERS } from '../src/messages/jobs.ts';
import { pageQuery, pageSchema, takePage } from '../src/platform/http/paging.ts';
import type { Timer } from '../src/platform/time/timers.ts';
import type { Services } from '../src/wiring.ts';
import { type AppRoute, route } from './route.ts';

/** Each part is read back whole, and a request must end in time. */
const MOST_PARTS_A_PAGE = 20;

export function backupTimers({ settings }: Services): Timer<Services>[] {
  return [
    {
      name: 'backUp',
      schedule: settings.BACKUP_SCHEDULE,
      run(services, log) {
        // By the hour, so that a timer which fires twice starts one.
        const identity = `scheduled ${services.clock.now().toISOString().slice(0, 13)}`;
        const sender = { actor: { by: 'timer', via: null }, correlationId: identity.replace(' ', '-'), log };
        return startBackup(services, backupFlow, { identity, tidies: true }, sender);
      },
    },
  ];
}

export const backupRoutes: AppRoute[] = [
  route({
    name: 'createBackup',
    method: 'POST',
    path: 'ops/backups',
    summary: 'Start a backup of every table and blob. Its message says when it is done',
    roles: ['ops'],
    headers: JOB_HEADERS,
    statuses: [202],
    response: jobReceiptSchema,
    handle: async (call, services) => ({
      id: await startBackup(services, backupFlow, { identity: identityOf('backup', call), tidies: false }, call),
    }),
  }),
  route({
    name: 'listBackups',
    method: 'GET',
    path: 'ops/backups',
    summary: 'The backups that are kept, newest first',
    roles: ['ops', 'ops.read'],
    query: pageQuery,
    response: pageSchema(backupSchema),
    async handle({ query: { cursor = '', limit } }, { archive }) {
      return takePage(
        (await archive.list()).filter(({ row }) => row > cursor),
        limit,
      );
    },
  }),
  route({
    name: 'verifyBackup',
    method: 'GET',
    path: 'ops/backups/{id}/verification',
    summary: "Read a backup's parts back, 20 to a page, and compare each with its manifest",
    roles: ['ops', 'ops.read'],
    params: z.object({ id: z.string().regex(/^[\w-]{1,100}$/, "Expected a backup's id") }),
    query: pageQuery,
    response: pageSchema(checkedPartSchema),
    refusals: [404, 409],
    async handle({ params, query: { cursor, limit } }, { archive }) {
      const parts = checkedParts(archive, await archive.finished(params.id), cursor);
      return takePage(parts, Math.min(limit, MOST_PARTS_A_PAGE));
    },
  }),
];
