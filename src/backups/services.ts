import type { LedgerServices } from '../messages/ledger.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { Archive } from './archive.ts';

export interface BackupServices extends LedgerServices {
  settings: Settings;
  storage: StorageAccount;
  archive: Archive;
}
