import { createHash, randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { Actor } from '../platform/http/auth.ts';
import { mapPage, type Page, type PageQuery, takePage } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import { dryRunFlag } from '../platform/http/route.ts';
import type { Blobs } from '../platform/storage/blobs.ts';
import { Columns, layoutSchema } from '../platform/storage/columns.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { remove, replaceable, save, type Table } from '../platform/storage/table.ts';
import { addDays } from '../rules/index.ts';
import { sheetOptions } from '../sheets/read.ts';
import { mappingOptions, readHistory } from './history.ts';
import { LeftOut, leftOutSchema, noRows } from './left-out.ts';
import type { Sales } from './sales.ts';
import type { PricingServices } from './services.ts';

// A business unit's sales, kept in named parts for its runs. They may name confidential accounts, so no route gives them back.

export const partSchema = z.object({
  part: z.string(),
  rows: z.object({ read: z.int(), kept: z.int() }),
  firstDate: z.string(),
  lastDate: z.string(),
  levers: z.array(z.string()),
  leftOut: z.array(leftOutSchema),
  ignoredColumns: z.array(z.string()),
  warnings: z.array(z.string()),
  storedAt: z.string(),
  storedBy: z.string(),
});
export type Part = z.output<typeof partSchema>;

export const partQuery = z.strictObject({ dryRun: dryRunFlag, ...sheetOptions.shape, ...mappingOptions.shape });

const partFormat = {
  name: 'part of the sales',
  version: 1,
  schema: partSchema.extend({ blob: z.string(), digest: z.string() }),
};
const salesFormat = { name: 'table of sales', version: 1, schema: layoutSchema };
export type StoredPart = z.output<typeof partFormat.schema>;

interface Address {
  businessUnit: string;
  part: string;
}

const tableOf = ({ storage }: PricingServices): Table => storage.table('pricingSales');
const blobsOf = ({ storage }: PricingServices): Blobs => storage.blobs('pricing');

export function storedParts(services: PricingServices, businessUnit: string): Promise<StoredPart[]> {
  return tableOf(services)
    .list(partFormat, keyOf(businessUnit))
    .then((rows) => rows.map(({ value }) => value));
}

/** A month, and two weeks for its books to be closed. */
const STALE_AFTER_DAYS = 45;

export function isStale(parts: readonly Part[], today: string): boolean {
  return parts.every(({ lastDate }) => lastDate < addDays(today, -STALE_AFTER_DAYS));
}

export async function salesOf(services: PricingServices, { part, blob, levers }: StoredPart): Promise<Sales> {
  const blobs = blobsOf(services);
  const [layout, figures] = await Promise.all([blobs.get(salesFormat, blob), blobs.getBytes(`${blob}.figures`)]);
  return { part, levers, columns: Columns.fromBytes(layout, figures) };
}

export async function storePart(
  services: PricingServices,
  { businessUnit, part }: Address,
  file: Uint8Array,
  { dryRun, ...options }: z.output<typeof partQuery>,
  actor: Actor,
): Promise<Part & { replaced: boolean; dryRun: boolean }> {
  const leftOut = new LeftOut();
  const { rows, sales, ignoredColumns, warnings } = readHistory(file, options, leftOut);
  if (sales.columns.rows === 0) throw noRows('The file has no sale that can be read.', leftOut);
  const [layout, figures] = [sales.columns.layout(), sales.columns.toBytes()];
  const digest = createHash('sha256').update(JSON.stringify(layout)).update(figures).digest('hex');
  const dates = sales.columns.text('date').values.toSorted();
  const described: Part = {
    part,
    rows: { read: rows, kept: sales.columns.rows },
    firstDate: dates[0] ?? '',
    lastDate: dates.at(-1) ?? '',
    levers: [...sales.levers],
    leftOut: leftOut.list(),
    ignoredColumns,
    warnings,
    storedAt: services.clock.now().toISOString(),
    storedBy: actor.by,
  };

  const [table, partition] = [tableOf(services), keyOf(businessUnit)];
  let replaced = false;
  for await (const { row, value } of table.survey(partFormat, partition)) {
    if (row === keyOf(part)) replaced = true;
    else if (value?.digest === digest)
      throw new Problem(
        409,
        'SALES_STORED_ALREADY',
        `The part ${value.part} has these very sales, so they would count twice. Delete it first.`,
      );
  }
  if (dryRun) return { ...described, replaced, dryRun };

  const blob = `sales/${randomUUID()}`;
  await blobsOf(services).putBytes(`${blob}.figures`, figures);
  await blobsOf(services).put(salesFormat, blob, layout);
  const before = await retryOnConflict(async () => {
    const held = replaceable(await table.inspect(partFormat, partition, keyOf(part)));
    // A write whose answer was lost conflicts with itself.
    if (held?.value?.blob === blob) return undefined;
    await table.commit(partition, [save(partFormat, keyOf(part), { ...described, blob, digest }, held)]);
    return held?.value;
  });
  await removeBlobs(services, before);
  return { ...described, replaced, dryRun };
}

export async function listParts(
  services: PricingServices,
  businessUnit: string,
  query: PageQuery,
): Promise<Page<Part>> {
  const rows = tableOf(services).survey(partFormat, keyOf(businessUnit), { after: query.cursor });
  return mapPage(await takePage(rows, query.limit), (stored) => partSchema.parse(stored));
}

export async function deletePart(
  services: PricingServices,
  { businessUnit, part }: Address,
  dryRun: boolean,
): Promise<void> {
  const [table, partition] = [tableOf(services), keyOf(businessUnit)];
  const find = async () => replaceable(await table.inspect(partFormat, partition, keyOf(part)));
  if (!(await find()))
    throw new Problem(
      404,
      'PART_NOT_FOUND',
      `There is no such part. GET /api/pricing/sales/${businessUnit} lists them.`,
    );
  if (dryRun) return;
  await retryOnConflict(async () => {
    const held = await find();
    if (held) await table.commit(partition, [remove(held.row, held.etag)]);
    await removeBlobs(services, held?.value);
  });
}

async function removeBlobs(services: PricingServices, part: StoredPart | undefined): Promise<void> {
  if (part) await Promise.all([part.blob, `${part.blob}.figures`].map((name) => blobsOf(services).remove(name)));
}

export async function isBlobOfPart(name: string, services: PricingServices): Promise<boolean> {
  // A part that cannot be read may be the one.
  for await (const { value } of tableOf(services).everywhere(partFormat))
    if (!value || name.startsWith(value.blob)) return true;
  return false;
}
