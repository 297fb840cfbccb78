import { pageSchema } from '../src/platform/http/paging.ts';
import { classifyRecords, recordsBody } from '../src/quotes/classify.ts';
import { classificationSchema } from '../src/rules/index.ts';
import { type AppRoute, route } from './route.ts';

export const classificationsRoute: AppRoute = route({
  name: 'classifyRecords',
  method: 'POST',
  path: 'classifications',
  summary: 'Derive the end use, market segment and market cluster of CRM records',
  roles: ['quotes.write'],
  body: recordsBody,
  example: { body: { records: [{ kind: 'sales-order', account: 'A1', product: 'P1' }] } },
  response: pageSchema(classificationSchema.meta({ id: 'Classification' })),
  refusals: [422],
  handle: ({ body }, { config }) => classifyRecords(config, body.records),
});
