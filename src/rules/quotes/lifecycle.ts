import * as z from 'zod';
import { isAmong, sameText } from '../values.ts';

export const quoteStatusSchema = z.enum([
  'draft',
  'pending_approval',
  'approved',
  'rejected',
  'closed_sales_started',
  'closed_expired',
]);

export const closedReasonSchema = z.enum(['expired', 'superseded', 'cancelled']);

export type QuoteStatus = z.output<typeof quoteStatusSchema>;
export type Move = 'edit' | 'submit' | 'approve' | 'reject' | 'recall' | 'activate';

/** Every move that a caller can make, and where it leads. Submit and approve go on to `approved` once nobody is awaited. */
const TRANSITIONS: Record<QuoteStatus, Partial<Record<Move, QuoteStatus>>> = {
  draft: { edit: 'draft', submit: 'pending_approval' },
  pending_approval: { approve: 'pending_approval', reject: 'rejected', recall: 'draft', edit: 'draft' },
  approved: { activate: 'closed_sales_started', recall: 'draft', edit: 'draft' },
  rejected: { recall: 'draft', edit: 'draft' },
  closed_sales_started: {},
  closed_expired: {},
};

const EXPIRING: readonly QuoteStatus[] = ['draft', 'pending_approval', 'approved', 'closed_sales_started'];
const NOT_WHEN_OVERDUE: readonly Move[] = ['submit', 'approve', 'activate'];

/** What the life cycle needs to know of a quote. */
export interface Standing {
  status: QuoteStatus;
  validToInternal: string;
  lastAction: string;
  submission: {
    by: string;
    approvers: readonly string[];
    approvals: readonly { by: string; onBehalfOf?: string | null }[];
    rejectedBy: string | null;
  } | null;
  /** Everyone who has written, changed or submitted it. */
  authors?: readonly string[];
  /** Systems, such as a CRM, that did so in an author's name. */
  intermediaries?: readonly string[];
  /** The stable ids of authors, by which they are known under a new name. */
  authorIds?: readonly string[];
}

/** What counts besides the name of someone who approves or rejects. */
export interface Mandate {
  /** The person who holds the token, where they act in another's name. */
  through?: string | null;
  /** The approvers whose deputy they are today. */
  covers?: readonly string[];
  /** The stable id of the person who holds the token. */
  ids?: readonly string[];
}

export interface Refusal {
  code: 'MOVE_NOT_ALLOWED' | 'QUOTE_EXPIRED' | 'NOT_AN_APPROVER' | 'SELF_APPROVAL';
  message: string;
}

export function canExpire(status: QuoteStatus): boolean {
  return EXPIRING.includes(status);
}

/** A quote is valid through its last day. */
export function isOverdue({ status, validToInternal }: Standing, today: string): boolean {
  return canExpire(status) && validToInternal < today;
}

export function allowedMoves(quote: Standing, today: string): Move[] {
  const moves = Object.keys(TRANSITIONS[quote.status]) as Move[];
  return moves.filter((move) => !isTooLateFor(move, quote, today));
}

function isTooLateFor(move: Move, quote: Standing, today: string): boolean {
  return NOT_WHEN_OVERDUE.includes(move) && isOverdue(quote, today);
}

export function awaitedApprovers({ status, submission }: Standing): string[] {
  if (status !== 'pending_approval' || !submission) return [];
  const given = submission.approvals.map(({ by, onBehalfOf }) => onBehalfOf ?? by);
  return submission.approvers.filter((approver) => !isAmong(approver, given));
}

export function isAuthor(name: string, { submission, authors = [], intermediaries = [] }: Standing): boolean {
  return sameText(name, submission?.by ?? null) || isAmong(name, authors) || isAmong(name, intermediaries);
}

function hasAuthorsId({ authorIds = [] }: Standing, ids: readonly string[] = []): boolean {
  return ids.some((id) => authorIds.includes(id));
}

/** It waits for someone who may not approve it. */
export function needsReassignment(quote: Standing): boolean {
  return awaitedApprovers(quote).some((approver) => isAuthor(approver, quote));
}

