import * as z from 'zod';
import { OVERRIDE_EFFECTS, RECIPE_RULES, RECIPE_TABLES, WARNING_RULES } from '../rules/index.ts';

export const tableSchema = z.enum(RECIPE_TABLES);

export const conversionRecordSchema = z.object({
  id: z.string(),
  source: z.string(),
  asOf: z.string(),
  startedAt: z.string(),
  startedBy: z.string(),
  reconciliation: z.record(
    tableSchema,
    z.object({
      read: z.int(),
      excluded: z.int(),
      heldBack: z.int(),
      ready: z.int(),
      generated: z.int().optional().describe('Rows for added phases. The load file has them beside the ready ones.'),
    }),
  ),
  exclusions: z.record(z.string(), z.int()).describe('By code: recipes, and rows of recipes that stay.'),
  errors: z.record(z.string(), z.int()).describe('By rule.'),
  warnings: z.record(z.string(), z.int()).default({}).describe('By rule. They hold nothing back.'),
  overrides: z.record(z.string(), z.int()).default({}).describe('By effect.'),
  rulesNotApplied: z.array(z.object({ rule: z.string(), missingTables: z.array(z.string()) })),
  notes: z.array(z.string()),
  /** The folder of its blobs. Each attempt has its own, since the configuration may have changed between two. */
  folder: z.string(),
  /** How its extract was read. Null if the folder has neither that, nor the remarks, nor the rows to correct. */
  conventions: z.record(z.string(), z.string()).nullable().default(null),
});
export type ConversionRecord = z.output<typeof conversionRecordSchema>;

const place = { table: tableSchema, row: z.int(), type: z.string(), group: z.string(), counter: z.string() };

export const exclusionSchema = z.lazy(() =>
  z.object({ ...place, codes: z.array(z.string()), explanation: z.string() }),
);
export type Exclusion = z.output<typeof exclusionSchema>;

export const errorSchema = z.lazy(() =>
  z.object({ ...place, field: z.string(), rule: z.enum(RECIPE_RULES), value: z.string(), message: z.string() }),
);
export type LoadError = z.output<typeof errorSchema>;

export const warningSchema = z.lazy(() =>
  z.object({ ...place, field: z.string(), rule: z.enum(WARNING_RULES), value: z.string(), message: z.string() }),
);
export type LoadWarning = z.output<typeof warningSchema>;

const recipe = { type: z.string(), group: z.string(), counter: z.string() };

export const overrideSchema = z.lazy(() =>
  z.object({
    ...recipe,
    decision: z.enum(['include', 'exclude']),
    reason: z.string(),
    effect: z.enum(OVERRIDE_EFFECTS),
    codes: z.array(z.string()).describe('Why the rules alone would have left it out.'),
  }),
);

export const remarksSchema = z.lazy(() =>
  z.object({
    warnings: z.array(warningSchema),
    overrides: z.array(overrideSchema),
    /** Each with a checksum of its rows in each table. */
    ready: z.array(z.object({ ...recipe, checksums: z.array(z.number()) })),
  }),
);
export type Remarks = z.output<typeof remarksSchema>;
