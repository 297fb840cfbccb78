// How long does a validation wait while the same instance works on the largest file of each route?
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { unzipSync, zipSync } from 'fflate';
import { startApp } from '../test/support/app.ts';
import { batchFile } from '../test/support/batches.ts';
import { jobOf } from '../test/support/jobs.ts';
import { csvOf, plantedHistory, priceRun } from '../test/support/price-history.ts';
import { AS_OF } from '../test/support/recipes.ts';
import { peakMbOf } from './job.ts';
import { extractOf } from './recipe-extract.ts';

const QUOTE = readFileSync('samples/quotes/clean.json');
const CSV = { 'content-type': 'text/csv' };
const app = await startApp();
const results = [];

/** The longest that a request took, asked again and again until `isDone`. */
async function slowestOf(request, isDone) {
  let slowest = 0;
  while (!isDone()) {
    const asked = performance.now();
    const { status } = await request();
    if (status !== 200) throw new Error(`A request answered ${status}`);
    slowest = Math.max(slowest, performance.now() - asked);
    await sleep(100);
  }
  return Math.round(slowest);
}

async function measure(work, run) {
  const started = performance.now();
  let isDone = false;
  // A validation also waits for Azurite, which has one thread. The second request needs no storage, so it shows the app's own share.
  const [result, slowestValidationMs, slowestWithoutStorageMs] = await Promise.all([
    run().finally(() => (isDone = true)),
    slowestOf(
      () => app.post('/api/quotes/validate', QUOTE),
      () => isDone,
    ),
    slowestOf(
      () => app.get('/api/sign-in'),
      () => isDone,
    ),
  ]);
  if (result.status !== 'done') throw new Error(`${work} ended as ${JSON.stringify(result).slice(0, 500)}`);
  const seconds = Number(((performance.now() - started) / 1000).toFixed(1));
  results.push({ work, seconds, slowestValidationMs, slowestWithoutStorageMs, peakMbSoFar: peakMbOf(app) });
  return result;
}

async function asJob(path, file) {
  const { headers, text } = await app.post(path, file, { ...CSV, prefer: 'respond-async' });
  if (!headers.has('location')) throw new Error(text);
  for (; ; await sleep(300)) {
    const { body } = await app.get(headers.get('location'));
    if (body.status !== 'running') return body;
  }
}

const lines = (header, count, line) => [header, ...Array.from({ length: count }, (_, at) => line(at))].join('\n');

try {
  await app.post('/api/quotes/validate', QUOTE);
  const batches = batchFile('M', 100_000);
  await measure('Preview 100,000 batches', async () => {
    const { status, text } = await app.post('/api/batches/uploads?dryRun=true', batches, CSV);
    return { status: status === 200 ? 'done' : text };
  });
  const sales = csvOf(plantedHistory({ cpcs: 50_000, rowsEach: 10, products: 400 }).rows);
  await measure('Price 500,000 sales', () => priceRun(app, sales));
  const extract = extractOf(33_000);
  await app.configure({ 'plant-mappings': [{ source: 'B', plant: '1000', targetPlant: 'DE01' }] });
  const { path } = await measure('Convert 33,000 recipes', () =>
    jobOf(app, 'recipes/conversions', extract, { source: 'B', asOf: AS_OF }),
  );
  const { bytes } = await app.get(`${path}/results`);
  const loaded = zipSync(unzipSync(bytes, { filter: ({ name }) => name.startsWith('load/') }), { level: 1 });
  await measure('Verify them', () => asJob(`${path}/verification`, loaded));
  // These come last, since a large table slows all of Azurite down.
  const importAccounts = (count) =>
    measure(`Import ${count} accounts`, () =>
      asJob(
        '/api/config/accounts',
        lines('id,name,reportingRegion,prsCode', count, (at) => `N${count}-${at},Works ${at},EMEA,${count + at}`),
      ),
    );
  await importAccounts(5000);
  const contracts = lines(
    'quote,account,region,currency,validFrom,validToInternal,product,annualVolume,price',
    1000,
    (at) => `C${at},N5000-${at},EMEA,EUR,2026-01-01,2035-12-31,P1,100,9`,
  );
  await measure('Import 1,000 contracts', () => asJob('/api/quotes/imports', contracts));
  await importAccounts(50_000);
} finally {
  console.table(results);
  await app.stop();
}
