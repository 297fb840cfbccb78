import type { Config } from '../config/config.ts';
import type { LedgerServices } from '../messages/ledger.ts';
import type { Lanes } from '../platform/peers/lanes.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { ODataV2 } from '../sap/odata-v2.ts';
import type { Transmissions } from './transmissions.ts';

export interface DeliveryServices extends LedgerServices {
  settings: Settings;
  storage: StorageAccount;
  config: Config;
  s4: ODataV2;
  transmissions: Transmissions;
  lanes: Lanes;
}
