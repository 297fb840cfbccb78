import type * as z from 'zod';
import { mapPage, type Page, pageQuery, takePage } from '../platform/http/paging.ts';
import { newestFirstWithin, periodFields } from '../platform/http/periods.ts';
import { identifier } from '../rules/index.ts';
import { ALL_MESSAGES, type LedgerServices, listOfCode, listOfKey, listOfStatus } from './ledger.ts';
import { codeOf, type Message, messageSchema, messageStatusSchema } from './message.ts';

export const messageQuery = pageQuery.extend({
  flow: identifier.optional(),
  status: messageStatusSchema.optional(),
  key: identifier.optional(),
  code: identifier.optional().describe("An error's code, or the reason for skipping."),
  ...periodFields,
});

/** Newest first, from the shortest list that holds the answer. */
export async function searchMessages(
  { ledger, clock }: LedgerServices,
  query: z.output<typeof messageQuery>,
): Promise<Page<Message>> {
  const { flow, status, key, code, limit } = query;
  const list = key ? listOfKey(key) : code ? listOfCode(code) : status ? listOfStatus(status) : ALL_MESSAGES;
  const found = ledger.records.find(
    list,
    { ...newestFirstWithin(query, clock), expected: limit + 1 },
    {
      label: (label) => !flow || label.flow === flow,
      record: (message) => (!status || message.status === status) && (!code || codeOf(message) === code),
    },
  );
  return mapPage(await takePage(found, limit), (record) => messageSchema.parse(record));
}
