import type { Config } from '../config/config.ts';
import type { LedgerServices } from '../messages/ledger.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { RunStore } from './run-store.ts';

export interface QuotedPrice {
  price: string;
  currency: string;
  unit: string | null;
  quote: string;
  until: string;
}

/** What an account's quotes say today of a product, where no final consignee is named. */
export type PricesInForce = (account: string, product: string) => Promise<QuotedPrice[]>;

export interface PricingServices extends LedgerServices {
  settings: Settings;
  config: Config;
  storage: StorageAccount;
  pricingRuns: RunStore;
  pricesInForce: PricesInForce;
}
