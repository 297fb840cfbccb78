import * as z from 'zod';
import { aliasSchema, findAlias } from '../src/batches/aliases.ts';
import { cancelUpload } from '../src/batches/cancelling.ts';
import {
  activationPreviewSchema,
  batchQuery,
  findBatch,
  previewActivation,
  whereaboutsSchema,
} from '../src/batches/finding.ts';
import {
  batchJobSchema,
  listBatchJobs,
  listUploadRows,
  readActivation,
  readUploadStatus,
  rowsQuery,
  uploadRowSchema,
  uploadSchema,
} from '../src/batches/report.ts';
import { downloadTemplate } from '../src/batches/template.ts';
import { dryRunSchema, receiptSchema, startActivation, startUpload, uploadQuery } from '../src/batches/uploads.ts';
import { JOB_HEADERS } from '../src/messages/jobs.ts';
import { messageSchema } from '../src/messages/message.ts';
import { fileBody, jsonBody } from '../src/platform/http/bodies.ts';
import { pageQuery, pageSchema } from '../src/platform/http/paging.ts';
import { dryRunFlag, Reply } from '../src/platform/http/route.ts';
import { identifier, sourceBatchSchema, text } from '../src/rules/index.ts';
import { SHEET_MEDIA_TYPES, XLSX } from '../src/sheets/write.ts';
import { BATCHES } from './examples.ts';
import { type AppRoute, route } from './route.ts';

const readers = ['batches.write', 'batches.activate', 'ops', 'ops.read'] as const;
const params = z.object({ id: identifier });
const upload = uploadSchema.meta({ id: 'BatchUpload' });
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
    name: 'listBatchUploads',
    method: 'GET',
    path: 'batches/uploads',
    summary: 'Uploads and activations, newest first',
    roles: readers,
    query: pageQuery,
    response: pageSchema(batchJobSchema.meta({ id: 'BatchJob' })),
    handle: ({ query }, services) => listBatchJobs(services, query),
  }),
  route({
    name: 'cancelBatchUpload',
    method: 'POST',
    path: 'batches/uploads/{id}/cancel',
    summary: 'Stop an upload for good. For whoever uploaded it, or an operator',
    roles: ['batches.write', 'ops'],
    params,
    body: jsonBody(z.strictObject({ comment: text(1000) })),
    example: { body: { comment: 'The wrong file.' } },
    response: upload,
    statuses: [202],
    refusals: [404, 409],
    handle: ({ params, body, caller, log }, services) => cancelUpload(services, { ...params, ...body, ...caller, log }),
  }),
  route({
    name: 'findBatch',
    method: 'GET',
    path: 'batches',
    summary: 'Whether a batch is staged, active or absent in Batch Release Hub',
    roles: readers,
    query: batchQuery,
    response: whereaboutsSchema,
    handle: ({ query }, services) => findBatch(services, query),
  }),
  route({
    name: 'getBatchTemplate',
    method: 'GET',
    path: 'batches/template',
    summary: 'A workbook to fill in and upload',
    roles: readers,
    downloads: [XLSX],
    handle: downloadTemplate,
  }),
  route({
    name: 'getBatchUpload',
    method: 'GET',
    path: 'batches/uploads/{id}',
    summary: "An upload's status and counts",
    roles: readers,
    params,
    response: upload,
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
    query: z.strictObject({ dryRun: dryRunFlag }),
    response: z.union([receipt, activationPreviewSchema]),
    statuses: [202, 200],
    handle: async (call, services) =>
      call.query.dryRun
        ? new Reply({ status: 200, jsonBody: await previewActivation(services) })
        : startActivation(services, call),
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
