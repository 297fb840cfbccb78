import type { Config } from '../config/config.ts';
import type { LedgerServices } from '../messages/ledger.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { ConversionStore } from './conversion-store.ts';

export interface RecipeServices extends LedgerServices {
  storage: StorageAccount;
  settings: Settings;
  config: Config;
  conversions: ConversionStore;
}
