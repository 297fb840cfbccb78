// Does the sweep's cost follow what is due, or what is stored? Usage: sweep.ts [due] [stored...]
import pMap from 'p-map';
import { batchesOf } from '../src/platform/batches.ts';
import { MOST_WRITES } from '../src/platform/storage/table.ts';
import { QuoteStore } from '../src/quotes/quote-store.ts';
import { startApp } from '../test/support/app.ts';
import { account, company } from '../test/support/company.ts';
import { quoteFor, quotesOf, until } from '../test/support/quotes.ts';
import { startStorage } from '../test/support/storage.ts';

const given = process.argv.slice(2).map(Number);
const [due, ...sizes] = given.length > 1 ? given : [1000, 5000, 50_000];
const times = (count, action) => pMap(Array(count).keys(), action, { concurrency: 4 });

/** Copies a draft through the product's own store, with its pointers sent a hundred at a time to save an hour. */
async function copyDraft(storage, id, count) {
  const pending = new Map();
  const collector = {
    commit: async (list, writes) =>
      pending
        .set(list, pending.get(list) ?? [])
        .get(list)
        .push(...writes),
  };
  const store = new QuoteStore({ table: (name) => (name === 'quotesIndex' ? collector : storage.table(name)) });
  const { value } = await store.existing(id);
  await times(count, (at) => store.records.save(undefined, { ...value, id: `kept-${at}`, account: `C${at % due}` }));
  for (const [list, writes] of pending) {
    for (const batch of batchesOf(writes, MOST_WRITES)) await storage.table('quotesIndex').commit(list, batch);
  }
}

async function measure(stored) {
  const storage = await startStorage();
  const app = await startApp({ storage, env: { SWEEP_SECONDS: '200' } });
  try {
    const quotes = quotesOf(app);
    await app.setClock('2027-02-01T12:00:00Z');
    await app.configure(company);
    await app.configure({ accounts: [...Array(due).keys()].map((at) => account(`C${at}`)) });
    await times(due, (at) => quotes.activated(`due-${at}`, until('2027-03-31', quoteFor(`C${at}`, {}))));
    await quotes.create('kept', quoteFor('A1', {}));
    await copyDraft(storage.direct, 'kept', stored - due - 1);

    // The first sweep makes the sweep's own tables.
    await quotes.sweep();
    await app.setClock('2027-04-01T00:30:00Z');
    let sweep;
    const started = performance.now();
    const { length: requests } = await storage.requestsDuring(async () => {
      sweep = await quotes.sweep();
    });
    const seconds = Math.round((performance.now() - started) / 1000);
    if (sweep.status !== 'done' || sweep.quotesExpired !== due) throw new Error(`Swept ${JSON.stringify(sweep)}`);
    return { stored, due, requests, seconds };
  } finally {
    await app.stop();
    await storage.stop();
  }
}

const results = [];
for (const stored of sizes) results.push(await measure(stored));
console.table(results);
if (new Set(results.map(({ requests }) => requests)).size > 1) throw new Error('The cost depends on what is stored');
