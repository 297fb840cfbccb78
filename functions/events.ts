import * as z from 'zod';
import { EVENTS } from '../src/capabilities.ts';
import { eventPageSchema, eventsQuery, listEvents } from '../src/events/reading.ts';
import { sendTrial, trialSchema } from '../src/notifications/trial.ts';
import { identifier } from '../src/rules/index.ts';
import { type AppRoute, route } from './route.ts';

export const eventRoutes: AppRoute[] = [
  route({
    name: 'listEvents',
    method: 'GET',
    path: 'events',
    summary: 'Business events, oldest first. A reader that keeps `next` misses none',
    roles: ['events.read'],
    query: eventsQuery,
    response: eventPageSchema,
    refusals: [410],
    handle: ({ query }, { events }) => listEvents(events.feed, EVENTS, query),
  }),
  route({
    name: 'testSubscription',
    method: 'POST',
    path: 'subscriptions/{id}/test',
    summary: 'Send a trial to a subscriber now, even an inactive one, and tell how it went',
    roles: ['config.write', 'ops'],
    params: z.object({ id: identifier }),
    response: trialSchema,
    refusals: [404],
    handle: (call, services) => sendTrial(services, call.params.id, call),
  }),
];
