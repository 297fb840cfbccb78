import { Problem } from '../platform/http/problem.ts';
import { allowedMoves, isRepeat, type Mandate, type Move, refusalOf } from '../rules/index.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteRequest } from './services.ts';

export function etagOf({ revision }: Pick<QuoteRecord, 'revision'>): string {
  return `"${revision}"`;
}

/** Throws unless the caller may make the move now, on the revision that they have seen. */
export function assertAllowed(
  move: Move,
  quote: QuoteRecord,
  { caller, ifMatch }: QuoteRequest,
  today: string,
  mandate?: Mandate,
): void {
  const refusal = refusalOf(move, quote, caller.actor.by, today, mandate);
  if (refusal) {
    const status = refusal.code === 'NOT_AN_APPROVER' || refusal.code === 'SELF_APPROVAL' ? 403 : 409;
    const members = { quoteStatus: quote.status, allowedMoves: allowedMoves(quote, today) };
    throw new Problem(status, refusal.code, refusal.message, { members });
  }
  if (ifMatch === null && move === 'edit') {
    throw new Problem(
      412,
      'IF_MATCH_REQUIRED',
      'The quote exists. To change it, read it and send its ETag in If-Match.',
    );
  }
  assertSeen(ifMatch, quote.revision);
}

/** Whether the move is a repeat. Its If-Match is then the revision before, but no earlier one. */
export function isMadeAlready(
  move: Move,
  quote: QuoteRecord,
  { caller, ifMatch }: QuoteRequest,
  today: string,
  mandate?: Mandate,
): boolean {
  if (!isRepeat(move, quote, caller.actor.by, today, mandate)) return false;
  assertSeen(ifMatch, quote.revision, quote.revision - 1);
  return true;
}

export function assertSeen(ifMatch: string | null, ...revisions: number[]): void {
  // A proxy that compresses may mark an ETag as weak, and some clients drop its quotes.
  const seen = ifMatch?.split(',').map((tag) => tag.trim().replace(/^W\/|"/g, ''));
  if (!seen || seen.some((tag) => tag === '*' || revisions.map(String).includes(tag))) return;
  throw new Problem(
    412,
    'QUOTE_CHANGED',
    'The quote has changed since you read it. Read it again, and send its new ETag.',
  );
}
