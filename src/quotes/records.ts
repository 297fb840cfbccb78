import * as z from 'zod';
import { type Deed, deedSchema } from '../platform/http/auth.ts';
import {
  closedReasonSchema,
  decimalText,
  evaluationSchema,
  type QuoteChange,
  quoteApprovalSchema,
  quoteChangeSchema,
  quoteSchema,
  quoteStatusSchema,
} from '../rules/index.ts';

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
  'cancel',
  'reassign',
  'imported',
]);

const onBehalfOf = z.string().nullable().default(null).describe('The approver whose deputy this was.');

export const historyEntrySchema = deedSchema.extend({
  revision: z.int(),
  action: actionSchema,
  from: quoteStatusSchema.nullable(),
  to: quoteStatusSchema,
  reason: z.string().nullable(),
  onBehalfOf,
  isOfImport: z
    .boolean()
    .default(false)
    .describe('Whether an import of running contracts did it. That raises no event.'),
  warnings: z.array(z.string()).default([]).describe('Such as that someone could not be told by mail.'),
  changes: z.array(quoteChangeSchema).default([]).describe('What an edit or a reassignment changed.'),
});

export const sapStatusSchema = z.enum(['not_sent', 'sending', 'sent', 'failed']);

const sapSchema = z.object({
  status: sapStatusSchema,
  records: z.array(z.string()).describe('The numbers of the condition records that hold its prices.'),
  message: z.string().nullable().describe('The id of the message that last sent it.'),
  error: z.object({ code: z.string(), message: z.string() }).nullable(),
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
      .extend({
        ...quoteApprovalSchema.shape,
        approvals: z.array(deedSchema.extend({ onBehalfOf })),
        rejectedBy: z.string().nullable(),
      })
      .nullable(),
    owner: z.string().nullable().describe('At first its creator.'),
    ownerId: z
      .string()
      .nullable()
      .default(null)
      .describe("The owner's stable id, where it is known. It then counts instead of the name."),
    closedReason: closedReasonSchema.nullable().describe('Why it is `closed_expired`.'),
    copiedFrom: z.string().nullable(),
    needsReassignment: z.boolean().describe('It waits for an approver who has written or submitted it.'),
    accountName: z.string().nullable(),
    validFrom: z.string().nullable(),
    products: z.array(z.object({ id: z.string(), name: z.string().nullable(), unit: z.string().nullable() })),
    annualValue: decimalText.nullable().describe('As of its last save or its submission, like the names.'),
    sap: sapSchema,
  })
  .meta({ id: 'QuoteSummary' });

export const quoteRecordSchema = quoteSummarySchema.omit({ needsReassignment: true }).extend({
  /** Null until it is first sent. While `isSent` is false, its message knows how it stands. */
  sap: z
    .object({ message: z.string(), isSent: z.boolean(), records: z.array(z.string()), digest: z.string() })
    .nullable()
    .default(null),
  /** When it became `closed_expired`. */
  closedAt: z.string().nullable(),
  /** The lines, by their place, whose end has been announced. */
  announcedEnds: z.array(z.int()).default([]),
  authors: z.array(z.string()),
  intermediaries: z.array(z.string()),
  /** The stable ids of the authors whose tokens had one. */
  authorIds: z.array(z.string()).default([]),
  /** Of version 1, and still without what its history and content tell. */
  isIncomplete: z.boolean(),
  /** The name of the blob with its content. */
  content: z.string(),
  /** Set from before an activation or a cancellation is booked until all that follows from it is recorded. */
  activationAttempt: z.string().nullable(),
  /** The last entry of the price book whose effect on this quote is in its history. */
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
  deed: Deed & { isOfImport?: boolean | undefined };
  changes?: Partial<QuoteRecord>;
  reason?: string | null;
  onBehalfOf?: string | null;
  edits?: readonly QuoteChange[];
}

export function revise({ record, entries }: Revised, step: Step): Revised {
  const { action, deed, changes, reason = null, onBehalfOf = null, edits = [] } = step;
  const closedAt = record.closedAt ?? (changes?.status === 'closed_expired' ? deed.at : null);
  const next = { ...record, ...changes, closedAt, revision: record.revision + 1, lastAction: action };
  const from = action === 'create' || action === 'imported' ? null : record.status;
  const { at, by, via, byId, viaId, isOfImport = false } = deed;
  const entry = {
    revision: next.revision,
    at,
    by,
    via,
    ...(byId && { byId }),
    ...(viaId && { viaId }),
    action,
    from,
    to: next.status,
    reason,
    onBehalfOf,
    isOfImport,
    changes: [...edits],
    warnings: [],
  };
  return { record: next, entries: [...entries, entry] };
}
