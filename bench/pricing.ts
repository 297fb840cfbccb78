// A run's time and memory at the size of a wholesaler's year, as one file, and at ten times its rows, as stored parts.
import { startApp } from '../test/support/app.ts';
import { csvOf, plantedHistory, priceRun } from '../test/support/price-history.ts';
import { peakMbOf } from './job.ts';

const ONE_FAMILY = { products: 4000, familyOf: () => 0 };
const PARTS = 10;
const results = [];

async function timed(work) {
  const started = performance.now();
  const answer = await work();
  if (answer.status >= 300 || answer.status === 'failed') throw new Error(answer.text ?? JSON.stringify(answer));
  return { answer, ms: Math.round(performance.now() - started) };
}

async function measure(size, start) {
  const app = await startApp({ args: ['--empty'] });
  try {
    await app.configure({
      accounts: [{ id: 'C7', name: 'Customer C7 Ltd', reportingRegion: 'EMEA', confidential: true }],
    });
    const { run, storingMs = 0 } = await start(app);
    const { path, rows, cpcs, accuracy } = run.answer;
    const pages = [];
    for (const view of [
      'cpcs',
      'cpcs?sort=volume&region=APAC',
      'prioritisation?groupBy=customer',
      'cpcs/9',
      'cpcs/9/simulation?volume=5',
      'families',
      'shap',
    ])
      pages.push((await timed(() => app.get(`${path}/${view}`))).ms);
    results.push({
      ...{ size, rows: rows.read, cpcs, errorPercent: accuracy.meanErrorPercent },
      ...{ storingSeconds: storingMs / 1000, runSeconds: run.ms / 1000, peakMb: peakMbOf(app) },
      ...{ firstPageMs: pages[0], otherPagesMs: pages.slice(1).join(' ') },
    });
  } finally {
    await app.stop();
  }
}

await measure('one file', async (app) => {
  const file = csvOf(
    plantedHistory({ cpcs: 270_000, rowsEach: 2, ...ONE_FAMILY }).rows.map(({ customerName, ...row }) => row),
  );
  return { run: await timed(() => priceRun(app, file)) };
});
await measure(`${PARTS} parts`, async (app) => {
  const { rows } = plantedHistory({ cpcs: 500_000, ...ONE_FAMILY });
  let storingMs = 0;
  for (let part = 1; part <= PARTS; part++) {
    const date = `2026-${String(part).padStart(2, '0')}-15`;
    const file = csvOf(rows.map((row) => ({ ...row, date })));
    storingMs += (
      await timed(() => app.put(`/api/pricing/sales/coatings/${part}`, file, { 'content-type': 'text/csv' }))
    ).ms;
  }
  return { storingMs, run: await timed(() => priceRun(app, '', { from: 'stored' })) };
});
console.table(results);
