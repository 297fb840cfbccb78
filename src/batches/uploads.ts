import * as z from 'zod';
import { accept } from '../messages/accept.ts';
import { identityOf, type JobSender, startJob } from '../messages/jobs.ts';
import { dryRunFlag, Reply } from '../platform/http/route.ts';
import { batchSchema } from '../rules/index.ts';
import { batchFlow } from './flow.ts';
import { Plan } from './plan.ts';
import { readingOptions, readUpload } from './read-upload.ts';
import { errorsOf, rowErrorSchema } from './report.ts';
import type { BatchServices } from './services.ts';

const off = z.stringbool().default(false);

export const uploadQuery = readingOptions.extend({
  dryRun: dryRunFlag,
  autoActivate: off.describe('Straight to the active data. It needs the role batches.activate too.'),
  verify: off.describe('Read every record back.'),
  lookFirst: off.describe('Look every key up before sending it: for batches that another tool may have sent.'),
});

export const receiptSchema = z.object({
  id: z.string(),
  ignoredColumns: z.array(z.string()).optional(),
  warnings: z.array(z.string()).optional(),
});

export const dryRunSchema = z.object({
  counts: z.object({ total: z.int(), valid: z.int(), rejected: z.int() }),
  ignoredColumns: z.array(z.string()),
  warnings: z.array(z.string()),
  items: z.array(z.object({ row: z.int(), payload: batchSchema.nullable(), errors: z.array(rowErrorSchema) })),
});

export type DryRun = z.output<typeof dryRunSchema>;
type Answer = z.output<typeof receiptSchema> | DryRun;

export async function startUpload(
  services: BatchServices,
  file: Uint8Array,
  options: z.output<typeof uploadQuery>,
  sender: JobSender,
): Promise<Reply<Answer>> {
  const { rows, ...notes } = await readUpload(services, file, options);
  if (options.dryRun) {
    const items = rows.map((row) => ({
      row: row.number,
      payload: row.batch ?? null,
      errors: errorsOf(row, row.faults),
    }));
    const valid = items.filter(({ payload }) => payload).length;
    return new Reply({
      status: 200,
      jsonBody: { counts: { total: rows.length, valid, rejected: rows.length - valid }, ...notes, items },
    });
  }

  const id = await startJob(services, batchFlow, { kind: 'upload', file, options }, sender, async (upload) => {
    const { autoActivate, verify, lookFirst } = options;
    const outline = { ...(await new Plan(services.storage).store(rows)), autoActivate, verify, lookFirst, upload };
    const headers = Object.fromEntries(Object.entries(outline).map(([name, value]) => [name, String(value)]));
    return { bytes: file, headers };
  });
  return new Reply({ status: 202, jsonBody: { id, ...notes } });
}

export async function startActivation(services: BatchServices, sender: JobSender): Promise<{ id: string }> {
  const arrival = { identity: identityOf('activation', sender), payload: { bytes: new Uint8Array(), headers: {} } };
  return { id: (await accept(services, batchFlow, arrival, sender)).id };
}
