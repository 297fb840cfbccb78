import { rowsWithWords } from '../src/config/browse.ts';
import { hasWordsStarting } from '../src/config/words.ts';
import { accounts, products } from '../src/master-data/tables.ts';
import { pageQuery, pageSchema, takePage } from '../src/platform/http/paging.ts';
import { ACCOUNT_READERS } from '../src/quotes/ownership.ts';
import { accountSchema, productSchema, text } from '../src/rules/index.ts';
import { type AppRoute, route } from './route.ts';

export const accountsRoute: AppRoute = route({
  name: 'findAccounts',
  method: 'GET',
  path: 'accounts',
  summary: 'Find accounts by name or PRS code',
  roles: ACCOUNT_READERS,
  query: pageQuery.extend({ q: text().describe('The starts of words of the name, or of the PRS code.') }),
  response: pageSchema(accountSchema.meta({ id: 'Account' })),
  handle: ({ query }, { config }) => takePage(rowsWithWords(config, accounts, query.q, query.cursor), query.limit),
});

export const productsRoute: AppRoute = route({
  name: 'findProducts',
  method: 'GET',
  path: 'products',
  summary: 'Find products by name or id. A page ends after 5,000 that do not match',
  roles: ACCOUNT_READERS,
  query: pageQuery.extend({ q: text().optional().describe('The starts of words of the name, or of the id.') }),
  response: pageSchema(productSchema.meta({ id: 'Product' })),
  handle: ({ query: { q, cursor, limit } }, { config }) =>
    takePage(
      config.stored(products).listed({ after: cursor }, ({ id, name }) => !q || hasWordsStarting(`${id} ${name}`, q)),
      limit,
    ),
});
