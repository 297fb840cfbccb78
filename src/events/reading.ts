import * as z from 'zod';
import { pageQuery, type UnreadableRecord, unreadableRecord, unreadableSchema } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import { inChunks } from '../platform/scheduling/chunks.ts';
import { removePointers } from '../platform/storage/pointers.ts';
import { MOST_WRITES } from '../platform/storage/table.ts';
import { text } from '../rules/index.ts';
import {
  type CloudEvent,
  cloudEventOf,
  cloudEventSchema,
  isOfTypes,
  patternsIn,
  unknownAmong,
} from './cloud-events.ts';
import type { EventDefinition } from './definition.ts';
import { FEED, type Feed, numberOfEvent, rowOfEvent } from './feed.ts';

const MOST_READ = 5000;

export const eventsQuery = pageQuery.extend({
  type: text(1000).optional().describe('A list such as `quote.*, order.created`.'),
});

export const eventPageSchema = z.object({
  items: z.array(cloudEventSchema),
  next: z.string().describe('Keep it, and ask with it again: it is never null.'),
  isCaughtUp: z.boolean().describe('Whether the feed had nothing beyond this page.'),
  unreadable: z.array(unreadableSchema).optional(),
});

/** Oldest first. Numbers have no gaps, so one that is missing after the cursor shows that events have been removed. */
export async function listEvents(
  feed: Feed,
  definitions: readonly EventDefinition[],
  { cursor, limit, type = '*' }: z.output<typeof eventsQuery>,
): Promise<z.output<typeof eventPageSchema>> {
  const patterns = patternsIn(type);
  const errors = unknownAmong(patterns, definitions).map((pattern) => ({
    path: 'type',
    message: `No event is called ${pattern}`,
  }));
  const start = cursor === undefined ? undefined : numberOfEvent(cursor);
  if (start !== undefined && cursor !== rowOfEvent(start))
    errors.push({ path: 'cursor', message: 'Expected the "next" of the page before' });
  if (errors.length > 0)
    throw new Problem(400, 'INVALID_REQUEST', 'The query is not as expected. Correct what "errors" lists.', { errors });

  const last = await feed.lastNumber();
  const items: CloudEvent[] = [];
  const unreadable: UnreadableRecord[] = [];
  let [position, read] = [start, 0];
  for await (const { row, value, fault } of feed.after(start ?? 0, { expected: limit })) {
    const number = numberOfEvent(row);
    if (position !== undefined && number !== position + 1) throw expired();
    // A newer release's event must not be passed over.
    if (fault && !fault.isDamaged) throw fault;
    if (fault) unreadable.push(unreadableRecord(String(number), fault));
    else if (isOfTypes(value.name, patterns)) items.push(cloudEventOf(value));
    position = number;
    if (items.length === limit || ++read === MOST_READ) break;
  }
  if (start !== undefined && position === start && start !== last) throw expired();
  position ??= last;
  const next = Buffer.from(rowOfEvent(position)).toString('base64url');
  return { items, next, isCaughtUp: position >= last, ...(unreadable.length > 0 && { unreadable }) };
}

function expired(): Problem {
  const detail =
    'Events after this cursor are no longer kept. Read the present state from the other routes, and start again without a cursor.';
  return new Problem(410, 'CURSOR_EXPIRED', detail);
}

/** From the oldest up to the first that is to be kept, so that the rest has no gap. */
export async function purgeEvents(feed: Feed, before: string): Promise<void> {
  const deadline = performance.now() + 4 * 60_000;
  for await (const chunk of inChunks(feed.after(0, { expected: MOST_WRITES }), MOST_WRITES)) {
    const firstKept = chunk.findIndex(({ value, fault }) => (fault ? !fault.isDamaged : value.time >= before));
    const old = firstKept < 0 ? chunk : chunk.slice(0, firstKept);
    await removePointers(
      feed.table,
      old.map(({ row }) => ({ partition: FEED, row })),
    );
    if (firstKept >= 0 || performance.now() > deadline) return;
  }
}
