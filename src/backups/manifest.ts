import * as z from 'zod';
import type { RecordFormat } from '../platform/storage/formats.ts';

const partSchema = z.object({
  /** A page of a table's rows, a pack of small blobs, or one large blob. */
  kind: z.enum(['rows', 'blobs', 'blob']),
  /** The table or container. */
  of: z.string(),
  /** Of a large blob. */
  name: z.string().optional(),
  count: z.int(),
  bytes: z.int(),
  sha256: z.string(),
});
export type Part = z.output<typeof partSchema>;

const stepSchema = z.object({
  /** `changes` are the rows of a table that were written since the backup began. */
  kind: z.enum(['table', 'changes', 'container']),
  of: z.string(),
  count: z.int(),
  /** Where it goes on. Null once it has ended. */
  next: z.string().nullable(),
});
export type Step = z.output<typeof stepSchema>;

const manifestSchema = z.object({
  id: z.string(),
  startedAt: z.iso.datetime(),
  /** By the system's clock, as storage's timestamps are. */
  changesSince: z.iso.datetime(),
  finishedAt: z.iso.datetime().nullable(),
  steps: z.array(stepSchema),
  /** In the order of restoring: a later copy of a row replaces an earlier one. */
  parts: z.array(partSchema),
});
export type Manifest = z.output<typeof manifestSchema>;
export const manifestFormat: RecordFormat<Manifest> = { name: 'backup manifest', version: 1, schema: manifestSchema };

export const backupSchema = z
  .object({
    id: z.string().describe("Its message's id too."),
    startedAt: z.iso.datetime(),
    finishedAt: z.iso.datetime().nullable().describe('Null for one that is under way, or was given up.'),
    tables: z.record(z.string(), z.int()).describe('The rows of each.'),
    containers: z.record(z.string(), z.int()).describe('The blobs of each.'),
    bytes: z.int().describe('As stored, packed.'),
  })
  .meta({ id: 'Backup' });
export type Backup = z.output<typeof backupSchema>;

export function summaryOf({ id, startedAt, finishedAt, steps, parts }: Manifest): Backup {
  const countsOf = (kind: Step['kind']): Record<string, number> =>
    Object.fromEntries(steps.filter((step) => step.kind === kind).map(({ of, count }) => [of, count]));
  const bytes = parts.reduce((sum, part) => sum + part.bytes, 0);
  return { id, startedAt, finishedAt, tables: countsOf('table'), containers: countsOf('container'), bytes };
}
