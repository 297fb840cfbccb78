import * as z from 'zod';

export const hitSchema = z
  .object({
    kind: z.enum(['quote', 'account', 'order', 'delivery', 'batch']),
    id: z.string().describe("What its own route takes. For a batch, that is its upload's id."),
    title: z.string(),
    detail: z.string(),
  })
  .meta({ id: 'SearchHit' });
export type Hit = z.output<typeof hitSchema>;

/** Of each kind. */
export const MOST_HITS: number = 10;
