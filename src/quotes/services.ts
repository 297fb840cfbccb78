import type { Config } from '../config/config.ts';
import type { Notice } from '../events/notice.ts';
import type { Ledger } from '../messages/ledger.ts';
import type { Caller } from '../platform/http/auth.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { Log } from '../platform/telemetry/log.ts';
import type { Clock } from '../platform/time/clock.ts';
import type { PriceBooks } from './price-books.ts';
import type { QuoteStore } from './quote-store.ts';

/** Queues a mail. Of those with one identity, only the first is sent. */
export type SendMail = (
  letter: { identity: string; to: string; key: string; notice: Notice },
  log: Log,
) => Promise<void>;

export interface QuoteServices {
  settings: Pick<
    Settings,
    'SWEEP_SECONDS' | 'SMTP_URL' | 'EXPIRY_NOTICE_DAYS' | 'REMINDER_DAYS' | 'COMPANY_NAME' | 'COMPANY_ADDRESS'
  >;
  sendMail: SendMail;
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
