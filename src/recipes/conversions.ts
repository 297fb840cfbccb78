import * as z from 'zod';
import { type JobSender, jobStateSchema, startJob, unfinishedJob } from '../messages/jobs.ts';
import { mapPage, type Page, type PageQuery } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import { identifier, isoDate } from '../rules/index.ts';
import { recipeFlow, termsSchema } from './flow.ts';
import { extractOptions, findTables, readExtract } from './read-extract.ts';
import { type ConversionRecord, conversionRecordSchema } from './records.ts';
import type { RecipeServices } from './services.ts';

/** Reading a larger file twice would take too long, so its faults show as a failed conversion. */
const LARGEST_CHECKED_AT_ONCE = 256 * 1024;

export const conversionQuery = extractOptions.extend({
  source: identifier.describe('The legacy system, as the mapping tables name it.'),
  asOf: isoDate.optional().describe('The day that the conversion is made for. By default, today.'),
});

export const conversionSchema = z.lazy(() =>
  conversionRecordSchema.omit({ folder: true, conventions: true }).partial().extend(jobStateSchema.shape),
);
export type Conversion = z.output<typeof conversionSchema>;

export async function startConversion(
  services: RecipeServices,
  file: Uint8Array,
  options: z.output<typeof conversionQuery>,
  sender: JobSender,
): Promise<{ id: string }> {
  const { clock } = services;
  const id = await startJob(services, recipeFlow, { kind: 'conversion', file, options }, sender, async () => {
    await (file.length <= LARGEST_CHECKED_AT_ONCE ? readExtract(file, options) : findTables(file));
    const headers = {
      asOf: clock.today(),
      ...options,
      startedAt: clock.now().toISOString(),
      startedBy: sender.actor.by,
    };
    return { bytes: file, headers };
  });
  return { id };
}

function finished({ folder: _, conventions: __, ...record }: ConversionRecord): Conversion {
  return { ...record, status: 'done', error: null };
}

export async function readConversion({ conversions, ledger }: RecipeServices, id: string): Promise<Conversion> {
  const record = await conversions.get(id);
  if (record) return finished(record);
  const message = (await ledger.get(id))?.value;
  // One that is done has finished since the first look, or has been deleted.
  const since = message?.status === 'done' && (await conversions.get(id));
  if (since) return finished(since);
  if (message?.flow !== recipeFlow.name || message.status === 'done')
    throw new Problem(
      404,
      'CONVERSION_NOT_FOUND',
      'There is no such conversion. GET /api/recipes/conversions lists them.',
    );
  const { source, asOf, startedAt, startedBy } = termsSchema.parse(message.payloads[0].headers);
  return { ...unfinishedJob(message), source, asOf, startedAt, startedBy };
}

export async function finishedConversion(services: RecipeServices, id: string): Promise<ConversionRecord> {
  const record = await services.conversions.get(id);
  if (record) return record;
  await readConversion(services, id);
  throw new Problem(409, 'CONVERSION_NOT_DONE', 'The conversion has no results. Ask again once its status is done.');
}

export async function listConversions({ conversions }: RecipeServices, query: PageQuery): Promise<Page<Conversion>> {
  return mapPage(await conversions.list(query), finished);
}

/** Converts the same extract again, with today's tables. */
export async function repeatConversion(
  services: RecipeServices,
  id: string,
  asOf: string | undefined,
  sender: JobSender,
): Promise<{ id: string }> {
  const { conversions, ledger } = services;
  const earlier = await finishedConversion(services, id);
  const sent = earlier.conventions ? undefined : (await ledger.get(id))?.value.payloads[0];
  const file = (await conversions.extract(earlier)) ?? (sent && (await ledger.payloadOf(sent)).bytes);
  if (!file)
    throw new Problem(
      409,
      'EXTRACT_NOT_KEPT',
      'The release that made this conversion did not keep its extract. Send that again.',
    );
  const { decimal, dateOrder } = earlier.conventions ?? sent?.headers ?? {};
  const conventions = extractOptions.parse({ ...(decimal && { decimal }), ...(dateOrder && { dateOrder }) });
  return startConversion(
    services,
    file,
    { ...conventions, source: earlier.source, asOf: asOf ?? earlier.asOf },
    sender,
  );
}

/** Its group numbers stay in the register, since its load files may have been loaded. */
export async function deleteConversion(
  services: RecipeServices,
  id: string,
  dryRun: boolean,
): Promise<{ id: string; dryRun: boolean }> {
  const conversion = await finishedConversion(services, id);
  if (!dryRun) await services.conversions.remove(conversion);
  return { id, dryRun };
}
