import * as z from 'zod';
import { isKey, partsOf } from '../storage/keys.ts';
import type { Problem } from './problem.ts';

const cursor = z
  .string()
  .transform((given) => Buffer.from(given, 'base64url').toString('latin1'))
  .refine(isKey, 'Expected the "next" of the page before');

/** The query fields of every list. Parsed, `cursor` is the storage key to go on after. */
export const pageQuery = z.strictObject({
  cursor: cursor.optional().describe('The `next` of the page before.'),
  limit: z.coerce.number().int().min(1).max(1000).default(100),
});

export type PageQuery = z.output<typeof pageQuery>;

export const unreadableSchema = z
  .object({ id: z.string(), code: z.string(), message: z.string() })
  .meta({ id: 'UnreadableRecord' });
export type UnreadableRecord = z.output<typeof unreadableSchema>;

export interface Page<Item> {
  items: Item[];
  next: string | null;
  unreadable?: UnreadableRecord[] | undefined;
}

export function pageSchema<Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> {
  return z.object({
    items: z.array(item),
    next: z.string().nullable(),
    unreadable: z
      .array(unreadableSchema)
      .optional()
      .describe('Stored records that belong on this page and cannot be read. Absent if there are none.'),
  });
}

/** An item and the key that it stands at. With no item, a place that was looked at and passed over. */
export interface Positioned<Item> {
  row: string;
  value: Item | undefined;
  /** Why there is no item, if its record cannot be read. */
  fault?: Problem | undefined;
  /** What the page calls such a record. By default, the parts of its key. */
  id?: string;
}

export function unreadableRecord(id: string, { code, message }: Problem): UnreadableRecord {
  return { id, code, message };
}

/** The same page, with each item as it is shown. */
export function mapPage<Item, Shown>(page: Page<Item>, show: (item: Item) => Shown): Page<Shown> {
  return { ...page, items: page.items.map((item) => show(item)) };
}

const MOST_PASSED_OVER = 5000;

/** Takes one page. A filter that passes over a great many rows ends the page early, with a cursor. */
export async function takePage<Item>(
  source: AsyncIterable<Positioned<Item>> | Iterable<Positioned<Item>>,
  limit: number,
  mostPassedOver: number = MOST_PASSED_OVER,
): Promise<Page<Item>> {
  const items: Item[] = [];
  const unreadable: UnreadableRecord[] = [];
  const page = (next: string | null): Page<Item> => ({ items, next, ...(unreadable.length > 0 && { unreadable }) });
  let last = '';
  let passedOver = 0;
  for await (const { row, value, fault, id } of source) {
    const isFull = (value !== undefined || fault) && items.length === limit;
    if (isFull || passedOver === mostPassedOver) return page(Buffer.from(last).toString('base64url'));
    if (fault) unreadable.push(unreadableRecord(id ?? partsOf(row).join('/'), fault));
    if (value === undefined) passedOver += 1;
    else items.push(value);
    last = row;
  }
  return page(null);
}

/** One page of a list that is in memory and never changes. */
export function pageOf<Item>(
  all: { length: number; slice(start: number, end: number): Iterable<Item> },
  { cursor: after, limit }: PageQuery,
): Page<Item> {
  const start = Math.max(Number.parseInt(after ?? '0', 10) || 0, 0);
  const next = start + limit < all.length ? Buffer.from(String(start + limit)).toString('base64url') : null;
  return { items: [...all.slice(start, start + limit)], next };
}
