import * as z from 'zod';
import { FLOWS } from '../src/capabilities.ts';
import { purgeEvents } from '../src/events/reading.ts';
import { drainDeadLetters } from '../src/messages/drain.ts';
import { moveFirstLedger, purgeMessages, recoverMessages } from '../src/messages/housekeeping.ts';
import { retainedSince } from '../src/messages/ledger.ts';
import { messageSchema } from '../src/messages/message.ts';
import { reportMetrics } from '../src/messages/metrics.ts';
import { downloadPayload } from '../src/messages/operator-actions.ts';
import { recoverWatches } from '../src/messages/peers/watch.ts';
import { messageQuery, searchMessages } from '../src/messages/search.ts';
import { pageSchema } from '../src/platform/http/paging.ts';
import { settleAll } from '../src/platform/scheduling/settle-all.ts';
import type { Timer } from '../src/platform/time/timers.ts';
import { identifier } from '../src/rules/index.ts';
import type { Services } from '../src/wiring.ts';
import { type AppRoute, route } from './route.ts';

const params = z.object({ id: identifier });

export const messageTimers: Timer<Services>[] = [
  {
    name: 'recoverMessages',
    schedule: '30 * * * * *',
    run: (services, log) =>
      settleAll([recoverMessages(services, log), recoverWatches(services, log), services.events.recover(log)]),
  },
  {
    name: 'drainDeadLetters',
    schedule: '15 * * * * *',
    run: (services, log) => drainDeadLetters(services, FLOWS, log),
  },
  { name: 'upgradeMessages', schedule: '10 */5 * * * *', run: moveFirstLedger },
  { name: 'reportMetrics', schedule: '45 */5 * * * *', run: (services, log) => reportMetrics(services, FLOWS, log) },
  {
    name: 'purgeMessages',
    schedule: '0 45 * * * *',
    run: (services, log) =>
      settleAll([purgeMessages(services, FLOWS, log), purgeEvents(services.events.feed, retainedSince(services))]),
  },
];

export const messageRoutes: AppRoute[] = [
  route({
    name: 'listMessages',
    method: 'GET',
    path: 'ops/messages',
    summary: 'Search the ledger, newest first',
    roles: ['ops', 'ops.read'],
    query: messageQuery,
    response: pageSchema(messageSchema),
    handle: ({ query }, services) => searchMessages(services, query),
  }),
  route({
    name: 'getMessage',
    method: 'GET',
    path: 'ops/messages/{id}',
    summary: 'A message with every attempt and every operator action',
    roles: ['ops', 'ops.read'],
    params,
    response: messageSchema,
    refusals: [404],
    handle: async ({ params: { id } }, { ledger }) => messageSchema.parse((await ledger.existing(id)).value),
  }),
  route({
    name: 'getMessagePayload',
    method: 'GET',
    path: 'ops/messages/{id}/payload',
    summary: "A message's payload, byte for byte",
    roles: ['ops'],
    params,
    query: z.strictObject({ version: z.enum(['original', 'latest']).default('original') }),
    downloads: ['*/*'],
    refusals: [404],
    handle: ({ params: { id }, query }, services) => downloadPayload(services, id, query.version),
  }),
];
