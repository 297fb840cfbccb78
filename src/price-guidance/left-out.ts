import * as z from 'zod';

const EXPLANATIONS = {
  UNREADABLE: 'A cell is missing or cannot be read. Correct it and run again.',
  OUTSIDE_PERIOD: 'Their date is not in the twelve months.',
  CREDIT_NOTE: 'Their volume or value is negative, so they are no sale at a price. They are not netted.',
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

  add(reason: Reason, row: number, detail?: string): void {
    const entry = this.found.get(reason) ?? { rows: 0, examples: [] };
    this.found.set(reason, entry);
    if (++entry.rows <= MOST_EXAMPLES) entry.examples.push(`Row ${row}${detail ? `, ${detail}` : ''}`);
  }

  list(): z.output<typeof leftOutSchema>[] {
    return Object.entries(EXPLANATIONS).flatMap(([code, explanation]) => {
      const entry = this.found.get(code);
      return entry ? { code, rows: entry.rows, explanation, examples: entry.examples } : [];
    });
  }
}
