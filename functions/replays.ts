import * as z from 'zod';
import { FLOWS } from '../src/capabilities.ts';
import { readReplay, replayRequestSchema, replaySchema, startReplay } from '../src/messages/group-replay.ts';
import { messageSchema } from '../src/messages/message.ts';
import { discardMessage, replayCorrected, replayMessage, retryMessage } from '../src/messages/operator-actions.ts';
import { isBlank, jsonBody, rawBody } from '../src/platform/http/bodies.ts';
import { pageQuery } from '../src/platform/http/paging.ts';
import { dryRunFlag, Reply } from '../src/platform/http/route.ts';
import { identifier, optionalText, text } from '../src/rules/index.ts';
import { DELIVERY_EVENT } from './examples.ts';
import { type AppRoute, route } from './route.ts';

const params = z.object({ id: identifier });
const LARGEST_PAYLOAD_MB = 50;

export const replayRoutes: AppRoute[] = [
  route({
    name: 'replayMessage',
    method: 'POST',
    path: 'ops/messages/{id}/replay',
    summary: "Run a message again with today's configuration. A body is its corrected payload",
    roles: ['ops'],
    params,
    query: z.strictObject({
      comment: optionalText(1000),
      force: z
        .stringbool()
        .default(false)
        .describe('Override the hold that it last ended in, such as DUPLICATE_PURCHASE_ORDER.'),
    }),
    body: { ...rawBody(['*/*'], LARGEST_PAYLOAD_MB), optional: true },
    example: { query: { comment: 'With the right delivery number.' }, body: DELIVERY_EVENT },
    response: messageSchema,
    statuses: [202],
    refusals: [404, 409],
    handle({ params, query, body, caller, log }, services) {
      const order = { ...params, ...query, ...caller, log };
      return isBlank(body) ? replayMessage(services, order) : replayCorrected(services, FLOWS, order, body);
    },
  }),
  route({
    name: 'discardMessage',
    method: 'POST',
    path: 'ops/messages/{id}/discard',
    summary: 'Give up on a message. It can still be replayed',
    roles: ['ops'],
    params,
    body: jsonBody(z.strictObject({ comment: text(4000) }), { optional: true }),
    example: { body: { comment: 'Entered by hand in SAP.' } },
    response: messageSchema,
    refusals: [404, 409],
    handle: ({ params, body, caller, log }, services) =>
      discardMessage(services, FLOWS, { ...params, ...body, ...caller, log }),
  }),
  route({
    name: 'retryMessage',
    method: 'POST',
    path: 'ops/messages/{id}/retry',
    summary: 'Make the next attempt at a retrying message now',
    roles: ['ops'],
    params,
    query: z.strictObject({ comment: optionalText(1000) }),
    response: messageSchema,
    statuses: [202],
    refusals: [404, 409],
    handle: ({ params, query, caller, log }, services) =>
      retryMessage(services, { ...params, ...query, ...caller, log }),
  }),
  route({
    name: 'startReplay',
    method: 'POST',
    path: 'ops/replays',
    summary: 'Replay a group of dead letters in the background, at a bounded rate',
    roles: ['ops'],
    query: z.strictObject({ dryRun: dryRunFlag }),
    body: jsonBody(
      replayRequestSchema
        .safeExtend({ flow: z.enum(FLOWS.map(({ name }) => name)).optional() })
        .meta({ id: 'ReplayRequest' }),
    ),
    example: { body: { flow: 'delivery', status: 'dead', perSecond: 5, comment: 'The warehouse is back.' } },
    response: replaySchema,
    statuses: [202, 200],
    async handle(call, services) {
      const { dryRun } = call.query;
      return new Reply({ status: dryRun ? 200 : 202, jsonBody: await startReplay(services, call.body, call, dryRun) });
    },
  }),
  route({
    name: 'getReplay',
    method: 'GET',
    path: 'ops/replays/{id}',
    summary: "A group replay's progress, and a page of its messages' outcomes",
    roles: ['ops', 'ops.read'],
    params,
    query: pageQuery,
    response: replaySchema,
    refusals: [404],
    handle: ({ params, query }, services) => readReplay(services, params.id, query),
  }),
];
