import * as z from 'zod';
import { isKey } from '../storage/keys.ts';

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

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export function pageSchema<Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> {
  return z.object({ items: z.array(item), next: z.string().nullable() });
}

/** An item and the key that it stands at. With no item, a place that was looked at and passed over. */
export interface Positioned<Item> {
  row: string;
  value: Item | undefined;
}

const MOST_PASSED_OVER = 5000;

/** Takes one page. A filter that passes over a great many rows ends the page early, with a cursor. */
export async function takePage<Item>(
  source: AsyncIterable<Positioned<Item>> | Iterable<Positioned<Item>>,
  limit: number,
): Promise<Page<Item>> {
  const items: Item[] = [];
  let last = '';
  let passedOver = 0;
  for await (const { row, value } of source) {
    const isFull = value !== undefined && items.length === limit;
    if (isFull || passedOver === MOST_PASSED_OVER) return { items, next: Buffer.from(last).toString('base64url') };
    if (value === undefined) passedOver += 1;
    else items.push(value);
    last = row;
  }
  return { items, next: null };
}

/** One page of a list that is in memory and never changes. */
export function pageOf<Item>(all: readonly Item[], { cursor: after, limit }: PageQuery): Page<Item> {
  const start = Math.max(Number.parseInt(after ?? '0', 10) || 0, 0);
  const next = start + limit < all.length ? Buffer.from(String(start + limit)).toString('base64url') : null;
  return { items: all.slice(start, start + limit), next };
}
