import type { Capability } from '../capability.ts';
import { hubCheck } from './checks.ts';
import { batchFlow } from './flow.ts';
import type { BatchServices } from './services.ts';
import { batchProfiles } from './tables.ts';

export const batches: Capability<BatchServices> = {
  tables: [batchProfiles],
  flows: [batchFlow],
  checks: (services) => [hubCheck(services)],
};
