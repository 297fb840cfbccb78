import { z } from 'zod';
import { describeTables, exportCsv, listRows, tableDescriptionSchema, tableNamed } from '../src/config/browse.ts';
import { listHistory, recordedChangeSchema, rowSchema } from '../src/config/history.ts';
import { deleteRow, importFile, outcomeSchema } from '../src/config/maintain.ts';
import { fileBody } from '../src/platform/http/bodies.ts';
import { download, dryRunFlag } from '../src/platform/http/route.ts';
import { pageQuery, pageSchema } from '../src/platform/paging.ts';
import { type AppRoute, route } from './route.ts';

const readers = ['config.write', 'ops'] as const;
const params = z.object({ table: z.string().transform(tableNamed) });

export const configRoutes: AppRoute[] = [
  route({
    name: 'listConfigTables',
    method: 'GET',
    path: 'config',
    summary: 'The configuration tables and their columns',
    roles: readers,
    response: pageSchema(tableDescriptionSchema),
    handle: async () => describeTables(),
  }),
  route({
    name: 'listConfigRows',
    method: 'GET',
    path: 'config/{table}',
    summary: 'A page of rows, or the whole table as a file that imports again unchanged',
    roles: readers,
    params,
    query: pageQuery.extend({ format: z.enum(['json', 'csv']).default('json') }),
    response: pageSchema(rowSchema),
    downloads: ['text/csv'],
    refusals: [404],
    handle: async ({ params: { table }, query }, { config }) =>
      query.format === 'csv'
        ? download(`${table.name}.csv`, 'text/csv; charset=utf-8', await exportCsv(config, table))
        : listRows(config, table, query),
  }),
  route({
    name: 'importConfigRows',
    method: 'POST',
    path: 'config/{table}',
    summary: 'Add and change rows. One bad row refuses them all',
    roles: ['config.write'],
    params,
    query: z.strictObject({
      dryRun: dryRunFlag,
      replace: z.stringbool().default(false).describe('Also remove the rows that the file does not have.'),
    }),
    body: fileBody({ 'application/json': z.array(rowSchema), 'text/csv': null }),
    response: outcomeSchema,
    refusals: [404, 422],
    handle: ({ params, query, body, actor }, services) => importFile(services, params.table, body, { ...query, actor }),
  }),
  route({
    name: 'deleteConfigRow',
    method: 'DELETE',
    path: 'config/{table}',
    summary: 'Remove one row. Name each key column in the query, as in ?id=A1',
    roles: ['config.write'],
    params,
    query: z.looseObject({ dryRun: dryRunFlag }),
    response: outcomeSchema,
    refusals: [404],
    handle: ({ params, query: { dryRun, ...key }, actor }, services) =>
      deleteRow(services, params.table, key, { dryRun, actor }),
  }),
  route({
    name: 'listConfigHistory',
    method: 'GET',
    path: 'config/{table}/history',
    summary: 'Every change of a table, newest first',
    roles: readers,
    params,
    query: pageQuery,
    response: pageSchema(recordedChangeSchema),
    refusals: [404],
    handle: ({ params, query }, { config }) => listHistory(config.stored(params.table), query),
  }),
];
