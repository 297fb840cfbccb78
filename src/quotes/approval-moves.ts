import type { Deed } from '../platform/http/auth.ts';
import { Problem } from '../platform/http/problem.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import { type Move, statusAfter } from '../rules/index.ts';
import { changeQuote } from './change-quote.ts';
import { assertAllowed, isMadeAlready } from './guards.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteRequest, QuoteServices } from './services.ts';
import { evaluateAtTodaysPrices } from './validate.ts';

export type ApprovalMove = Exclude<Move, 'edit' | 'activate'>;

type Changes = Partial<Pick<QuoteRecord, 'submission' | 'content'>>;

/** What each move changes besides the status. */
const EFFECTS: Record<ApprovalMove, (quote: QuoteRecord, deed: Deed, services: QuoteServices) => Promise<Changes>> = {
  submit: fixPricesAndApprovers,
  approve: async ({ submission }, deed) => ({
    submission: submission && { ...submission, approvals: [...submission.approvals, deed] },
  }),
  reject: async ({ submission }, { by }) => ({ submission: submission && { ...submission, rejectedBy: by } }),
  recall: async () => ({ submission: null }),
};

export function makeMove(services: QuoteServices, move: ApprovalMove, request: QuoteRequest): Promise<QuoteRecord> {
  const { quotes, clock } = services;
  return retryOnConflict(async () =>
    changeQuote(services, await quotes.existing(request.id), async (quote) => {
      if (isMadeAlready(move, quote, request, clock.today())) return undefined;
      assertAllowed(move, quote, request, clock.today());
      const deed = { ...request.actor, at: clock.now().toISOString() };
      const effects = await EFFECTS[move](quote, deed, services);
      const changes = { ...effects, status: statusAfter(move, { ...quote, ...effects }) };
      return { action: move, deed, changes, reason: request.comment };
    }),
  );
}

async function fixPricesAndApprovers(
  record: QuoteRecord,
  deed: Deed,
  { quotes, config }: QuoteServices,
): Promise<Changes> {
  const stored = await quotes.readContent(record);
  const { quote } = stored.value;
  const evaluation = await evaluateAtTodaysPrices(config, quote);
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
  return { content, submission: { ...deed, ...approval, approvals: [], rejectedBy: null } };
}