/** The awaited approvers for whom this person can approve. An author's deputy cannot, since the author may have chosen them. */
export function approvalsOpenTo(by: string, quote: Standing, { covers = [], ids }: Mandate = {}): string[] {
  if (isAuthor(by, quote) || hasAuthorsId(quote, ids)) return [];
  return awaitedApprovers(quote).filter((approver) => isAmong(approver, [by, ...covers]) && !isAuthor(approver, quote));
}

/** Whether the move has been made already, so that making it again should do nothing. */
export function isRepeat(move: Move, quote: Standing, by: string, today: string, mandate: Mandate = {}): boolean {
  const { status, submission, lastAction } = quote;
  if (isTooLateFor(move, quote, today)) return false;
  switch (move) {
    case 'submit':
      return status === 'pending_approval' || (status === 'approved' && lastAction === 'submit');
    case 'approve':
      return (
        (status === 'pending_approval' || status === 'approved') &&
        (submission?.approvals.some(
          (approval) => sameText(approval.by, by) || sameText(approval.onBehalfOf ?? null, by),
        ) ??
          false) &&
        approvalsOpenTo(by, quote, mandate).length === 0
      );
    case 'reject':
      return status === 'rejected' && sameText(submission?.rejectedBy ?? null, by);
    case 'recall':
      return lastAction === 'recall';
    case 'activate':
      return status === 'closed_sales_started';
    case 'edit':
      return false;
  }
}

export function refusalOf(
  move: Move,
  quote: Standing,
  by: string,
  today: string,
  mandate: Mandate = {},
): Refusal | undefined {
  const allowed = allowedMoves(quote, today);
  const moves = allowed.length > 0 ? `Allowed now: ${allowed.join(', ')}.` : 'It is closed; copy it to a new quote.';
  if (isTooLateFor(move, quote, today)) {
    return { code: 'QUOTE_EXPIRED', message: `The quote was valid through ${quote.validToInternal}. ${moves}` };
  }
  if (!allowed.includes(move)) {
    return { code: 'MOVE_NOT_ALLOWED', message: `You cannot ${move} a quote that is ${quote.status}. ${moves}` };
  }
  if (move === 'approve') return selfApproval(quote, by, mandate) ?? notAnApprover(move, quote, by, mandate);
  return move === 'reject' ? notAnApprover(move, quote, by, mandate) : undefined;
}

function selfApproval(quote: Standing, by: string, mandate: Mandate): Refusal | undefined {
  const { through = null, covers = [] } = mandate;
  const refusal = (who: string): Refusal => ({
    code: 'SELF_APPROVAL',
    message: `${who} has written or submitted this quote, and so has no part in approving it. If it waits for them, someone with quotes.admin can reassign it.`,
  });
  if (isAuthor(by, quote)) return refusal(by);
  if (hasAuthorsId(quote, mandate.ids)) return refusal(through ?? by);
  if (through && isAmong(through, [quote.submission?.by ?? '', ...(quote.authors ?? [])])) return refusal(through);
  const barred = awaitedApprovers(quote).find((approver) => isAmong(approver, covers) && isAuthor(approver, quote));
  return barred && approvalsOpenTo(by, quote, mandate).length === 0 ? refusal(barred) : undefined;
}

function notAnApprover(move: Move, quote: Standing, by: string, { covers = [] }: Mandate): Refusal | undefined {
  // An approver who has approved may still reject, while others are awaited.
  const approvers = move === 'reject' ? (quote.submission?.approvers ?? []) : awaitedApprovers(quote);
  if (approvers.some((approver) => isAmong(approver, [by, ...covers]))) return undefined;
  const message = `Only ${approvers.join(' or ')}, or a deputy, can ${move} this quote, not ${by}.`;
  return { code: 'NOT_AN_APPROVER', message };
}

/** The status that an allowed move leads to. The quote has its new submission already, and still its old status. */
export function statusAfter(move: Move, quote: Standing): QuoteStatus {
  const status = TRANSITIONS[quote.status][move];
  if (!status) throw new Error(`A quote that is ${quote.status} has no move ${move}`);
  return status === 'pending_approval' && awaitedApprovers({ ...quote, status }).length === 0 ? 'approved' : status;
}
