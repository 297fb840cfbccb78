import * as z from 'zod';
import { aliasSchema, findAlias } from '../src/batches/aliases.ts';
import {
  listUploadRows,
  readActivation,
  readUploadStatus,
  rowsQuery,
  uploadRowSchema,
  uploadSchema,
} from '../src/batches/report.ts';
import { dryRunSchema, receiptSchema, startActivation, startUpload, uploadQuery } from '../src/batches/uploads.ts';
import { JOB_HEADERS } from '../src/messages/jobs.ts';
import { messageSchema } from '../src/messages/message.ts';
import { fileBody } from '../src/platform/http/bodies.ts';
import { pageSchema } from '../src/platform/http/paging.ts';
import { identifier, sourceBatchSchema } from '../src/rules/index.ts';
import { SHEET_MEDIA_TYPES } from '../src/sheets/write.ts';
import { BATCHES } from './examples.ts';
import { type AppRoute, route } from './route.ts';

const readers = ['batches.write', 'batches.activate', 'ops', 'ops.read'] as const;
const params = z.object({ id: identifier });
const receipt = receiptSchema.meta({ id: 'BatchReceipt' });

export const batchRoutes: AppRoute[] = [
  route({
    name: 'startBatchUpload',
    method: 'POST',
    path: 'batches/uploads',
    summary: 'Upload batches to Batch Release Hub',
    roles: ['batches.write'],
    query: uploadQuery,
    headers: JOB_HEADERS,
    body: fileBody(z.array(sourceBatchSchema.meta({ id: 'SourceBatch' })), SHEET_MEDIA_TYPES),
    example: { body: BATCHES },
    response: z.union([receipt, dryRunSchema.meta({ id: 'BatchUploadPreview' })]),
    statuses: [202, 200],
    refusals: [409, 422],
    async handle(call, services) {
      if (call.query.autoActivate) await services.authorize(call.headers, ['batches.activate']);
      return startUpload(services, call.body, call.query, call);
    },
  }),
  route({
    name: 'getBatchUpload',
    method: 'GET',
    path: 'batches/uploads/{id}',
    summary: "An upload's status and counts",
    roles: readers,
    params,
    response: uploadSchema.meta({ id: 'BatchUpload' }),
    refusals: [404],
    handle: ({ params }, services) => readUploadStatus(services, params.id),
  }),
  route({
    name: 'listBatchUploadRows',
    method: 'GET',
    path: 'batches/uploads/{id}/rows',
    summary: "Each row's outcome, also as a spreadsheet to correct and upload again",
    roles: readers,
    params,
    query: rowsQuery,
    response: pageSchema(uploadRowSchema.meta({ id: 'BatchUploadRow' })),
    downloads: SHEET_MEDIA_TYPES,
    refusals: [404],
    handle: ({ params, query }, services) => listUploadRows(services, params.id, query),
  }),
  route({
    name: 'startBatchActivation',
    method: 'POST',
    path: 'batches/activations',
    summary: 'Activate all that is staged',
    roles: ['batches.activate'],
    headers: JOB_HEADERS,
    response: receipt,
    statuses: [202],
    handle: (call, services) => startActivation(services, call),
  }),
  route({
    name: 'getBatchActivation',
    method: 'GET',
    path: 'batches/activations/{id}',
    summary: "An activation's message",
    roles: readers,
    params,
    response: messageSchema,
    refusals: [404],
    handle: ({ params }, services) => readActivation(services, params.id),
  }),
  route({
    name: 'findBatchAlias',
    method: 'GET',
    path: 'batches/aliases',
    summary: 'The alias of a long batch id, or the long id of an alias',
    roles: readers,
    query: z.strictObject({ id: identifier }),
    response: pageSchema(aliasSchema.meta({ id: 'BatchAlias' })),
    handle: ({ query }, { storage }) => findAlias(storage, query.id),
  }),
];
