// Does the sweep's cost follow what is due, or what is stored? Arguments: due, then each size of the store.
import pMap from 'p-map';
import { account, company } from '../test/support/company.ts';
import { quoteFor, quotesOf, until } from '../test/support/quotes.ts';
import { expectSame, withStock } from './stock.ts';

const given = process.argv.slice(2).map(Number);
const [due, ...sizes] = given.length > 1 ? given : [1000, 5000, 50_000];
const accounts = Array.from({ length: due }, (_, at) => account(`C${at}`));

async function prepare(app) {
  const quotes = quotesOf(app);
  await app.setClock('2027-02-01T12:00:00Z');
  await app.configure(company);
  await app.configure({ accounts });
  await pMap(accounts, ({ id }) => quotes.activated(`due-${id}`, until('2027-03-31', quoteFor(id, {}))), {
    concurrency: 4,
  });
  await quotes.create('not-due', quoteFor('A1', {}));
  // The first sweep makes the sweep's own tables.
  await quotes.sweep();
  return 'not-due';
}

async function measure(app, storage) {
  await app.setClock('2027-04-01T00:30:00Z');
  let sweep;
  const made = await storage.requestsDuring(async () => {
    sweep = await quotesOf(app).sweep();
  });
  if (sweep.status !== 'done' || sweep.quotesExpired !== due) throw new Error(`Swept ${JSON.stringify(sweep)}`);
  // The look at the tables' stamps comes every ten seconds, so it counts how slow Azurite is.
  const stamps = made.filter(({ url }) => url.includes('versions')).length;
  return { due, requests: made.length - stamps, stamps };
}

const results = [];
for (const stored of sizes) {
  results.push({
    stored,
    ...(await withStock({ env: { SWEEP_SECONDS: '200' }, copies: stored - due - 1, prepare, measure })),
  });
}
expectSame(results, 'requests');
