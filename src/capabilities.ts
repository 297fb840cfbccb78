import { batches } from './batches/capability.ts';
import type { Capability } from './capability.ts';
import { configChecks } from './config/checks.ts';
import type { ConfigTable } from './config/definition.ts';
import { deliveries } from './deliveries/capability.ts';
import type { Listener } from './events/definition.ts';
import { masterData } from './master-data/capability.ts';
import { ledgerChecks } from './messages/checks.ts';
import type { Flow } from './messages/flow.ts';
import { replayFlow } from './messages/replay-flow.ts';
import { orders } from './orders/capability.ts';
import { type Check, settingsCheck } from './platform/telemetry/diagnostics.ts';
import { priceGuidance } from './price-guidance/capability.ts';
import { quotes } from './quotes/capability.ts';
import { recipes } from './recipes/capability.ts';
import { sapPrices } from './sap-prices/capability.ts';
import type { Services } from './wiring.ts';

const CAPABILITIES: readonly Capability<Services>[] = [
  masterData,
  quotes,
  sapPrices,
  deliveries,
  batches,
  orders,
  priceGuidance,
  recipes,
];

export const TABLES: readonly ConfigTable[] = CAPABILITIES.flatMap(({ tables = [] }) => tables);

export const FLOWS: readonly Flow<Services>[] = [...CAPABILITIES.flatMap(({ flows = [] }) => flows), replayFlow];

export const LISTENERS: readonly Listener<Services>[] = CAPABILITIES.flatMap(({ listeners = [] }) => listeners);

export function allChecks(services: Services): Check[] {
  return [
    settingsCheck(services),
    ...ledgerChecks(services, FLOWS),
    ...CAPABILITIES.flatMap((capability) => capability.checks?.(services) ?? []),
    ...configChecks(services.config),
  ];
}
