import pMap from 'p-map';
import * as z from 'zod';
import type { Actor } from '../platform/http/auth.ts';
import { Problem, unavailable } from '../platform/http/problem.ts';
import { inChunks } from '../platform/scheduling/chunks.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { awaitedApprovers, distinctNames, identifier, isAmong, isAuthor, sameText, text } from '../rules/index.ts';
import { canCancel } from './cancellation.ts';
import { caughtUp } from './catch-up.ts';
import { changeQuote } from './change-quote.ts';
import { findQuotes } from './finding.ts';
import { inboxOf, NOT_UPGRADED } from './lists.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteServices } from './services.ts';

/** Azure ends an HTTP request after 230 seconds. */
const TIME_ALLOWED_MS = 180_000;

export const reassignmentSchema = z
  .strictObject({
    role: z.enum(['approver', 'owner']),
    from: text(),
    to: text(),
    quote: identifier.nullish().describe("Left out, all of the person's quotes move."),
    comment: text(4000),
  })
  .refine(({ from, to }) => !sameText(from, to), { path: ['to'], error: 'Expected someone other than "from"' });

export const reassignedSchema = z
  .object({
    dryRun: z.boolean(),
    moved: z.array(z.string()).describe("The quotes' ids."),
    notMoved: z.array(z.object({ quote: z.string(), code: z.string(), message: z.string() })),
  })
  .meta({ id: 'Reassignment' });

type Reassignment = z.output<typeof reassignmentSchema> & { actor: Actor; dryRun: boolean };
type Reassigned = z.output<typeof reassignedSchema>;

/** Sending it again goes on with what is left. */
export async function reassign(services: QuoteServices, order: Reassignment): Promise<Reassigned> {
  const outcome: Reassigned = { dryRun: order.dryRun, moved: [], notMoved: [] };
  if (order.quote) {
    await moveOne(services, order.quote, order);
    return { ...outcome, moved: [order.quote] };
  }
  const deadline = performance.now() + TIME_ALLOWED_MS;
  const tryToMove = async (quote: string): Promise<void> => {
    try {
      await moveOne(services, quote, order);
      outcome.moved.push(quote);
    } catch (error) {
      if (!(error instanceof Problem) || error.status === 503) throw error;
      if (error.code !== 'NOTHING_TO_REASSIGN')
        outcome.notMoved.push({ quote, code: error.code, message: error.message });
    }
  };
  for await (const chunk of inChunks(quotesOf(services, order), 50)) {
    if (performance.now() > deadline) {
      throw unavailable(
        'REASSIGNMENT_INCOMPLETE',
        `Time ran out after ${outcome.moved.length} quotes. Send it again: it goes on from there.`,
      );
    }
    await pMap(chunk, tryToMove, { concurrency: 8 });
  }
  return { ...outcome, moved: outcome.moved.sort() };
}

async function* quotesOf(services: QuoteServices, { role, from }: Reassignment): AsyncIterable<string> {
  const { records } = services.quotes;
  // Version 1 kept a quote out of the inbox of an approver who had submitted it.
  const lists =
    role === 'owner'
      ? [findQuotes(services, { owner: from, limit: 100 })]
      : [records.find(inboxOf(from)), records.find(NOT_UPGRADED, { prefix: keyOf('pending_approval') })];
  const seen = new Set<string>();
  for (const list of lists) {
    for await (const { value, id = value?.id } of list) {
      const hasEnded =
        value?.status === 'closed_expired' &&
        (value.closedReason !== 'superseded' || value.validToInternal <= services.clock.today());
      if (id === undefined || hasEnded || seen.has(id)) continue;
      seen.add(id);
      yield id;
    }
  }
}

function moveOne(services: QuoteServices, id: string, order: Reassignment): Promise<void> {
  const { quotes, priceBooks, clock } = services;
  const { role, from, to, actor, comment } = order;
  return retryOnConflict(async () => {
    const held = await quotes.existing(id);
    if (order.dryRun)
      return assertMovable(services, caughtUp(held.value, await priceBooks.read(held.value)).record, order);
    await changeQuote(services, held, async (quote) => {
      await assertMovable(services, quote, order);
      return {
        action: 'reassign',
        deed: { ...actor, at: clock.now().toISOString() },
        changes: role === 'owner' ? { owner: to, ownerId: null } : await withApprover(services, quote, order),
        reason: comment,
        edits: [{ line: null, product: null, field: role, before: from, after: to }],
      };
    });
  });
}

async function assertMovable(
  services: QuoteServices,
  quote: QuoteRecord,
  { role, from, to }: Reassignment,
): Promise<void> {
  const refuse = (why: string): Problem => new Problem(409, 'NOTHING_TO_REASSIGN', `The quote ${quote.id} ${why}.`);
  if (role === 'owner') {
    if (quote.status === 'closed_expired' && !(await canCancel(services, quote)))
      throw refuse('has ended. Copy it, and reassign the copy');
    if (!sameText(quote.owner, from)) throw refuse(`belongs to ${quote.owner}, not to ${from}`);
    return;
  }
  const awaited = awaitedApprovers(quote);
  if (!isAmong(from, awaited)) throw refuse(`waits for ${awaited.join(' and ') || 'nobody'}, not for ${from}`);
  if (isAuthor(to, quote)) {
    throw new Problem(
      422,
      'SELF_APPROVAL',
      `${to} has written or submitted the quote ${quote.id}, and so cannot approve it. Choose someone else.`,
    );
  }
}

/** If the new approver has approved other lines already, they approve again, since they now answer for more. */
async function withApprover(
  { quotes }: QuoteServices,
  record: QuoteRecord,
  { from, to }: Reassignment,
): Promise<Partial<QuoteRecord>> {
  const stored = await quotes.readContent(record);
  const { quote, evaluation } = stored.value;
  const { submission } = record;
  if (!submission || !evaluation) throw new Error('A quote that awaits approval has no submission');
  const approvers = distinctNames(submission.approvers.map((name) => (sameText(name, from) ? to : name)));
  const lines = evaluation.lines.map((line) =>
    sameText(line.approval.approver, from) ? { ...line, approval: { ...line.approval, approver: to } } : line,
  );
  const moved = { ...evaluation, approval: { ...evaluation.approval, approvers }, lines };
  const approvals = submission.approvals.filter(({ by, onBehalfOf }) => !sameText(onBehalfOf ?? by, to));
  return {
    content: await quotes.putContent(record.id, { quote, evaluation: moved }, stored),
    submission: { ...submission, approvers, approvals },
  };
}
