import * as z from 'zod';
import type { Role } from '../src/platform/http/auth.ts';
import { jsonBody } from '../src/platform/http/bodies.ts';
import { activateQuote } from '../src/quotes/activation.ts';
import { type ApprovalMove, makeMove } from '../src/quotes/approval-moves.ts';
import { quoteViewSchema, showQuote } from '../src/quotes/reading.ts';
import { identifier, optionalText, text } from '../src/rules/index.ts';
import { type AppRoute, route } from './route.ts';

const LONGEST_COMMENT = 4000;

function action(move: ApprovalMove | 'activate', role: Role, summary: string): AppRoute {
  const comment = move === 'reject' ? text(LONGEST_COMMENT) : optionalText(LONGEST_COMMENT);
  return route({
    name: `${move}Quote`,
    method: 'POST',
    path: `quotes/{id}/${move}`,
    summary,
    roles: [role],
    params: z.object({ id: identifier }),
    headers: { 'If-Match': 'Act only on the revision with this ETag.' },
    body: jsonBody(z.strictObject({ comment }), { optional: true }),
    example: { params: { id: 'Q1' }, body: { comment: 'As agreed with the customer.' } },
    response: quoteViewSchema,
    refusals: move === 'submit' ? [404, 409, 412, 422] : [404, 409, 412],
    async handle({ params: { id }, body, actor, headers }, services) {
      const request = { id, actor, ifMatch: headers.get('if-match'), ...body };
      const record = await (move === 'activate' ? activateQuote(services, request) : makeMove(services, move, request));
      return showQuote(services, record);
    },
  });
}

export const quoteActionRoutes: AppRoute[] = [
  action('submit', 'quotes.write', 'Submit a draft, which fixes its prices and approvers'),
  action('approve', 'quotes.approve', 'Approve a quote, as one of its named approvers'),
  action('reject', 'quotes.approve', 'Reject a quote, with a comment'),
  action('recall', 'quotes.write', 'Take a quote back to draft'),
  action('activate', 'quotes.write', "Start sales: the quote's lines take over from older ones"),
];
