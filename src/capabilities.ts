import { backupCheck } from './backups/checks.ts';
import { backupFlowOf } from './backups/flow.ts';
import { batches } from './batches/capability.ts';
import type { Capability } from './capability.ts';
import { configChecks } from './config/checks.ts';
import { columnMappings } from './config/column-mappings.ts';
import type { ConfigTable, TableGroup } from './config/definition.ts';
import { importJob } from './config/import-job.ts';
import { configUpkeep } from './config/upkeep.ts';
import { deliveries } from './deliveries/capability.ts';
import type { EventDefinition, Listener } from './events/definition.ts';
import { masterData } from './master-data/capability.ts';
import { ledgerChecks } from './messages/checks.ts';
import { LEDGER_EVENTS } from './messages/events.ts';
import type { Flow } from './messages/flow.ts';
import { replayFlow } from './messages/replay-flow.ts';
import { ledgerUpkeep } from './messages/upkeep.ts';
import { notifications } from './notifications/capability.ts';
import { orders } from './orders/capability.ts';
import type { Caller } from './platform/http/auth.ts';
import type { Hit } from './platform/http/search.ts';
import { settingsCheck } from './platform/settings/checks.ts';
import type { Upkeep } from './platform/storage/upkeep.ts';
import type { Check } from './platform/telemetry/diagnostics.ts';
import { priceGuidance } from './price-guidance/capability.ts';
import { quotes } from './quotes/capability.ts';
import { recipes } from './recipes/capability.ts';
import { sapPrices } from './sap-prices/capability.ts';
import type { Parts, Services } from './wiring.ts';

const CAPABILITIES: readonly Capability<Services>[] = [
  masterData,
  quotes,
  deliveries,
  batches,
  orders,
  priceGuidance,
  recipes,
  sapPrices,
  notifications,
];

export const TABLE_GROUPS: readonly TableGroup[] = [
  ...CAPABILITIES.map(({ title, purpose, tables = [] }) => ({ title, purpose, tables })),
  { title: 'Imports', purpose: "How your own files' columns are read.", tables: [columnMappings] },
];

export const TABLES: readonly ConfigTable[] = TABLE_GROUPS.flatMap(({ tables }) => tables);

export const UPKEEP: readonly Upkeep<Services>[] = [
  configUpkeep,
  ledgerUpkeep,
  ...CAPABILITIES.flatMap(({ upkeep }) => upkeep ?? []),
];

export const backupFlow: Flow<Services> = backupFlowOf(UPKEEP);

/** The operators' summary lists the flows in this order, and programs may count on it. Others follow. */
const FIRST_FLOWS = ['delivery', 'batch', 'order', 'pricing', 'recipe', 'replay'];
const placeOf = ({ name }: Flow<Services>): number => [...FIRST_FLOWS, name].indexOf(name);

export const FLOWS: readonly Flow<Services>[] = [
  ...CAPABILITIES.flatMap(({ flows = [] }) => flows),
  importJob.flow,
  replayFlow,
  backupFlow,
].sort((one, other) => placeOf(one) - placeOf(other));

export const EVENTS: readonly EventDefinition[] = [
  ...CAPABILITIES.flatMap(({ events = [] }) => events),
  ...LEDGER_EVENTS,
];

const LISTENERS: readonly Listener<Services>[] = CAPABILITIES.flatMap(({ listeners = [] }) => listeners);

export const PARTS: Parts = { tables: TABLES, flows: FLOWS, events: EVENTS, listeners: LISTENERS };

export async function allPeers(services: Services): Promise<string[]> {
  return [...new Set((await Promise.all(CAPABILITIES.map((capability) => capability.peers?.(services) ?? []))).flat())];
}

export function allChecks(services: Services): Check[] {
  return [
    settingsCheck(services),
    ...ledgerChecks(services, FLOWS),
    ...CAPABILITIES.flatMap((capability) => capability.checks?.(services) ?? []),
    backupCheck(services),
    ...configChecks(services.config),
  ];
}

export async function searchAll(services: Services, q: string, caller: Caller): Promise<Hit[]> {
  return (await Promise.all(CAPABILITIES.map((capability) => capability.search?.(services, q, caller) ?? []))).flat();
}
