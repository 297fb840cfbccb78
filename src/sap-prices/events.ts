import * as z from 'zod';
import type { EventDefinition } from '../events/definition.ts';
import { factsOf, viewOf } from '../events/notice.ts';
import { someOf } from '../platform/telemetry/diagnostics.ts';

const priceSentSchema = z.object({
  quote: z.string(),
  account: z.string(),
  accountName: z.string().nullable(),
  records: z.array(z.string()).describe('The condition records that now hold its prices.'),
});

export const priceSent: EventDefinition<z.output<typeof priceSentSchema>> = {
  name: 'price.sent',
  description: "SAP holds a quote's prices, or was brought up to date after the quote was cancelled.",
  data: priceSentSchema,
  noticeOf: ({ quote, account, accountName, records }) => ({
    title: `SAP holds the prices of the quote ${quote}`,
    facts: factsOf({ Customer: accountName ?? account, 'Condition records': someOf(records) || 'None' }),
    view: viewOf('quote', quote),
  }),
};
