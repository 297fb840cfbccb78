import { searchRows } from '../src/config/browse.ts';
import { accounts } from '../src/master-data/tables.ts';
import { pageQuery, pageSchema } from '../src/platform/http/paging.ts';
import { accountSchema, text } from '../src/rules/index.ts';
import { type AppRoute, route } from './route.ts';

export const accountsRoute: AppRoute = route({
  name: 'findAccounts',
  method: 'GET',
  path: 'accounts',
  summary: 'Find accounts by name or PRS code',
  roles: ['quotes.write', 'quotes.approve'],
  query: pageQuery.extend({ q: text().describe('The starts of words of the name, or of the PRS code.') }),
  response: pageSchema(accountSchema.meta({ id: 'Account' })),
  handle: ({ query }, { config }) => searchRows(config, accounts, query),
});
