import { Config } from './config/config.ts';
import { type Authorize, createAuthorizer } from './platform/auth.ts';
import { businessClock, type Clock } from './platform/clock.ts';
import { managedIdentity } from './platform/identity.ts';
import { lazy } from './platform/lazy.ts';
import type { Settings } from './platform/settings.ts';
import { openStorage, type StorageAccount } from './platform/storage/account.ts';
import { PriceBooks } from './quotes/price-books.ts';
import { QuoteStore } from './quotes/quote-store.ts';
import { type SweepStore, sweepStore } from './quotes/sweep-store.ts';

/** All that the use cases need. Each names its own part of this in its signature. */
export interface Services {
  readonly settings: Settings;
  readonly clock: Clock;
  readonly authorize: Authorize;
  readonly storage: StorageAccount;
  readonly config: Config;
  readonly quotes: QuoteStore;
  readonly priceBooks: PriceBooks;
  readonly sweeps: SweepStore;
}

/** Nothing here connects or builds a client until it is used. */
export function wire(settings: Settings, now: () => Date): Services {
  const storage = openStorage(settings, managedIdentity(settings.AzureWebJobsStorage__clientId));
  const authorizer = lazy(() => createAuthorizer(settings));
  const quotes = lazy(() => new QuoteStore(storage));
  const sweeps = lazy(() => sweepStore(storage));
  return {
    settings,
    clock: businessClock(now, settings.BUSINESS_TIME_ZONE),
    authorize: (headers, anyOf) => authorizer()(headers, anyOf),
    storage,
    config: new Config(storage),
    get quotes() {
      return quotes();
    },
    priceBooks: new PriceBooks(storage),
    get sweeps() {
      return sweeps();
    },
  };
}
