import { rowsWithWords } from '../config/browse.ts';
import { accounts } from '../master-data/tables.ts';
import type { Caller } from '../platform/http/auth.ts';
import { takePage } from '../platform/http/paging.ts';
import { type Hit, MOST_HITS } from '../platform/http/search.ts';
import { listQuotes } from './finding.ts';
import { ACCOUNT_READERS, QUOTE_READERS } from './ownership.ts';
import type { QuoteServices } from './services.ts';

export async function searchQuotes(services: QuoteServices, q: string, caller: Caller): Promise<Hit[]> {
  const [quotes, customers] = await Promise.all([
    caller.hasRole(...QUOTE_READERS) ? listQuotes(services, { q, limit: MOST_HITS }, caller) : { items: [] },
    caller.hasRole(...ACCOUNT_READERS)
      ? takePage(rowsWithWords(services.config, accounts, q, undefined), MOST_HITS)
      : { items: [] },
  ]);
  return [
    ...quotes.items.map(
      ({ id, account, accountName, validToInternal }): Hit => ({
        kind: 'quote',
        id,
        title: id,
        detail: `${accountName ?? account}, until ${validToInternal}`,
      }),
    ),
    ...customers.items.map(
      ({ id, name, prsCode }): Hit => ({
        kind: 'account',
        id,
        title: name,
        detail: [id, prsCode].filter(Boolean).join(', '),
      }),
    ),
  ];
}
