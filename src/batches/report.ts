import pMap from 'p-map';
import * as z from 'zod';
import { type Message, type MessageRecord, messageSchema, OPEN } from '../messages/message.ts';
import { findMessages } from '../messages/search.ts';
import { type Page, type PageQuery, type Positioned, pageQuery, takePage } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import type { Reply } from '../platform/http/route.ts';
import { ascending } from '../platform/storage/keys.ts';
import { CHECK_MARK } from '../sheets/cells.ts';
import { describeFault } from '../sheets/read.ts';
import type { CellFault, SheetRow } from '../sheets/sheet.ts';
import { downloadSheet, formatOption } from '../sheets/write.ts';
import { cancellationSchema, type Outline, outlineSchema, Plan, PORTION } from './plan.ts';
import { Progress } from './progress.ts';
import { BATCH_COLUMNS } from './read-upload.ts';
import type { BatchServices } from './services.ts';

const outcomeSchema = z.enum(['created', 'alreadyPresent', 'rejected', 'failed', 'pending']);
export const rowErrorSchema = z.object({ column: z.string().nullable(), message: z.string() });

export const uploadSchema = z.object({
  id: z.string().describe("Its message's id too."),
  status: z.enum(['running', 'done', 'done_with_errors']),
  counts: z.record(z.enum(['total', ...outcomeSchema.options]), z.int()),
  error: z
    .object({ code: z.string(), message: z.string() })
    .nullable()
    .describe('Why rows have failed, or are waiting for a retry.'),
  cancelled: cancellationSchema
    .nullable()
    .describe('Who has cancelled it. Its counts are final once it is no longer running.'),
});

export const batchJobSchema = uploadSchema.extend({
  kind: z.enum(['upload', 'activation']),
  startedBy: z.string(),
  startedAt: z.iso.datetime(),
  counts: uploadSchema.shape.counts.nullable().describe('Null for an activation.'),
});

export const uploadRowSchema = z.object({
  row: z.int(),
  outcome: outcomeSchema,
  values: z.record(z.string(), z.unknown()),
  errors: z.array(rowErrorSchema),
});

export const rowsQuery = pageQuery.extend({
  outcome: z
    .string()
    .transform((given) => given.split(','))
    .pipe(outcomeSchema.array())
    .optional()
    .describe('One or more, as in rejected,failed.'),
  format: formatOption,
});

export type Upload = z.output<typeof uploadSchema>;
export type UploadRow = z.output<typeof uploadRowSchema>;

export function errorsOf(
  { number, cells }: Omit<SheetRow, 'faults'>,
  faults: readonly CellFault[],
): UploadRow['errors'] {
  return faults.map((fault) => ({
    column: fault.column || null,
    message: describeFault(number, fault, cells[fault.column]),
  }));
}

/** A fault of the whole row is marked on its id. */
function withUnreadMarked({ cells, faults }: SheetRow): SheetRow['cells'] {
  const unread = faults.filter(({ isUnread }) => isUnread).map(({ column }) => column || 'ID');
  const marked = unread.map((column) => [
    column,
    `${CHECK_MARK} ${String(cells[column] ?? '')
      .replace(CHECK_MARK, '')
      .trim()}`,
  ]);
  return { ...cells, ...Object.fromEntries(marked) };
}

export async function uploadNamed(
  { ledger }: BatchServices,
  id: string,
): Promise<{ message: MessageRecord; outline: Outline }> {
  const message = (await ledger.get(id))?.value;
  const outline = outlineSchema.safeParse(message?.payloads[0].headers).data;
  if (!message || !outline)
    throw new Problem(404, 'UPLOAD_NOT_FOUND', `There is no upload ${id}. Finished ones are removed after a time.`);
  return { message, outline };
}

