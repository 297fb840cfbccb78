import * as z from 'zod';
import { toDotPath } from 'zod/v4/core';

const faultSchema = z.looseObject({ path: z.string(), message: z.string() });
export type Fault = z.output<typeof faultSchema>;

export const problemSchema = z
  .looseObject({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.string().describe('Stable: branch on this, not on the text.'),
    detail: z.string(),
    errors: z.array(faultSchema),
    correlationId: z.string(),
  })
  .meta({ id: 'Problem' });

interface Particulars {
  errors?: readonly Fault[];
  /** Further members of the problem document. */
  members?: Record<string, unknown>;
  headers?: Record<string, string>;
  cause?: unknown;
}

/** A refusal that is safe to show to the caller. Its message names the cause and the remedy. */
export class Problem extends Error {
  override readonly name: string = 'Problem';

  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    readonly particulars: Particulars = {},
  ) {
    super(detail, { cause: particulars.cause });
  }
}

export function unavailable(code: string, detail: string, cause?: unknown): Problem {
  return new Problem(503, code, detail, { headers: { 'Retry-After': '5' }, cause });
}

/** One fault per field at fault, with paths such as `lines[0].price`. */
export function faultsOf(error: z.ZodError): Fault[] {
  return error.issues.flatMap((issue) =>
    issue.code === 'unrecognized_keys'
      ? issue.keys.map((key) => ({
          path: toDotPath([...issue.path, key]),
          message: 'Unknown field. Check its spelling, or leave it out',
        }))
      : [{ path: toDotPath(issue.path), message: issue.message }],
  );
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
