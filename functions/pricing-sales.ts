import * as z from 'zod';
import { requireRole, SOME_UNITS_READER, SOME_UNITS_WRITER } from '../src/platform/http/auth.ts';
import { fileBody } from '../src/platform/http/bodies.ts';
import { pageQuery, pageSchema } from '../src/platform/http/paging.ts';
import { dryRunFlag } from '../src/platform/http/route.ts';
import type { Timer } from '../src/platform/time/timers.ts';
import { startScheduledRuns } from '../src/price-guidance/schedules.ts';
import { deletePart, listParts, partQuery, partSchema, storePart } from '../src/price-guidance/stored-sales.ts';
import { businessUnit } from '../src/price-guidance/terms.ts';
import { identifier } from '../src/rules/index.ts';
import { SHEET_MEDIA_TYPES } from '../src/sheets/write.ts';
import type { Services } from '../src/wiring.ts';
import { SALES } from './examples.ts';
import { type AppRoute, route } from './route.ts';

const writers = ['pricing.write', SOME_UNITS_WRITER] as const;
const params = z.object({ businessUnit, part: identifier });

export const pricingTimers: Timer<Services>[] = [
  { name: 'startPricingRuns', schedule: '0 20 * * * *', run: startScheduledRuns },
];

export const pricingSalesRoutes: AppRoute[] = [
  route({
    name: 'putPricingSales',
    method: 'PUT',
    path: 'pricing/sales/{businessUnit}/{part}',
    summary: 'Keep a file of sales for later runs, in place of any part of that name',
    roles: writers,
    params,
    query: partQuery,
    body: fileBody(z.array(z.looseObject({})), SHEET_MEDIA_TYPES),
    example: { params: { businessUnit: 'coatings', part: '2026-11' }, body: SALES },
    response: partSchema.extend({ replaced: z.boolean(), dryRun: z.boolean() }),
    refusals: [409, 422],
    handle({ caller, params: address, body, query, actor }, services) {
      requireRole(caller, `pricing.write.${address.businessUnit}`);
      return storePart(services, address, body, query, actor);
    },
  }),
  route({
    name: 'listPricingSales',
    method: 'GET',
    path: 'pricing/sales/{businessUnit}',
    summary: "The parts of a business unit's stored sales, without their rows",
    roles: [SOME_UNITS_READER, ...writers],
    params: params.pick({ businessUnit: true }),
    query: pageQuery,
    response: pageSchema(partSchema.meta({ id: 'PricingSalesPart' })),
    handle({ caller, params: { businessUnit: unit }, query }, services) {
      requireRole(caller, `pricing.read.${unit}`, `pricing.write.${unit}`);
      return listParts(services, unit, query);
    },
  }),
  route({
    name: 'deletePricingSales',
    method: 'DELETE',
    path: 'pricing/sales/{businessUnit}/{part}',
    summary: 'Remove a part of the stored sales',
    roles: writers,
    params,
    query: z.strictObject({ dryRun: dryRunFlag }),
    response: z.object({ part: z.string(), dryRun: z.boolean() }),
    refusals: [404],
    async handle({ caller, params: address, query: { dryRun } }, services) {
      requireRole(caller, `pricing.write.${address.businessUnit}`);
      await deletePart(services, address, dryRun);
      return { part: address.part, dryRun };
    },
  }),
];
