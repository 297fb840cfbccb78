import * as z from 'zod';
import { type BusinessEvent, type EventDefinition, eventOf } from '../events/definition.ts';
import { awaitedApprovers, closedReasonSchema, decimalText, quoteStatusSchema } from '../rules/index.ts';
import type { HistoryEntry, Revised } from './records.ts';

const quoteEventSchema = z
  .object({
    quote: z.string(),
    revision: z.int(),
    status: quoteStatusSchema,
    closedReason: closedReasonSchema.nullable(),
    account: z.string(),
    accountName: z.string().nullable(),
    owner: z.string().nullable(),
    awaitedApprovers: z.array(z.string()),
    annualValue: decimalText.nullable(),
    currency: z.string(),
    by: z.string().describe('Who did it.'),
    comment: z.string().nullable(),
  })
  .meta({ id: 'QuoteEvent' });

type QuoteEvent = EventDefinition<z.output<typeof quoteEventSchema>>;
const quoteEvent = (name: string, description: string): QuoteEvent => ({
  name: `quote.${name}`,
  description,
  data: quoteEventSchema,
});

export const QUOTE_EVENTS = {
  submitted: quoteEvent('submitted', 'A quote was submitted.'),
  approved: quoteEvent('approved', 'A quote has its last approval, or was submitted and needs none.'),
  rejected: quoteEvent('rejected', 'A quote was rejected.'),
  recalled: quoteEvent('recalled', 'A quote was recalled, and is a draft again.'),
  reassigned: quoteEvent('reassigned', 'A quote has another owner or approver.'),
  activated: quoteEvent('activated', 'A quote was activated.'),
  closed: quoteEvent('closed', 'A quote has expired, was superseded or was cancelled.'),
};

const BY_ACTION: Partial<Record<HistoryEntry['action'], QuoteEvent>> = {
  submit: QUOTE_EVENTS.submitted,
  reject: QUOTE_EVENTS.rejected,
  recall: QUOTE_EVENTS.recalled,
  reassign: QUOTE_EVENTS.reassigned,
  activate: QUOTE_EVENTS.activated,
  expire: QUOTE_EVENTS.closed,
  cancel: QUOTE_EVENTS.closed,
};

/** The events of the history that is about to be written. */
export function eventsOf({ record, entries }: Revised): BusinessEvent[] {
  const { id: quote, account, accountName, owner, annualValue, currency } = record;
  return entries.flatMap(({ action, from, to: status, revision, at, by, reason: comment }) => {
    const kinds = [
      BY_ACTION[action] ?? [],
      status === 'approved' && from !== status ? QUOTE_EVENTS.approved : [],
    ].flat();
    const closedReason = status === 'closed_expired' ? record.closedReason : null;
    const data = {
      quote,
      revision,
      status,
      closedReason,
      account,
      accountName,
      owner,
      awaitedApprovers: awaitedApprovers(record),
      annualValue,
      currency,
      by,
      comment,
    };
    return kinds.map((kind) => eventOf(kind, { subject: quote, occasion: revision, time: at }, data));
  });
}
