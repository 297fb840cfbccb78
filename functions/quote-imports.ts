import * as z from 'zod';
import { ASYNC_HEADER, fileJobSchema, jobReceiptSchema, prefersAsync } from '../src/messages/file-jobs.ts';
import { JOB_HEADERS } from '../src/messages/jobs.ts';
import { fileBody } from '../src/platform/http/bodies.ts';
import { dryRunFlag, Reply } from '../src/platform/http/route.ts';
import {
  contractImportJob,
  contractImportSchema,
  contractOptions,
  previewContracts,
} from '../src/quotes/imports/import-contracts.ts';
import { readContracts } from '../src/quotes/imports/read-contracts.ts';
import { identifier } from '../src/rules/index.ts';
import { SHEET_MEDIA_TYPES } from '../src/sheets/write.ts';
import { type AppRoute, route } from './route.ts';

const CONTRACT = {
  ...{
    quote: 'C-1001',
    account: 'A1',
    region: 'EMEA',
    currency: 'EUR',
    validFrom: '2026-01-01',
    validToInternal: '2035-12-31',
  },
  ...{ product: 'P3', annualVolume: '12000', price: '9.40' },
};

export const quoteImportRoutes: AppRoute[] = [
  route({
    name: 'importQuotes',
    method: 'POST',
    path: 'quotes/imports',
    summary: 'Bring running contracts along, as quotes that are active at once. The file has one row for each line',
    roles: ['quotes.admin'],
    query: contractOptions.extend({ dryRun: dryRunFlag }),
    headers: { ...ASYNC_HEADER, ...JOB_HEADERS },
    body: fileBody(z.array(z.looseObject({})), SHEET_MEDIA_TYPES),
    example: { body: [CONTRACT] },
    response: z.union([jobReceiptSchema, contractImportSchema]),
    statuses: [202, 200],
    refusals: [409, 422],
    async handle(call, services) {
      const { body: file, query: terms, actor } = call;
      if (terms.dryRun && !prefersAsync(call.headers))
        return new Reply({ status: 200, jsonBody: await previewContracts(services, { file, terms, actor }) });
      // A file that cannot be read is refused here, and not in the job.
      readContracts(file, terms);
      return contractImportJob.start(services, file, terms, call, '/api/quote-imports');
    },
  }),
  route({
    name: 'getQuoteImport',
    method: 'GET',
    // Under quotes/ it could not be told from the routes of a quote with the id `imports`.
    path: 'quote-imports/{id}',
    summary: "An import's progress, and the quotes that it has held back",
    roles: ['quotes.admin', 'ops', 'ops.read'],
    params: z.object({ id: identifier }),
    response: fileJobSchema.extend({ result: contractImportSchema.nullable() }).meta({ id: 'QuoteImport' }),
    refusals: [404],
    handle: ({ params }, services) => contractImportJob.read(services, params.id),
  }),
];
