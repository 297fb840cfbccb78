import * as z from 'zod';
import { JOB_HEADERS } from '../src/messages/jobs.ts';
import { pageSchema } from '../src/platform/http/paging.ts';
import { dryRunFlag } from '../src/platform/http/route.ts';
import { compareConversions, comparisonQuery, comparisonSchema } from '../src/recipes/comparison.ts';
import { deleteConversion, repeatConversion } from '../src/recipes/conversions.ts';
import { overrideSchema, warningSchema } from '../src/recipes/records.ts';
import {
  downloadMissingMappings,
  listOverrides,
  listWarnings,
  overridesQuery,
  warningsQuery,
  ZIP,
} from '../src/recipes/results.ts';
import { downloadHeldBack } from '../src/recipes/template.ts';
import { identifier, isoDate } from '../src/rules/index.ts';
import { SHEET_MEDIA_TYPES, XLSX } from '../src/sheets/write.ts';
import { type AppRoute, route } from './route.ts';

const params = z.object({ id: identifier });
const read = { method: 'GET', roles: ['recipes.write', 'ops', 'ops.read'], params, refusals: [404, 409, 422] } as const;
const write = { roles: ['recipes.write'], params, refusals: [404, 409] } as const;

/** From one conversion to the next. */
export const recipeRehearsalRoutes: AppRoute[] = [
  route({
    ...read,
    name: 'listRecipeWarnings',
    path: 'recipes/conversions/{id}/warnings',
    summary: 'What the business should look at. It holds nothing back',
    query: warningsQuery,
    response: pageSchema(warningSchema.meta({ id: 'RecipeWarning' })),
    downloads: SHEET_MEDIA_TYPES,
    handle: ({ params: { id }, query }, services) => listWarnings(services, id, query),
  }),
  route({
    ...read,
    name: 'listRecipeOverrides',
    path: 'recipes/conversions/{id}/overrides',
    summary: "The business's decisions, and what each did",
    query: overridesQuery,
    response: pageSchema(overrideSchema.meta({ id: 'RecipeOverride' })),
    downloads: SHEET_MEDIA_TYPES,
    handle: ({ params: { id }, query }, services) => listOverrides(services, id, query),
  }),
  route({
    ...read,
    name: 'compareRecipeConversions',
    path: 'recipes/conversions/{id}/comparison',
    summary:
      'Which recipes became ready, dropped out or changed since another conversion, and which errors are new or gone',
    query: comparisonQuery,
    response: comparisonSchema.meta({ id: 'RecipeComparison' }),
    downloads: SHEET_MEDIA_TYPES,
    handle: ({ params: { id }, query }, services) => compareConversions(services, id, query),
  }),
  route({
    ...read,
    name: 'downloadMissingMappings',
    path: 'recipes/conversions/{id}/missing-mappings',
    summary: 'A value-mappings file of the values that lack a row, with the column "to" left to fill',
    query: z.strictObject({ format: z.enum(['csv', 'xlsx']).default('csv') }),
    downloads: SHEET_MEDIA_TYPES,
    handle: ({ params: { id }, query }, services) => downloadMissingMappings(services, id, query.format),
  }),
  route({
    ...read,
    name: 'downloadHeldBackRecipes',
    path: 'recipes/conversions/{id}/template',
    summary: 'The template, filled with the held-back recipes, to correct and send back',
    query: z.strictObject({
      format: z.enum(['xlsx', 'zip']).default('xlsx').describe('A zip of CSV files has no limit on its size.'),
    }),
    downloads: [XLSX, ZIP],
    isHeavy: (_, { query }) => query.format === 'xlsx',
    handle: ({ params: { id }, query }, services) => downloadHeldBack(services, id, query.format),
  }),
  route({
    ...write,
    name: 'repeatRecipeConversion',
    method: 'POST',
    path: 'recipes/conversions/{id}/repeat',
    summary: "Convert the same extract again, with today's tables",
    query: z.strictObject({ asOf: isoDate.optional().describe("By default, the earlier conversion's.") }),
    headers: JOB_HEADERS,
    response: params,
    statuses: [202],
    handle: (call, services) => repeatConversion(services, call.params.id, call.query.asOf, call),
  }),
  route({
    ...write,
    name: 'deleteRecipeConversion',
    method: 'DELETE',
    path: 'recipes/conversions/{id}',
    summary: 'Remove a finished conversion for good. Its group numbers stay taken',
    query: z.strictObject({ dryRun: dryRunFlag }),
    response: z.object({ id: z.string(), dryRun: z.boolean() }),
    handle: ({ params: { id }, query }, services) => deleteConversion(services, id, query.dryRun),
  }),
];
