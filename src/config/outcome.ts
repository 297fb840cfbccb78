import * as z from 'zod';
import type { ConfigTable } from './definition.ts';
import { type Change, changeSchema } from './history.ts';

export const MOST_CHANGES_LISTED: number = 1000;

export const outcomeSchema = z
  .object({
    id: z.string().nullable().describe('By which it can be undone. Null for a dry run.'),
    table: z.string(),
    dryRun: z.boolean(),
    added: z.int(),
    changed: z.int(),
    removed: z.int(),
    unchanged: z.int(),
    cleared: z.record(z.string(), z.int()).describe('By column, the stored values that it empties in rows that stay.'),
    titles: z.array(z.string()).describe("The file's own."),
    ignoredColumns: z.array(z.string()),
    warnings: z.array(z.string()),
    changes: z.array(changeSchema).describe(`The first ${MOST_CHANGES_LISTED}.`),
  })
  .meta({ id: 'ConfigOutcome' });

export type Outcome = z.output<typeof outcomeSchema>;

export function outcomeOf(table: ConfigTable, id: string | null, changes: readonly Change[]): Outcome {
  const count = (action: Change['action']): number => changes.filter((change) => change.action === action).length;
  const cleared: Record<string, number> = {};
  for (const { before, after } of changes) {
    for (const [column, value] of Object.entries(after ?? {}))
      if (value === null && before?.[column]) cleared[column] = (cleared[column] ?? 0) + 1;
  }
  return {
    ...{ id, table: table.name, dryRun: id === null },
    ...{ added: count('added'), changed: count('changed'), removed: count('removed'), unchanged: 0, cleared },
    ...{ titles: [], ignoredColumns: [], warnings: [] },
    changes: changes.slice(0, MOST_CHANGES_LISTED),
  };
}
