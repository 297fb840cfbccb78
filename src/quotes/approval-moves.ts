import type { Caller, Deed } from '../platform/http/auth.ts';
import { Problem } from '../platform/http/problem.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import { approvalsOpenTo, isAmong, type Mandate, type Move, sameText, statusAfter } from '../rules/index.ts';
import { changeQuote } from './change-quote.ts';
import { descriptionOf } from './description.ts';
import { evaluateAtTodaysPrices } from './evaluating.ts';
import { assertAllowed, isMadeAlready } from './guards.ts';
import { mandateOf } from './mandates.ts';
import { quoteToChange, withAuthor } from './ownership.ts';
import type { QuoteRecord, Step } from './records.ts';
import type { QuoteRequest, QuoteServices } from './services.ts';

export type ApprovalMove = Exclude<Move, 'edit' | 'activate'>;

interface Mover {
  deed: Deed;
  caller: Caller;
  mandate: Mandate;
}

type Effect = Pick<Step, 'changes' | 'onBehalfOf'>;

/** What each move changes besides the status. */
const EFFECTS: Record<
  ApprovalMove,
  (quote: QuoteRecord, mover: Mover, services: QuoteServices) => Promise<Effect> | Effect
> = {
  submit: fixPricesAndApprovers,
  approve: addApprovals,
  reject: noteRejection,
  recall: () => ({ changes: { submission: null } }),
};

export async function makeMove(
  services: QuoteServices,
  move: ApprovalMove,
  request: QuoteRequest,
): Promise<QuoteRecord> {
  const { quotes, clock } = services;
  const { id, caller } = request;
  const isVerdict = move === 'approve' || move === 'reject';
  const mandate = isVerdict ? await mandateOf(services, caller) : {};
  return retryOnConflict(async () =>
    changeQuote(services, await (isVerdict ? quotes.existing(id) : quoteToChange(services, request)), async (quote) => {
      if (isMadeAlready(move, quote, request, clock.today(), mandate)) return undefined;
      assertAllowed(move, quote, request, clock.today(), mandate);
      const deed = { ...caller.actor, at: clock.now().toISOString() };
      const effect = await EFFECTS[move](quote, { deed, caller, mandate }, services);
      const changes = { ...effect.changes, status: statusAfter(move, { ...quote, ...effect.changes }) };
      return { ...effect, action: move, deed, changes, reason: request.comment };
    }),
  );
}

/** An approver who is also another's deputy gives both approvals at once. */
function addApprovals(quote: QuoteRecord, { deed, mandate }: Mover): Effect {
  const { submission } = quote;
  const given = approvalsOpenTo(deed.by, quote, mandate).map((approver) => ({
    ...deed,
    onBehalfOf: sameText(approver, deed.by) ? null : approver,
  }));
  return {
    changes: { submission: submission && { ...submission, approvals: [...submission.approvals, ...given] } },
    onBehalfOf: given.flatMap(({ onBehalfOf }) => onBehalfOf ?? []).join(', ') || null,
  };
}

function noteRejection({ submission }: QuoteRecord, { deed: { by }, mandate: { covers = [] } }: Mover): Effect {
  const approvers = submission?.approvers ?? [];
  return {
    changes: { submission: submission && { ...submission, rejectedBy: by } },
    onBehalfOf: isAmong(by, approvers) ? null : approvers.find((approver) => isAmong(approver, covers)),
  };
}

async function fixPricesAndApprovers(
  record: QuoteRecord,
  { deed, caller }: Mover,
  { quotes, priceBooks, config }: QuoteServices,
): Promise<Effect> {
  const stored = await quotes.readContent(record);
  const { quote } = stored.value;
  const authorship = withAuthor(record, caller);
  const { evaluation, region } = await evaluateAtTodaysPrices(config, quote, [
    ...authorship.authors,
    ...authorship.intermediaries,
  ]);
  const { canSubmit, findings, approval } = evaluation;
  if (!canSubmit) {
    const errors = findings
      .filter(({ severity }) => severity === 'error')
      .map(({ line, field, code, message }) => ({
        path: line === undefined ? field : `lines[${line}].${field}`,
        code,
        message,
      }));
    const detail = 'The quote has errors. Correct them, save it and submit it again.';
    throw new Problem(422, 'QUOTE_HAS_ERRORS', detail, { errors, members: { findings } });
  }
  const content = await quotes.putContent(record.id, { quote, evaluation }, stored);
  return {
    changes: {
      ...descriptionOf(quote, evaluation),
      ...authorship,
      region: await priceBooks.regionOfBook({ ...quote, region }),
      content,
      submission: { ...deed, ...approval, approvals: [], rejectedBy: null },
    },
  };
}
