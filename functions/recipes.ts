import * as z from 'zod';
import { ASYNC_HEADER, fileJobSchema, jobReceiptSchema } from '../src/messages/file-jobs.ts';
import { JOB_HEADERS } from '../src/messages/jobs.ts';
import { fileBody } from '../src/platform/http/bodies.ts';
import { pageQuery, pageSchema } from '../src/platform/http/paging.ts';
import {
  conversionQuery,
  conversionSchema,
  listConversions,
  readConversion,
  startConversion,
} from '../src/recipes/conversions.ts';
import { errorSchema, exclusionSchema, tableSchema } from '../src/recipes/records.ts';
import {
  downloadLoadFile,
  downloadResults,
  errorsQuery,
  exclusionsQuery,
  listErrors,
  listExclusions,
  loadQuery,
  ZIP,
} from '../src/recipes/results.ts';
import { downloadTemplate } from '../src/recipes/template.ts';
import { verificationJob, verificationQuery, verificationSchema, verifyLoad } from '../src/recipes/verification.ts';
import { identifier } from '../src/rules/index.ts';
import { SHEET_MEDIA_TYPES, XLSX } from '../src/sheets/write.ts';
import { type AppRoute, route } from './route.ts';

const read = { method: 'GET', roles: ['recipes.write', 'ops', 'ops.read'] } as const;
const params = z.object({ id: identifier });
const extract = fileBody(undefined, [XLSX, ZIP]);
const verification = verificationSchema.meta({ id: 'RecipeVerification' });
const conversion = conversionSchema.meta({ id: 'RecipeConversion' });

export const recipeRoutes: AppRoute[] = [
  route({
    ...read,
    name: 'getRecipeTemplate',
    path: 'recipes/template',
    summary: "The empty workbook, with each field's rule",
    downloads: [XLSX],
    handle: downloadTemplate,
  }),
  route({
    name: 'startRecipeConversion',
    method: 'POST',
    path: 'recipes/conversions',
    summary: 'Convert an extract of master recipes for S/4HANA',
    roles: ['recipes.write'],
    query: conversionQuery,
    headers: JOB_HEADERS,
    body: extract,
    example: { query: { source: 'ERP1' }, file: 'samples/recipes' },
    response: params,
    statuses: [202],
    refusals: [409, 422],
    handle: (call, services) => startConversion(services, call.body, call.query, call),
  }),
  route({
    ...read,
    name: 'listRecipeConversions',
    path: 'recipes/conversions',
    summary: 'Finished conversions, the latest first',
    query: pageQuery,
    response: pageSchema(conversion),
    handle: ({ query }, services) => listConversions(services, query),
  }),
  route({
    ...read,
    name: 'getRecipeConversion',
    path: 'recipes/conversions/{id}',
    summary: "A conversion's status and reconciliation",
    params,
    response: conversion,
    refusals: [404],
    handle: ({ params }, services) => readConversion(services, params.id),
  }),
  route({
    ...read,
    name: 'downloadRecipeResults',
    path: 'recipes/conversions/{id}/results',
    summary: 'The load files, the trial load and the reports, in one zip',
    params,
    downloads: [ZIP],
    refusals: [404, 409],
    handle: ({ params }, services) => downloadResults(services, params.id),
  }),
  route({
    ...read,
    name: 'downloadRecipeLoadFile',
    path: 'recipes/conversions/{id}/load/{table}',
    summary: "One table's load file",
    params: params.extend({ table: tableSchema }),
    query: loadQuery,
    isHeavy: (_, { query }) => query.format === 'xlsx' && !query.trial,
    downloads: SHEET_MEDIA_TYPES,
    refusals: [404, 409, 422],
    handle: ({ params, query }, services) => downloadLoadFile(services, params, query),
  }),
  route({
    ...read,
    name: 'listRecipeExclusions',
    path: 'recipes/conversions/{id}/exclusions',
    summary: 'What is left out, with every reason',
    params,
    query: exclusionsQuery,
    response: pageSchema(exclusionSchema.meta({ id: 'RecipeExclusion' })),
    downloads: SHEET_MEDIA_TYPES,
    refusals: [404, 409, 422],
    handle: ({ params, query }, services) => listExclusions(services, params.id, query),
  }),
  route({
    ...read,
    name: 'listRecipeErrors',
    path: 'recipes/conversions/{id}/errors',
    summary: 'What holds recipes back, by table, row, field and rule',
    params,
    query: errorsQuery,
    response: pageSchema(errorSchema.meta({ id: 'RecipeError' })),
    downloads: SHEET_MEDIA_TYPES,
    refusals: [404, 409, 422],
    handle: ({ params, query }, services) => listErrors(services, params.id, query),
  }),
  route({
    name: 'verifyRecipeLoad',
    method: 'POST',
    path: 'recipes/conversions/{id}/verification',
    summary: 'Compare an extract from S/4HANA with the load files',
    roles: ['recipes.write'],
    params,
    query: verificationQuery,
    body: extract,
    example: { file: '/api/recipes/conversions/{id}/results', folder: 'load' },
    headers: { ...ASYNC_HEADER, ...JOB_HEADERS },
    response: z.union([verification, jobReceiptSchema]),
    statuses: [200, 202],
    downloads: SHEET_MEDIA_TYPES,
    refusals: [404, 409, 422],
    handle: (call, services) => verifyLoad(services, call.params.id, call.body, call.query, call),
  }),
  route({
    ...read,
    name: 'getRecipeVerification',
    path: 'recipes/conversions/{id}/verifications/{job}',
    summary: 'The progress and the result of a verification that runs as a job',
    params: params.extend({ job: identifier }),
    response: fileJobSchema.extend({ result: verification.nullable() }).meta({ id: 'RecipeVerificationJob' }),
    refusals: [404],
    handle: ({ params }, services) =>
      verificationJob.read(services, params.job, ({ conversion }) => conversion === params.id),
  }),
];
