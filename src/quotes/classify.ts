import * as z from 'zod';
import type { Config } from '../config/config.ts';
import { type Body, jsonBody } from '../platform/http/bodies.ts';
import type { Page } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import { type Classification, type CrmRecord, classifyRecord, crmRecordSchema } from '../rules/index.ts';
import { catalogueForRecords } from './master-data.ts';

const MOST_RECORDS = 5000;

/** A bare array is short for `{ records }`. */
function wrapped(body: unknown): unknown {
  return Array.isArray(body) ? { records: body } : body;
}

export const recordsBody: Body<{ records: CrmRecord[] }> = jsonBody(
  z.preprocess(wrapped, z.strictObject({ records: z.array(crmRecordSchema).max(MOST_RECORDS) })),
  {
    limit(body) {
      const { records } = Object(wrapped(body));
      if (!Array.isArray(records) || records.length <= MOST_RECORDS) return;
      const detail = `There are ${records.length} records; the limit is ${MOST_RECORDS}. Send them in parts.`;
      throw new Problem(422, 'TOO_MANY_RECORDS', detail);
    },
  },
);

export async function classifyRecords(config: Config, records: readonly CrmRecord[]): Promise<Page<Classification>> {
  const catalogue = await catalogueForRecords(await config.reader(), records);
  return { items: records.map((record) => classifyRecord(record, catalogue)), next: null };
}
