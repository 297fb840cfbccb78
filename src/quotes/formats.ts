import { asItIs, type RecordFormat } from '../platform/storage/formats.ts';
import { distinctNames } from '../rules/index.ts';
import {
  type HistoryEntry,
  historyEntrySchema,
  type QuoteContent,
  type QuoteRecord,
  quoteContentSchema,
  quoteRecordSchema,
} from './records.ts';

export const recordFormat: RecordFormat<QuoteRecord> = {
  name: 'quote',
  version: 2,
  schema: quoteRecordSchema,
  upgrades: [
    (older: object) => ({
      ...older,
      ...{ owner: null, authors: [], intermediaries: [], closedReason: null, closedAt: null, copiedFrom: null },
      ...{ accountName: null, validFrom: null, products: [], annualValue: null },
      isIncomplete: true,
    }),
  ],
};

export const contentFormat: RecordFormat<QuoteContent> = {
  name: 'quote content',
  version: 2,
  schema: quoteContentSchema,
  upgrades: [asItIs],
};

export const historyFormat: RecordFormat<HistoryEntry[]> = {
  name: 'quote history',
  version: 2,
  schema: historyEntrySchema.array(),
  upgrades: [asItIs],
};

/** What a record of version 1 left to its history. */
export function toldByHistory(
  { status }: QuoteRecord,
  history: readonly HistoryEntry[],
): Pick<QuoteRecord, 'owner' | 'authors' | 'intermediaries' | 'closedReason' | 'closedAt'> {
  const writings = history.filter(({ action }) => ['create', 'edit', 'submit'].includes(action));
  const closedReason = history.at(-1)?.reason === 'No active line is left.' ? 'superseded' : 'expired';
  return {
    owner: writings[0]?.by ?? null,
    authors: distinctNames(writings.map(({ by }) => by)),
    intermediaries: distinctNames(writings.flatMap(({ via }) => via ?? [])),
    closedAt: status === 'closed_expired' ? (history.at(-1)?.at ?? null) : null,
    closedReason: status === 'closed_expired' ? closedReason : null,
  };
}
