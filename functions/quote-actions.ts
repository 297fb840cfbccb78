import * as z from 'zod';
import { jsonBody } from '../src/platform/http/bodies.ts';
import { dryRunFlag } from '../src/platform/http/route.ts';
import { activateQuote, activationPreviewSchema, previewActivation } from '../src/quotes/activation.ts';
import { type ApprovalMove, makeMove } from '../src/quotes/approval-moves.ts';
import { cancelQuote } from '../src/quotes/cancellation.ts';
import { QUOTE_WRITERS } from '../src/quotes/ownership.ts';
import { quoteViewSchema, showQuote } from '../src/quotes/reading.ts';
import { reassign, reassignedSchema, reassignmentSchema } from '../src/quotes/reassignment.ts';
import { identifier, optionalText, text } from '../src/rules/index.ts';
import { type AppRoute, route } from './route.ts';

const LONGEST_COMMENT = 4000;
const APPROVERS = ['quotes.approve'] as const;
const withComment = jsonBody(z.strictObject({ comment: text(LONGEST_COMMENT) }), { optional: true });
const mayHaveComment = jsonBody(z.strictObject({ comment: optionalText(LONGEST_COMMENT) }), { optional: true });
const dryRunQuery = z.strictObject({ dryRun: dryRunFlag });

const onOneQuote = {
  method: 'POST',
  params: z.object({ id: identifier }),
  headers: { 'If-Match': 'Act only on the revision with this ETag.' },
  example: { params: { id: 'Q1' }, body: { comment: 'As agreed with the customer.' } },
  refusals: [404, 409, 412],
} as const;

function action(move: ApprovalMove | 'cancel', roles: AppRoute['roles'], summary: string): AppRoute {
  return route({
    ...onOneQuote,
    name: `${move}Quote`,
    path: `quotes/{id}/${move}`,
    summary,
    roles,
    body: move === 'reject' || move === 'cancel' ? withComment : mayHaveComment,
    response: quoteViewSchema,
    refusals: [...onOneQuote.refusals, ...(move === 'submit' ? [422] : [])],
    async handle({ params: { id }, body, caller, headers }, services) {
      const request = { id, caller, ifMatch: headers.get('if-match'), ...body };
      return showQuote(
        services,
        await (move === 'cancel' ? cancelQuote(services, request) : makeMove(services, move, request)),
      );
    },
  });
}

export const quoteActionRoutes: AppRoute[] = [
  action('submit', QUOTE_WRITERS, 'Submit a draft, which fixes its prices and approvers'),
  action('approve', APPROVERS, 'Approve a quote, as one of its named approvers or as their deputy'),
  action('reject', APPROVERS, 'Reject a quote, with a comment'),
  action('recall', QUOTE_WRITERS, 'Take a quote back to draft'),
  action('cancel', QUOTE_WRITERS, 'End an open or running quote, with a comment. Its prices hold through today'),
  route({
    ...onOneQuote,
    name: 'activateQuote',
    path: 'quotes/{id}/activate',
    summary: "Start sales: the quote's lines take over from older ones. A dry run lists the prices that this ends",
    roles: QUOTE_WRITERS,
    query: dryRunQuery,
    body: mayHaveComment,
    response: z.union([quoteViewSchema, activationPreviewSchema]),
    async handle({ params: { id }, query, body, caller, headers }, services) {
      const request = { id, caller, ifMatch: headers.get('if-match'), ...body };
      if (query.dryRun) return previewActivation(services, request);
      return showQuote(services, await activateQuote(services, request));
    },
  }),
  route({
    name: 'reassignQuotes',
    method: 'POST',
    path: 'reassignments',
    summary: "Give one quote, or all of a person's, another owner or approver",
    roles: ['quotes.admin'],
    query: dryRunQuery,
    body: jsonBody(reassignmentSchema),
    example: {
      body: {
        role: 'owner',
        from: 'leaver@example.com',
        to: 'successor@example.com',
        comment: 'Has left the company.',
      },
    },
    response: reassignedSchema,
    refusals: [404, 409, 422],
    handle: ({ body, query, actor }, services) => reassign(services, { ...body, ...query, actor }),
  }),
];
