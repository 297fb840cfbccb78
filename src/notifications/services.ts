import type { Config } from '../config/config.ts';
import type { EventDefinition } from '../events/definition.ts';
import type { LedgerServices } from '../messages/ledger.ts';
import type { Lanes } from '../platform/peers/lanes.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { Mailer } from './mailer.ts';

export interface NotificationServices extends LedgerServices {
  settings: Settings;
  storage: StorageAccount;
  config: Config;
  lanes: Lanes;
  mailer: Mailer;
  eventDefinitions: readonly EventDefinition[];
}
