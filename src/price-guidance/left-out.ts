import * as z from 'zod';
import { Problem } from '../platform/http/problem.ts';

const EXPLANATIONS = {
  UNREADABLE: 'A cell is missing or cannot be read. Correct it and run again.',
  NO_CUSTOMER: 'They name no customer, so they belong to no CPC.',
  OUTSIDE_PERIOD: 'Their date is not in the twelve months.',
  CREDIT_NOTE:
    'They are credits with no sale in the twelve months to set them against, or sales that were credited in full.',
  ZERO_VOLUME: 'With no volume they have no price.',
  ZERO_PRICE: 'Free goods would pull the price down.',
  UNKNOWN_CURRENCY: 'Their currency has no rate. Add it to fx-rates and run again.',
  UNKNOWN_UNIT: 'Their unit has no rate. Add it to unit-rates and run again.',
  UNDER_MIN_VOLUME: "Their CPC's volume is under the threshold.",
} as const;

export type Reason = keyof typeof EXPLANATIONS;

export const leftOutSchema = z.object({
  code: z.string(),
  rows: z.int(),
  explanation: z.string(),
  examples: z.array(z.string()),
});

const MOST_EXAMPLES = 5;

/** Counts the rows that a run does not use. An example never has a cell's value, which might name a customer. */
export class LeftOut {
  private readonly found = new Map<string, { rows: number; examples: string[] }>();

  add(reason: Reason, row: number | string, detail?: string): void {
    const entry = this.entryOf(reason);
    if (++entry.rows <= MOST_EXAMPLES) entry.examples.push(`Row ${row}${detail ? `, ${detail}` : ''}`);
  }

  /** What was left out when a part was stored. */
  addFrom(part: string, counted: readonly z.output<typeof leftOutSchema>[]): void {
    for (const { code, rows, examples } of counted) {
      const entry = this.entryOf(code);
      const named = examples.map((example) => example.replace(/^Row \d+/, (row) => `${row} of ${part}`));
      entry.rows += rows;
      entry.examples = [...entry.examples, ...named].slice(0, MOST_EXAMPLES);
    }
  }

  private entryOf(reason: string): { rows: number; examples: string[] } {
    const entry = this.found.get(reason) ?? { rows: 0, examples: [] };
    this.found.set(reason, entry);
    return entry;
  }

  list(): z.output<typeof leftOutSchema>[] {
    return Object.entries(EXPLANATIONS).flatMap(([code, explanation]) => {
      const entry = this.found.get(code);
      return entry ? { code, rows: entry.rows, explanation, examples: entry.examples } : [];
    });
  }
}

export function noRows(detail: string, leftOut: LeftOut): Problem {
  const errors = leftOut.list().map(({ code, rows, explanation, examples }) => ({
    path: code,
    message: `${rows} left out. ${explanation} ${examples[0]}`,
  }));
  return new Problem(422, 'NO_ROWS', detail, { errors });
}