export async function readUploadStatus(services: BatchServices, id: string): Promise<Upload> {
  const { message, outline } = await uploadNamed(services, id);
  // A discarded upload has stored the answers that came after that, and could no longer note them in its message.
  const stored = message.status === 'discarded' ? (await Progress.of(services.storage, id, outline)).counts : undefined;
  const noted = (name: keyof NonNullable<typeof stored>): number =>
    stored?.[name] ?? Number(message.progress[name] ?? 0);
  const settled = {
    created: noted('created'),
    alreadyPresent: noted('alreadyPresent'),
    rejected: noted('rejected') + outline.faultyRows,
  };
  const left = outline.rows - settled.created - settled.alreadyPresent - settled.rejected;
  const isRunning = OPEN.includes(message.status);
  return {
    id,
    status: isRunning ? 'running' : settled.rejected + left > 0 ? 'done_with_errors' : 'done',
    counts: { total: outline.rows, ...settled, failed: isRunning ? 0 : left, pending: isRunning ? left : 0 },
    error: message.error && { code: message.error.code, message: message.error.message },
    cancelled: (await new Plan(services.storage, outline.plan).cancellation()) ?? null,
  };
}

/** Uploads and activations, newest first. */
export async function listBatchJobs(
  services: BatchServices,
  { cursor, limit }: PageQuery,
): Promise<Page<z.output<typeof batchJobSchema>>> {
  const page = await takePage(findMessages(services, { flow: 'batch', cursor }, limit + 1), limit);
  const show = async ({
    id,
    key,
    status,
    error,
    receivedFrom,
    receivedAt,
  }: Message): Promise<z.output<typeof batchJobSchema>> => {
    const started = { startedBy: receivedFrom, startedAt: receivedAt };
    if (key) return { kind: 'upload', ...started, ...(await readUploadStatus(services, id)) };
    return {
      ...{ id, kind: 'activation', ...started, counts: null, cancelled: null },
      status: OPEN.includes(status) ? 'running' : status === 'done' ? 'done' : 'done_with_errors',
      error: error && { code: error.code, message: error.message },
    };
  };
  return { ...page, items: await pMap(page.items, show, { concurrency: 8 }) };
}

export async function readActivation({ ledger }: BatchServices, id: string): Promise<Message> {
  const message = (await ledger.get(id))?.value;
  if (message?.flow !== 'batch') throw new Problem(404, 'MESSAGE_NOT_FOUND', `There is no activation ${id}.`);
  return messageSchema.parse(message);
}

/** In the order of the file. As a spreadsheet, it can be corrected and uploaded again. */
export async function listUploadRows(
  services: BatchServices,
  id: string,
  { outcome, format, cursor = '', limit }: z.output<typeof rowsQuery>,
): Promise<Page<UploadRow> | Reply<never>> {
  const rows = rowsAfter(services, id, cursor, (row) => outcome?.includes(row.outcome) ?? true);
  if (format === 'json') return takePage(rows, limit);
  const lines: Record<string, unknown>[] = [];
  for await (const { value: row } of rows) {
    if (row)
      lines.push({
        ...row.values,
        sourceRow: row.row,
        outcome: row.outcome,
        problem: row.errors.map(({ message }) => message).join('. '),
      });
  }
  return downloadSheet(
    id,
    format,
    [...BATCH_COLUMNS, ...['sourceRow', 'outcome', 'problem'].map((name) => ({ name }))],
    lines,
  );
}

async function* rowsAfter(
  services: BatchServices,
  id: string,
  cursor: string,
  keep: (row: UploadRow) => boolean,
): AsyncIterable<Positioned<UploadRow>> {
  const { message, outline } = await uploadNamed(services, id);
  const plan = new Plan(services.storage, outline.plan);
  const results = await plan.results();
  const unsettled = OPEN.includes(message.status) ? 'pending' : 'failed';
  for (
    let portion = Math.floor((Number(cursor) || 0) / PORTION);
    portion >= 0 && portion * PORTION < outline.rows;
    portion++
  ) {
    for (const [at, planned] of (await plan.rows(portion)).entries()) {
      const { place, isRepeat, number } = planned;
      const result =
        place === null
          ? { outcome: 'rejected' as const, faults: planned.faults }
          : results.get(Math.floor(place / PORTION))?.value[place % PORTION];
      const outcome = result?.outcome === 'created' && isRepeat ? 'alreadyPresent' : (result?.outcome ?? unsettled);
      const faults =
        outcome === 'failed'
          ? [{ column: '', message: message.error?.message ?? 'The upload was stopped' }]
          : result?.faults;
      const row: UploadRow = {
        row: number,
        outcome,
        values: withUnreadMarked(planned),
        errors: errorsOf(planned, faults ?? []),
      };
      const position = ascending(portion * PORTION + at);
      if (position > cursor) yield { row: position, value: keep(row) ? row : undefined };
    }
  }
}
