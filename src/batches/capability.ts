import type { Capability } from '../capability.ts';
import { hubCheck } from './checks.ts';
import { batchFlow } from './flow.ts';
import { BRH } from './hub.ts';
import { searchBatches } from './search.ts';
import type { BatchServices } from './services.ts';
import { batchProfiles } from './tables.ts';

export const batches: Capability<BatchServices> = {
  title: 'Batches',
  purpose: 'How a spreadsheet of batches is read.',
  search: searchBatches,
  tables: [batchProfiles],
  flows: [batchFlow],
  peers: async () => [BRH],
  checks: (services) => [hubCheck(services)],
};
