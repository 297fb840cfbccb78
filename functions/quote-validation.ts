import { QUOTE_WRITERS } from '../src/quotes/ownership.ts';
import { quoteBody } from '../src/quotes/quote-body.ts';
import { validateQuote } from '../src/quotes/validate.ts';
import { evaluationSchema } from '../src/rules/index.ts';
import { QUOTE } from './examples.ts';
import { type AppRoute, route } from './route.ts';

export const quoteValidationRoute: AppRoute = route({
  name: 'validateQuote',
  method: 'POST',
  path: 'quotes/validate',
  summary: 'Price and check a quote, and say who must approve it. Stores nothing',
  roles: QUOTE_WRITERS,
  body: quoteBody,
  example: { body: QUOTE },
  response: evaluationSchema,
  refusals: [422],
  handle: ({ body }, services) => validateQuote(services, body),
});
