import { type ConfigTable, defineTable } from '../config/definition.ts';
import { type BatchProfileRow, batchProfileSchema } from '../rules/index.ts';

export const batchProfiles: ConfigTable<BatchProfileRow> = defineTable({
  name: 'batch-profiles',
  description: "For one source of batches: the column that has each of Batch Release Hub's fields, and its default.",
  key: ['profile', 'field'],
  row: batchProfileSchema,
});
