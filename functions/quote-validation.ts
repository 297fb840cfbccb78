import { quoteBody, validateQuote } from '../src/quotes/validate.ts';
import { evaluationSchema } from '../src/rules/index.ts';
import { type AppRoute, route } from './route.ts';

export const quoteValidationRoute: AppRoute = route({
  name: 'validateQuote',
  method: 'POST',
  path: 'quotes/validate',
  summary: 'Price and check a quote, and say who must approve it. Stores nothing',
  roles: ['quotes.write'],
  body: quoteBody,
  response: evaluationSchema,
  refusals: [422],
  handle: ({ body }, services) => validateQuote(services, body),
});
