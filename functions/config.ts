import * as z from 'zod';
import { TABLES } from '../src/capabilities.ts';
import {
  describeTables,
  exportTable,
  listRows,
  rowsQuery,
  tableDescriptionSchema,
  tableNamed,
} from '../src/config/browse.ts';
import { listHistory, recordedChangeSchema, rowSchema } from '../src/config/history.ts';
import { deleteRow, importFile, outcomeSchema } from '../src/config/maintain.ts';
import { itemsOfPage } from '../src/platform/http/answer-fields.ts';
import { fileBody } from '../src/platform/http/bodies.ts';
import { pageQuery, pageSchema } from '../src/platform/http/paging.ts';
import { Problem } from '../src/platform/http/problem.ts';
import { dryRunFlag } from '../src/platform/http/route.ts';
import { sheetOptions } from '../src/sheets/read.ts';
import { formatOption, SHEET_MEDIA_TYPES } from '../src/sheets/write.ts';
import { type AppRoute, route } from './route.ts';

const readers = ['config.write', 'ops', 'ops.read'] as const;
const params = z.object({ table: z.string().transform((name) => tableNamed(TABLES, name)) });

export const configRoutes: AppRoute[] = [
  route({
    name: 'listConfigTables',
    method: 'GET',
    path: 'config',
    summary: 'The configuration tables and their columns',
    roles: readers,
    response: pageSchema(tableDescriptionSchema.meta({ id: 'ConfigTable' })),
    handle: async () => describeTables(TABLES),
  }),
  route({
    name: 'listConfigRows',
    method: 'GET',
    path: 'config/{table}',
    summary: 'A page of rows, or the whole table as a file that imports again unchanged',
    roles: readers,
    params,
    query: rowsQuery
      .extend({ format: formatOption })
      .refine(({ format, q, keyStart }) => format === 'json' || !(q ?? keyStart), {
        path: ['format'],
        error: 'A file has the whole table: leave out q and keyStart',
      }),
    response: pageSchema(rowSchema),
    downloads: SHEET_MEDIA_TYPES,
    refusals: [404],
    handle: async ({ params: { table }, query }, { config }) =>
      query.format === 'json' ? listRows(config, table, query) : exportTable(config, table, query.format),
  }),
  route({
    name: 'importConfigRows',
    method: 'POST',
    path: 'config/{table}',
    summary: 'Add and change rows. One bad row refuses them all',
    roles: ['config.write'],
    params,
    query: sheetOptions.extend({
      dryRun: dryRunFlag,
      replace: z.stringbool().default(false).describe('Also remove the rows that the file does not have.'),
    }),
    body: fileBody(z.array(rowSchema), SHEET_MEDIA_TYPES),
    example: { params: { table: 'fx-rates' }, body: [{ from: 'CHF', to: 'EUR', rate: '1.04' }] },
    response: outcomeSchema,
    refusals: [404, 422],
    handle({ params, query, body, actor }, services) {
      const items = itemsOfPage(body);
      if (items && query.replace) {
        const detail =
          'A page may lack rows of the table, which replace would remove. Send all rows as an array or a file.';
        throw new Problem(400, 'INVALID_REQUEST', detail);
      }
      return importFile(services, params.table, items ?? body, { ...query, actor });
    },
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
    response: pageSchema(recordedChangeSchema.meta({ id: 'ConfigChange' })),
    refusals: [404],
    handle: ({ params, query }, { config }) => listHistory(config.stored(params.table), query),
  }),
];
