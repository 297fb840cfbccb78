import * as z from 'zod';
import { JOB_HEADERS } from '../src/messages/jobs.ts';
import { SOME_UNITS_READER, SOME_UNITS_WRITER } from '../src/platform/http/auth.ts';
import { fileBody } from '../src/platform/http/bodies.ts';
import { pageQuery, pageSchema } from '../src/platform/http/paging.ts';
import { dryRunFlag } from '../src/platform/http/route.ts';
import { changesQuery, changesSchema, listChanges } from '../src/price-guidance/changes.ts';
import {
  compare,
  comparisonSchema,
  simulate,
  simulationQuery,
  simulationSchema,
} from '../src/price-guidance/comparison.ts';
import {
  customerQuery,
  guidanceQuery,
  guidanceSchema,
  listGuidance,
  readGuidance,
} from '../src/price-guidance/guidance.ts';
import {
  familiesQuery,
  familySchema,
  listEffects,
  listFamilies,
  shapQuery,
  shapSchema,
} from '../src/price-guidance/levers.ts';
import {
  cpcsQuery,
  listCpcs,
  listedCpcSchema,
  prioritisationQuery,
  prioritisationSchema,
  prioritise,
} from '../src/price-guidance/prioritisation.ts';
import { deleteRun, deletionSchema, listRuns, readRun, runSchema, startRun } from '../src/price-guidance/runs.ts';
import { businessUnit, runQuery } from '../src/price-guidance/terms.ts';
import { isLargeDownload, openRun, shownCpcSchema, viewQuery } from '../src/price-guidance/view.ts';
import { identifier } from '../src/rules/index.ts';
import { SHEET_MEDIA_TYPES } from '../src/sheets/write.ts';
import { SALES } from './examples.ts';
import { type AppRoute, route } from './route.ts';

const roles = [SOME_UNITS_READER] as const;
const params = z.object({ id: identifier });
const cpcParams = params.extend({ cpc: z.coerce.number().int().min(1) });
const view = { method: 'GET', roles, downloads: SHEET_MEDIA_TYPES, refusals: [404, 409, 422] } as const;
const run = runSchema.meta({ id: 'PricingRun' });

