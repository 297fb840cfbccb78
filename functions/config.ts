import * as z from 'zod';
import { TABLE_GROUPS, TABLES } from '../src/capabilities.ts';
import {
  describeTables,
  exportTable,
  listRows,
  rowsQuery,
  tableDescriptionSchema,
  tableNamed,
} from '../src/config/browse.ts';
import type { ConfigTable } from '../src/config/definition.ts';
import { listHistory, recordedChangeSchema, rowSchema } from '../src/config/history.ts';
import { importFile, importOptions } from '../src/config/import-file.ts';
import { importJob } from '../src/config/import-job.ts';
import { deleteRow, undoImport, undoOutcomeSchema } from '../src/config/maintain.ts';
import { outcomeSchema } from '../src/config/outcome.ts';
import { ASYNC_HEADER, fileJobSchema, jobReceiptSchema, prefersAsync } from '../src/messages/file-jobs.ts';
import { JOB_HEADERS } from '../src/messages/jobs.ts';
import { itemsOfPage } from '../src/platform/http/answer-fields.ts';
import { type Caller, requireRole, SOME_TABLES_WRITER } from '../src/platform/http/auth.ts';
import { fileBody } from '../src/platform/http/bodies.ts';
import { pageQuery, pageSchema } from '../src/platform/http/paging.ts';
import { Problem } from '../src/platform/http/problem.ts';
import { dryRunFlag } from '../src/platform/http/route.ts';
import { identifier } from '../src/rules/index.ts';
import { formatOption, SHEET_MEDIA_TYPES } from '../src/sheets/write.ts';
import { type AppRoute, route } from './route.ts';

const writers = ['config.write', SOME_TABLES_WRITER] as const;
const readers = [...writers, 'ops', 'ops.read'] as const;
const params = z.object({ table: z.string().transform((name) => tableNamed(TABLES, name)) });

type Naming = { params: { table: ConfigTable }; caller: Caller };

function toWrite({ params: { table }, caller }: Naming): ConfigTable {
  requireRole(caller, 'config.write', `config.write.${table.name}`);
  return table;
}

function toRead(call: Naming): ConfigTable {
  return call.caller.hasRole('ops', 'ops.read') ? call.params.table : toWrite(call);
}

export const configRoutes: AppRoute[] = [
  route({
    name: 'listConfigTables',
    method: 'GET',
    path: 'config',
    summary: 'The configuration tables and their columns',
    roles: readers,
    response: pageSchema(tableDescriptionSchema.meta({ id: 'ConfigTable' })),
    handle: async () => describeTables(TABLE_GROUPS),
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
    handle: async ({ query, ...call }, { config }) =>
      query.format === 'json' ? listRows(config, toRead(call), query) : exportTable(config, toRead(call), query.format),
  }),
  route({
    name: 'importConfigRows',
    method: 'POST',
    path: 'config/{table}',
    summary: 'Add and change rows. One bad row refuses them all',
    roles: writers,
    params,
    headers: { ...ASYNC_HEADER, ...JOB_HEADERS },
    query: importOptions.extend({
      merge: z
        .stringbool()
        .default(false)
        .describe('Change only the columns that the file has. A row that exists needs only its key.'),
      dryRun: dryRunFlag,
      replace: z.stringbool().default(false).describe('Also remove the rows that the file does not have.'),
    }),
    body: fileBody(z.array(rowSchema), SHEET_MEDIA_TYPES),
    example: { params: { table: 'fx-rates' }, body: [{ from: 'CHF', to: 'EUR', rate: '1.04' }] },
    response: z.union([outcomeSchema, jobReceiptSchema]),
    statuses: [200, 202],
    refusals: [404, 409, 422],
    handle(call, services) {
      const { query, body, actor } = call;
      const table = toWrite(call);
      const items = itemsOfPage(body);
      if (items && query.replace) {
        const detail =
          'A page may lack rows of the table, which replace would remove. Send all rows as an array or a file.';
        throw new Problem(400, 'INVALID_REQUEST', detail);
      }
      return prefersAsync(call.headers)
        ? importJob.start(
            services,
            items ?? body,
            { ...query, table: table.name },
            call,
            `/api/config/${table.name}/imports`,
          )
        : importFile(services, table, items ?? body, { ...query, actor });
    },
  }),
  route({
    name: 'getConfigImport',
    method: 'GET',
    path: 'config/{table}/imports/{id}',
    summary: 'The progress and the outcome of an import that runs as a job',
    roles: readers,
    params: params.extend({ id: identifier }),
    response: fileJobSchema.extend({ result: outcomeSchema.nullable() }).meta({ id: 'ConfigImport' }),
    refusals: [404],
    handle(call, services) {
      const { name } = toRead(call);
      return importJob.read(services, call.params.id, ({ table }) => table === name);
    },
  }),
  route({
    name: 'undoConfigImport',
    method: 'POST',
    path: 'config/{table}/imports/{id}/undo',
    summary: 'Take an import back, except in the rows that have changed since',
    roles: writers,
    params: params.extend({ id: identifier }),
    query: z.strictObject({ dryRun: dryRunFlag }),
    // How large the import was is not known beforehand.
    isHeavy: () => true,
    response: undoOutcomeSchema,
    refusals: [404],
    handle: (call, services) =>
      undoImport(services, toWrite(call), call.params.id, { ...call.query, actor: call.actor }),
  }),
  route({
    name: 'deleteConfigRow',
    method: 'DELETE',
    path: 'config/{table}',
    summary: 'Remove one row. Name each key column in the query, as in ?id=A1',
    roles: writers,
    params,
    query: z.looseObject({ dryRun: dryRunFlag }),
    response: outcomeSchema,
    refusals: [404],
    handle: ({ query: { dryRun, ...key }, actor, ...call }, services) =>
      deleteRow(services, toWrite(call), key, { dryRun, actor }),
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
    handle: (call, { config }) => listHistory(config.stored(toRead(call)), call.query),
  }),
];
