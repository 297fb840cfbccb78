import * as z from 'zod';
import { type Deed, deedSchema } from '../platform/http/auth.ts';
import { evaluationSchema, quoteApprovalSchema, quoteSchema, quoteStatusSchema } from '../rules/index.ts';

const actionSchema = z.enum([
  'create',
  'edit',
  'submit',
  'approve',
  'reject',
  'recall',
  'activate',
  'supersede',
  'expire',
]);

export const historyEntrySchema = deedSchema.extend({
  revision: z.int(),
  action: actionSchema,
  from: quoteStatusSchema.nullable(),
  to: quoteStatusSchema,
  reason: z.string().nullable(),
});

export const quoteSummarySchema = z
  .object({
    id: z.string(),
    status: quoteStatusSchema,
    revision: z.int().describe('The number of entries in its history. In quotes, it is the ETag.'),
    account: z.string(),
    region: z.string(),
    currency: z.string(),
    validToInternal: z.string(),
    lastAction: actionSchema,
    submission: deedSchema
      .extend({ ...quoteApprovalSchema.shape, approvals: z.array(deedSchema), rejectedBy: z.string().nullable() })
      .nullable(),
  })
  .meta({ id: 'QuoteSummary' });

export const quoteRecordSchema = quoteSummarySchema.extend({
  /** The name of the blob with its content. */
  content: z.string(),
  /** Set from before an activation is booked until all that follows from it is recorded. */
  activationAttempt: z.string().nullable(),
  /** The last activation in the price book whose effect on this quote is in its history. */
  bookedThrough: z.int(),
});

/** Every line has its id and its final consignee. The evaluation is the one fixed at submission. */
export const quoteContentSchema = z.object({ quote: quoteSchema, evaluation: evaluationSchema.nullable() });

export type HistoryEntry = z.output<typeof historyEntrySchema>;
export type QuoteSummary = z.output<typeof quoteSummarySchema>;
export type QuoteRecord = z.output<typeof quoteRecordSchema>;
export type QuoteContent = z.output<typeof quoteContentSchema>;

/** A quote, with the history that has led to it since it was read. */
export interface Revised {
  record: QuoteRecord;
  entries: readonly HistoryEntry[];
}

export interface Step {
  action: HistoryEntry['action'];
  deed: Deed;
  changes?: Partial<QuoteRecord>;
  reason?: string | null;
}

export function revise({ record, entries }: Revised, { action, deed, changes, reason = null }: Step): Revised {
  const next = { ...record, ...changes, revision: record.revision + 1, lastAction: action };
  const from = action === 'create' ? null : record.status;
  const { at, by, via } = deed;
  const entry = { revision: next.revision, at, by, via, action, from, to: next.status, reason };
  return { record: next, entries: [...entries, entry] };
}

export function summaryOf(record: QuoteRecord): QuoteSummary {
  return quoteSummarySchema.parse(record);
}
