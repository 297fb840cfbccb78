import * as z from 'zod';

const factsSchema = z.array(z.object({ name: z.string(), value: z.string() }));

/** What a person is told, in plain text. A mail and a card are made from it. */
export const noticeSchema = z.object({
  title: z.string(),
  text: z.string().optional(),
  facts: factsSchema,
  sections: z.array(z.object({ title: z.string(), facts: factsSchema })).optional(),
  /** A view of the console, as in `quote/Q1`. */
  view: z.string().optional(),
});

export type Notice = z.output<typeof noticeSchema>;

/** Leaves out what has no value. */
export function factsOf(facts: Record<string, string | number | null | undefined>): Notice['facts'] {
  return Object.entries(facts).flatMap(([name, value]) => (value || value === 0 ? { name, value: String(value) } : []));
}

export function viewOf(view: string, id: string): string {
  return `${view}/${encodeURIComponent(id)}`;
}

/** As in `1,200.5 EUR`, to its last digit. */
export function amountOf(decimal: string | null | undefined, unit: string | null | undefined): string | undefined {
  return decimal
    ? `${decimal.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','))} ${unit ?? ''}`.trim()
    : undefined;
}

/** A sign-in name need not be one. */
export function isMailAddress(name: string): boolean {
  return z.regexes.email.test(name);
}