export const pricingRoutes: AppRoute[] = [
  route({
    name: 'startPricingRun',
    method: 'POST',
    path: 'pricing/runs',
    summary: "Recommend prices from a business unit's sales history",
    roles: ['pricing.write', SOME_UNITS_WRITER],
    query: runQuery,
    headers: JOB_HEADERS,
    body: { ...fileBody(z.array(z.looseObject({})), SHEET_MEDIA_TYPES), optional: true },
    example: { query: { businessUnit: 'coatings' }, body: SALES },
    response: params,
    statuses: [202],
    refusals: [409, 422],
    handle: (call, services) => startRun(services, call.body, call.query, call),
  }),
  route({
    name: 'listPricingRuns',
    method: 'GET',
    path: 'pricing/runs',
    summary: "A business unit's finished runs, the latest first",
    roles,
    query: pageQuery.extend({ businessUnit }),
    response: pageSchema(run),
    handle: (call, services) => listRuns(services, call.caller, call.query),
  }),
  route({
    name: 'getPricingRun',
    method: 'GET',
    path: 'pricing/runs/{id}',
    summary: "A run's status, its accuracy, and the rows that it left out",
    roles: [SOME_UNITS_READER, 'pricing.write', SOME_UNITS_WRITER],
    params,
    response: run,
    refusals: [404],
    handle: (call, services) => readRun(services, call.caller, call.params.id),
  }),
  route({
    name: 'deletePricingRun',
    method: 'DELETE',
    path: 'pricing/runs/{id}',
    summary: 'Remove a finished run for good',
    roles: ['pricing.write', SOME_UNITS_WRITER],
    params,
    query: z.strictObject({ dryRun: dryRunFlag }),
    response: deletionSchema,
    refusals: [404, 409],
    handle: ({ caller, params: { id }, query }, services) => deleteRun(services, caller, id, query.dryRun),
  }),
  route({
    ...view,
    name: 'listPricingChanges',
    path: 'pricing/runs/{id}/changes',
    summary: 'What has changed since an earlier run, and how much of its advice was realised',
    params,
    query: changesQuery,
    response: changesSchema.meta({ id: 'PricingChanges' }),
    isHeavy: (_, call, services) => isLargeDownload(services, call),
    handle: async (call, services) => listChanges(services, call.caller, await openRun(services, call), call.query),
  }),
  route({
    ...view,
    name: 'getPricingPrioritisation',
    path: 'pricing/runs/{id}/prioritisation',
    summary: 'The impact, in all and by family, region, segment, product, customer or ship-to',
    params,
    query: prioritisationQuery,
    response: prioritisationSchema.meta({ id: 'PricingPrioritisation' }),
    isHeavy: (_, call, services) => isLargeDownload(services, call),
    handle: async (call, services) => prioritise(await openRun(services, call), call.query),
  }),
  route({
    ...view,
    name: 'listPricingCpcs',
    path: 'pricing/runs/{id}/cpcs',
    summary: 'Customer and product combinations, the largest impact first',
    params,
    query: cpcsQuery,
    response: pageSchema(listedCpcSchema.meta({ id: 'PricingCpc' })),
    isHeavy: (_, call, services) => isLargeDownload(services, call),
    handle: async (call, services) => listCpcs(services, await openRun(services, call), call.query),
  }),
  route({
    ...view,
    name: 'getPricingCpc',
    path: 'pricing/runs/{id}/cpcs/{cpc}',
    summary: 'One CPC, its comparables and their adjusted prices',
    params: cpcParams,
    query: viewQuery,
    response: comparisonSchema.meta({ id: 'PricingComparison' }),
    handle: async (call, services) => compare(services, await openRun(services, call), call.params.cpc, call.query),
  }),
  route({
    ...view,
    name: 'simulatePricingVolume',
    path: 'pricing/runs/{id}/cpcs/{cpc}/simulation',
    summary: "A CPC's price at another volume, with its family's curve",
    params: cpcParams,
    query: simulationQuery,
    response: simulationSchema.meta({ id: 'PricingSimulation' }),
    handle: async (call, services) => simulate(await openRun(services, call), call.params.cpc, call.query),
  }),
  route({
    ...view,
    name: 'listPricingFamilies',
    path: 'pricing/runs/{id}/families',
    summary: "Each family's lever weights and accuracy",
    params,
    query: familiesQuery,
    response: pageSchema(familySchema.meta({ id: 'PricingFamily' })),
    handle: async (call, services) => listFamilies(await openRun(services, call), call.query),
  }),
  route({
    ...view,
    name: 'listPricingShapValues',
    path: 'pricing/runs/{id}/shap',
    summary: 'What each value of each lever does to the price',
    params,
    query: shapQuery,
    response: pageSchema(shapSchema.meta({ id: 'PricingShapValue' })),
    handle: async (call, services) => listEffects(await openRun(services, call), call.query),
  }),
  route({
    name: 'getPricingGuidance',
    method: 'GET',
    path: 'pricing/guidance',
    summary: 'The latest recommendation for a customer and product',
    roles,
    query: guidanceQuery,
    response: guidanceSchema.meta({ id: 'PricingGuidance' }),
    refusals: [404, 422],
    handle: (call, services) => readGuidance(services, call.caller, call.query),
  }),
  route({
    name: 'listPricingRecommendations',
    method: 'GET',
    path: 'pricing/recommendations',
    summary: "The latest recommendations for all of one customer's products",
    roles,
    query: customerQuery,
    response: pageSchema(shownCpcSchema),
    handle: (call, services) => listGuidance(services, call.caller, call.query),
  }),
];
