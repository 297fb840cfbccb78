import type { Config } from '../config/config.ts';
import type { LedgerServices } from '../messages/ledger.ts';
import type { Authorize } from '../platform/http/auth.ts';
import type { RunStore } from './run-store.ts';

export interface PricingServices extends LedgerServices {
  authorize: Authorize;
  config: Config;
  pricingRuns: RunStore;
}
