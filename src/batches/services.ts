import type { Config } from '../config/config.ts';
import type { LedgerServices } from '../messages/ledger.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { ODataV4 } from '../sap/odata-v4.ts';

export interface BatchServices extends LedgerServices {
  settings: Settings;
  storage: StorageAccount;
  config: Config;
  brh: ODataV4;
}
