import * as z from 'zod';
import { type BusinessEvent, type EventDefinition, eventOf } from '../events/definition.ts';
import { amountOf, factsOf, viewOf } from '../events/notice.ts';
import { someOf } from '../platform/telemetry/diagnostics.ts';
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
    approvedBy: z.array(z.string()),
    annualValue: decimalText.nullable(),
    currency: z.string(),
    by: z.string().describe('Who did it.'),
    comment: z.string().nullable(),
  })
  .meta({ id: 'QuoteEvent' });

type QuoteEvent = EventDefinition<z.output<typeof quoteEventSchema>>;

function quoteEvent(name: string, description: string): QuoteEvent {
  return {
    name: `quote.${name}`,
    description,
    data: quoteEventSchema,
    noticeOf: ({
      quote,
      account,
      accountName,
      closedReason,
      annualValue,
      currency,
      owner,
      awaitedApprovers,
      by,
      comment,
    }) => ({
      title: `The quote ${quote} for ${accountName ?? account} ${closedReason === 'expired' ? 'has' : 'was'} ${closedReason ?? name}`,
      facts: factsOf({
        By: by,
        Comment: comment,
        'Annual value': amountOf(annualValue, currency),
        Owner: owner,
        'Waits for': awaitedApprovers.join(', '),
      }),
      view: viewOf('quote', quote),
    }),
  };
}

export const QUOTE_EVENTS = {
  submitted: quoteEvent('submitted', 'A quote was submitted.'),
  approved: quoteEvent('approved', 'A quote has its last approval, or was submitted and needs none.'),
  rejected: quoteEvent('rejected', 'A quote was rejected.'),
  recalled: quoteEvent('recalled', 'A quote was recalled, and is a draft again.'),
  reassigned: quoteEvent('reassigned', 'A quote has another owner or approver.'),
  activated: quoteEvent('activated', 'A quote was activated.'),
  closed: quoteEvent('closed', 'A quote has expired, was superseded or was cancelled.'),
};

const expiringSchema = quoteEventSchema.pick({ quote: true, account: true, accountName: true, owner: true }).extend({
  until: z.string().describe('The last day of the prices.'),
  products: z.array(
    z.object({ product: z.string(), name: z.string().nullable(), finalConsignee: z.string().nullable() }),
  ),
});

export const quoteExpiring: EventDefinition<z.output<typeof expiringSchema>> = {
  name: 'quote.expiring',
  description: "Some of a quote's prices end soon, and no price follows them.",
  data: expiringSchema,
  noticeOf: ({ quote, account, accountName, owner, until, products }) => ({
    title: `The quote ${quote} for ${accountName ?? account} ends on ${until}`,
    text: 'The customer has no price for these products after that day. To renew the quote, copy it with new dates.',
    facts: factsOf({
      Products: someOf(
        products.map(
          ({ product, name, finalConsignee }) => `${name ?? product}${finalConsignee ? ` for ${finalConsignee}` : ''}`,
        ),
      ),
      Owner: owner,
    }),
    view: viewOf('quote', quote),
  }),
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
  return entries
    .filter(({ isOfImport }) => !isOfImport)
    .flatMap(({ action, from, to: status, revision, at, by, reason: comment }) => {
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
        approvedBy: record.submission?.approvals.map((approval) => approval.by) ?? [],
        annualValue,
        currency,
        by,
        comment,
      };
      return kinds.map((kind) => eventOf(kind, { subject: quote, occasion: revision, time: at }, data));
    });
}
