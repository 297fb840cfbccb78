import type { Config } from '../config/config.ts';
import type { Ledger } from '../messages/ledger.ts';
import type { Caller } from '../platform/http/auth.ts';
import type { Clock } from '../platform/time/clock.ts';
import type { PriceBooks } from './price-books.ts';
import type { QuoteStore } from './quote-store.ts';

export interface QuoteServices {
  config: Config;
  clock: Clock;
  ledger: Ledger;
  quotes: QuoteStore;
  priceBooks: PriceBooks;
}

/** A request to change one quote. */
export interface QuoteRequest {
  id: string;
  caller: Caller;
  ifMatch: string | null;
  /** For the history. */
  comment?: string | null;
}
