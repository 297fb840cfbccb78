import type { Config } from '../config/config.ts';
import type { Events } from '../events/events.ts';
import type { LedgerServices } from '../messages/ledger.ts';
import type { Guarded } from '../messages/operator-actions.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { OrderedVolume, QuotedCombination } from '../rules/index.ts';
import type { ODataV2 } from '../sap/odata-v2.ts';
import type { OrderStore } from './order-store.ts';

/** What orders need of quotes. */
export interface QuotedPrices {
  find(buyer: { soldTo: string; materials: readonly string[] }): Promise<QuotedCombination[]>;
  /** Safe to repeat. */
  noteOrdered(order: string, volumes: readonly OrderedVolume[]): Promise<void>;
}

export interface OrderServices extends LedgerServices {
  settings: Settings;
  storage: StorageAccount;
  config: Config;
  events: Events;
  s4: ODataV2;
  flows: readonly Guarded[];
  orders: OrderStore;
  quotedPrices: QuotedPrices;
}
