import * as z from 'zod';
import type { Quote, QuoteLine } from './quote.ts';

const LONGEST_VALUE = 200;

export const quoteChangeSchema = z.object({
  line: z.string().nullable().describe("The line's id. Null for the header."),
  product: z.string().nullable(),
  field: z.string().describe('`line` for a whole line that was added or removed.'),
  before: z.string().nullable(),
  after: z.string().nullable(),
});

export type QuoteChange = z.output<typeof quoteChangeSchema>;

/** What an edit has changed, field by field. Every line must have its id. */
export function changesBetween({ lines: were, ...was }: Quote, { lines: are, ...is }: Quote): QuoteChange[] {
  const before = new Map(were.map((line) => [line.id, line]));
  const kept = new Set(are.map(({ id }) => id));
  const ofLine = ({ id, product }: QuoteLine): Pick<QuoteChange, 'line' | 'product'> => ({ line: id, product });
  return [
    ...fieldChanges(was, is).map((change) => ({ line: null, product: null, ...change })),
    ...are.flatMap((line) => {
      const earlier = before.get(line.id);
      const changes = earlier ? fieldChanges(earlier, line) : [{ field: 'line', before: null, after: inBrief(line) }];
      return changes.map((change) => ({ ...ofLine(line), ...change }));
    }),
    ...were
      .filter(({ id }) => !kept.has(id))
      .map((line) => ({ ...ofLine(line), field: 'line', before: inBrief(line), after: null })),
  ];
}

function fieldChanges(
  was: Record<string, unknown>,
  is: Record<string, unknown>,
): Omit<QuoteChange, 'line' | 'product'>[] {
  return Object.keys(is).flatMap((field) => {
    const [before, after] = [textOf(was[field]), textOf(is[field])];
    return before === after ? [] : [{ field, before: excerpt(before, after), after: excerpt(after, before) }];
  });
}

function inBrief({ product, annualVolume, price, discount }: QuoteLine): string {
  return `${product}, ${annualVolume} a year at ${price ?? 'the reference price'}${discount ? ` less ${discount}` : ''}`;
}

function textOf(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** Of a long text, the part where it begins to differ from the other. */
function excerpt(value: string | null, other: string | null): string | null {
  if (value === null || value.length <= LONGEST_VALUE) return value;
  let same = 0;
  while (same < value.length && value[same] === other?.[same]) same += 1;
  const start = Math.max(same - LONGEST_VALUE / 4, 0);
  const end = start + LONGEST_VALUE;
  return `${start > 0 ? '…' : ''}${value.slice(start, end)}${end < value.length ? '…' : ''}`;
}
