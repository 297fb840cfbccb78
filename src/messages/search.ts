import * as z from 'zod';
import { type Page, type Positioned, pageQuery, takePage } from '../platform/http/paging.ts';
import { newestFirstWithin, periodFields } from '../platform/http/periods.ts';
import { identifier, text } from '../rules/index.ts';
import type { LedgerServices } from './ledger.ts';
import { ALL_MESSAGES, listOfCode, listOfJobs, listOfKey, listOfStatus } from './lists.ts';
import { codeOf, type Message, messageStatusSchema } from './message.ts';

export const messageFilter = z.object({
  flow: identifier.optional(),
  status: messageStatusSchema.optional(),
  key: identifier.optional(),
  code: identifier.optional().describe("An error's code, or the reason for skipping."),
  peer: text().optional().describe('The peer that it last called, or waits for.'),
  ...periodFields,
});

export const messageQuery = pageQuery.extend(messageFilter.shape);

/** Newest first, from the shortest list that holds the answer. */
export function findMessages(
  { ledger, clock }: LedgerServices,
  filter: z.output<typeof messageFilter> & { cursor?: string | undefined },
  expected?: number,
): AsyncIterable<Positioned<Message>> {
  const { flow, status, key, code, peer } = filter;
  const ofJobs = flow && ledger.jobFlows.includes(flow) && listOfJobs(flow);
  const list = key
    ? listOfKey(key)
    : code
      ? listOfCode(code)
      : ofJobs || (status ? listOfStatus(status) : ALL_MESSAGES);
  const matches = (message: Message): boolean =>
    (!flow || message.flow === flow) &&
    (!status || message.status === status) &&
    (!code || codeOf(message) === code) &&
    (!peer || message.peer === peer);
  return ledger.find(list, { ...newestFirstWithin(filter, clock), expected }, matches);
}

export function searchMessages(services: LedgerServices, query: z.output<typeof messageQuery>): Promise<Page<Message>> {
  return takePage(findMessages(services, query, query.limit + 1), query.limit);
}
