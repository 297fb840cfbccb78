import type { TokenCredential } from '@azure/identity';
import { Archive } from './backups/archive.ts';
import { connectHub } from './batches/hub.ts';
import { Config } from './config/config.ts';
import type { ConfigTable } from './config/definition.ts';
import { type Transmissions, transmissionStore } from './deliveries/transmissions.ts';
import type { EventDefinition, Listener } from './events/definition.ts';
import { Events } from './events/events.ts';
import type { Flow } from './messages/flow.ts';
import { Ledger } from './messages/ledger.ts';
import type { Guarded } from './messages/operator-actions.ts';
import { PeerStates } from './messages/peers/states.ts';
import { Mailer } from './notifications/mailer.ts';
import { queueMail } from './notifications/queueing.ts';
import { type OrderStore, orderStore } from './orders/order-store.ts';
import type { QuotedPrices } from './orders/services.ts';
import { type Authorize, createAuthorizer } from './platform/http/auth.ts';
import { Lanes } from './platform/peers/lanes.ts';
import type { Queues } from './platform/queues/queues.ts';
import { serviceBusQueues } from './platform/queues/service-bus.ts';
import { storageQueues } from './platform/queues/storage-queues.ts';
import { lazily } from './platform/scheduling/lazy.ts';
import { settleAll } from './platform/scheduling/settle-all.ts';
import { Threads } from './platform/scheduling/threads.ts';
import { managedIdentity } from './platform/settings/managed-identity.ts';
import type { Settings } from './platform/settings/settings.ts';
import { openStorage, type StorageAccount } from './platform/storage/account.ts';
import { businessClock, type Clock } from './platform/time/clock.ts';
import { RunStore } from './price-guidance/run-store.ts';
import type { PricesInForce } from './price-guidance/services.ts';
import { agreedPricesOf } from './quotes/agreed-prices.ts';
import { noteOrdered } from './quotes/ordered-volumes.ts';
import { PriceBooks } from './quotes/price-books.ts';
import { pricesOfProduct } from './quotes/prices.ts';
import { QuoteStore } from './quotes/quote-store.ts';
import type { SendMail } from './quotes/services.ts';
import { type SweepStore, sweepStore } from './quotes/sweep-store.ts';
import { ConversionStore } from './recipes/conversion-store.ts';
import type { ODataV2 } from './sap/odata-v2.ts';
import type { ODataV4 } from './sap/odata-v4.ts';
import { connectS4 } from './sap/s4.ts';
import { pricesForBuyer } from './sap-prices/buyers-prices.ts';
import type { AgreedPrices } from './sap-prices/services.ts';

/** All that the use cases need. Each names its own part of this in its signature. */
export interface Services {
  settings: Settings;
  clock: Clock;
  authorize: Authorize;
  storage: StorageAccount;
  archive: Archive;
  queues: Queues;
  threads: Threads;
  config: Config;
  ledger: Ledger;
  flows: readonly Guarded[];
  peers: PeerStates;
  events: Events;
  eventDefinitions: readonly EventDefinition[];
  mailer: Mailer;
  sendMail: SendMail;
  s4: ODataV2;
  brh: ODataV4;
  quotes: QuoteStore;
  priceBooks: PriceBooks;
  agreedPrices: AgreedPrices;
  quotedPrices: QuotedPrices;
  sweeps: SweepStore;
  transmissions: Transmissions;
  lanes: Lanes;
  orders: OrderStore;
  pricingRuns: RunStore;
  pricesInForce: PricesInForce;
  conversions: ConversionStore;
}

/** What the capabilities add to the shared parts. */
export interface Parts {
  tables: readonly ConfigTable[];
  flows: readonly Flow<Services>[];
  events: readonly EventDefinition[];
  listeners: readonly Listener<Services>[];
}

/** Each service is built when it is first used. */
export function wire(
  settings: Settings,
  now: () => Date,
  { tables, flows, events, listeners }: Parts,
  storageCredential: TokenCredential = managedIdentity(settings.AzureWebJobsStorage__clientId),
): Services {
  return lazily<Services>({
    settings: () => settings,
    clock: () => businessClock(now, settings.BUSINESS_TIME_ZONE),
    authorize: () => createAuthorizer(settings),
    storage: () => openStorage(settings, storageCredential),
    archive: ({ storage }) => {
      const apart = {
        AzureWebJobsStorage: settings.BACKUP_STORAGE,
        AzureWebJobsStorage__accountName: settings.BACKUP_STORAGE_ACCOUNT,
      };
      return new Archive(Object.values(apart).some(Boolean) ? openStorage(apart, storageCredential) : storage);
    },
    queues: ({ storage }) =>
      (settings.ServiceBus ?? settings.ServiceBus__fullyQualifiedNamespace)
        ? serviceBusQueues(settings, managedIdentity(settings.ServiceBus__clientId))
        : storageQueues(storage),
    threads: (services) => new Threads(now, () => services.config.checkAgain()),
    config: ({ storage }) => new Config(storage, tables),
    ledger: (services) => new Ledger(services.storage, services.queues, services.events, flows),
    events: (services) =>
      new Events(services.storage, (event, log) => settleAll(listeners.map((hear) => hear(event, services, log)))),
    flows: () => flows,
    peers: (services) => new PeerStates(services.storage, services.events),
    eventDefinitions: () => events,
    mailer: () => new Mailer(settings),
    sendMail: (services) => (letter, log) => queueMail(services, letter, log),
    s4: () => connectS4(settings),
    brh: () => connectHub(settings),
    quotes: ({ storage, config, events }) => new QuoteStore(storage, config, events),
    priceBooks: ({ storage, quotes, config }) => new PriceBooks(storage, quotes, config),
    agreedPrices: agreedPricesOf,
    quotedPrices: (services) => ({
      find: (buyer) => pricesForBuyer(services, buyer),
      noteOrdered: (order, volumes) => noteOrdered(services, order, volumes),
    }),
    sweeps: ({ storage }) => sweepStore(storage),
    transmissions: ({ storage }) => transmissionStore(storage),
    lanes: () => new Lanes(),
    orders: ({ storage }) => orderStore(storage),
    pricingRuns: ({ storage }) => new RunStore(storage),
    pricesInForce: (services) => (account, product) => pricesOfProduct(services, account, product),
    conversions: ({ storage }) => new ConversionStore(storage),
  });
}
