import * as z from 'zod';
import { allPeers } from '../src/capabilities.ts';
import { listPeers, pausePeer, pauseSchema, peerSchema, resumePeer } from '../src/messages/peers/operating.ts';
import { jsonBody } from '../src/platform/http/bodies.ts';
import { pageSchema } from '../src/platform/http/paging.ts';
import { optionalText, text } from '../src/rules/index.ts';
import { type AppRoute, route } from './route.ts';

const onOnePeer = {
  method: 'POST',
  roles: ['ops'],
  params: z.object({ peer: text() }),
  response: peerSchema,
  refusals: [404],
} as const;

export const peerRoutes: AppRoute[] = [
  route({
    name: 'listPeers',
    method: 'GET',
    path: 'ops/peers',
    summary: 'The systems that we call, each up, down or paused, and how many messages wait for it',
    roles: ['ops', 'ops.read'],
    response: pageSchema(peerSchema),
    handle: async ({ log }, services) => ({
      items: await listPeers(services, await allPeers(services), log),
      next: null,
    }),
  }),
  route({
    ...onOnePeer,
    name: 'pausePeer',
    path: 'ops/peers/{peer}/pause',
    summary: 'Stop calling a peer, as for its maintenance. Its messages wait',
    body: jsonBody(pauseSchema, { optional: true }),
    example: { params: { peer: 'warehouse:SOUTH' }, body: { comment: 'Stocktaking.', until: '2099-01-01T06:00:00Z' } },
    handle: async ({ params, body, actor, log }, services) =>
      pausePeer(services, { ...params, configured: await allPeers(services), log }, actor, body),
  }),
  route({
    ...onOnePeer,
    name: 'resumePeer',
    path: 'ops/peers/{peer}/resume',
    summary: 'Take a paused or down peer to be up, and let its backlog flow',
    body: jsonBody(z.strictObject({ comment: optionalText(1000).describe('For the log.') }), { optional: true }),
    example: { params: { peer: 'warehouse:SOUTH' }, body: { comment: 'Stocktaking is over.' } },
    async handle({ params, body, actor, log }, services) {
      const peer = await resumePeer(services, { ...params, configured: await allPeers(services), log });
      log.info('peer resumed', { ...params, ...body, by: actor.by });
      return peer;
    },
  }),
];
