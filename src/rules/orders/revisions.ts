import * as z from 'zod';
import { documentNumber } from '../deliveries/notice.ts';
import type { OrderDocument } from './document.ts';
import type { OrderHeader } from './header.ts';

/** A document that was taken for a sales order. */
export const revisionSchema = z.object({
  orderId: z.string(),
  number: z.number(),
  /** The lines that it speaks of. Null for a whole order, which also says that there are no others. */
  lines: z.array(z.string()).nullable(),
});

export type Revision = z.output<typeof revisionSchema>;

/** Null where the document has no BuyerSequenceNumber, or one that is not a number. */
export function revisionNumberOf({ revisionNumber }: OrderHeader): number | null {
  return /^\+?\d{1,15}$/.test(revisionNumber ?? '') ? Number(revisionNumber) : null;
}

export function linesNamedIn({ lines, deletedLines = [] }: OrderDocument): string[] {
  return [...lines.map(({ number }) => number), ...deletedLines].map(documentNumber);
}

/** A line belongs to the highest revision that speaks of it. */
export function isSettledBy(later: readonly Revision[]): (line: string) => boolean {
  const named = new Set(later.flatMap(({ lines }) => lines ?? []));
  const isAll = later.some(({ lines }) => lines === null);
  return (line) => isAll || named.has(documentNumber(line));
}
