import { type Body, jsonBody } from '../platform/http/bodies.ts';
import { Problem } from '../platform/http/problem.ts';
import { MOST_LINES, type Quote, quoteSchema } from '../rules/index.ts';
import { quoteViewSchema } from './reading.ts';

export const quoteBody: Body<Quote> = jsonBody(quoteSchema, {
  answer: quoteViewSchema,
  limit(quote) {
    const { lines } = Object(quote);
    if (!Array.isArray(lines) || lines.length <= MOST_LINES) return;
    const message = `The quote has ${lines.length} lines; the limit is ${MOST_LINES}. Split it.`;
    throw new Problem(422, 'TOO_MANY_LINES', message, { errors: [{ path: 'lines', message }] });
  },
});
