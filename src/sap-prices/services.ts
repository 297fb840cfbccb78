import type { Config } from '../config/config.ts';
import type { BusinessEvent } from '../events/definition.ts';
import type { LedgerServices } from '../messages/ledger.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { PriceBook, Sending } from '../rules/index.ts';
import type { ODataV2 } from '../sap/odata-v2.ts';

export type Market = Sending['market'];

/** What a quote's record says of SAP. `digest` changes when the records that hold its prices do. */
type SapNote = { message: string; isSent: boolean; records: string[]; digest: string } | null;

/** What this capability needs of quotes. */
export interface AgreedPrices {
  /** Throws a 404 for an unknown id. */
  quote(id: string): Promise<Market & { accountName: string | null; sap: SapNote }>;
  book(market: Market): Promise<PriceBook>;
  booksOf(account: string): Promise<{ market: Market; book: PriceBook }[]>;
  noteSap(id: string, change: (sap: SapNote) => { sap: SapNote; events?: BusinessEvent[] }): Promise<void>;
}

export interface SapPriceServices extends LedgerServices {
  settings: Settings;
  storage: StorageAccount;
  config: Config;
  s4: ODataV2;
  agreedPrices: AgreedPrices;
}
