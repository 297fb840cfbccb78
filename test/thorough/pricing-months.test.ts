import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { onlyFlows } from '../support/app.ts';
import { csvOf, priceRun, sale } from '../support/price-history.ts';
import { qtsFor } from '../support/qts.ts';
import { quoteFor } from '../support/quotes.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { app, storage, quotes, newAccount } = await quotingApp({ ...onlyFlows('pricing'), RETRY_MAX_ATTEMPTS: '1' });
const get = async (path) => (await app.get(path)).body;
const put = (place, rows) => app.put(`/api/pricing/sales/${place}`, csvOf(rows), { 'content-type': 'text/csv' });
const month = (date, prices) => Object.entries(prices).map(([customer, price]) => sale(customer, price, { date }));
const onStored = (businessUnit, more) => priceRun(app, '', { businessUnit, from: 'stored', ...more });
const guidance = (unit, customer = 'A', product = 'P') =>
  get(`/api/pricing/guidance?businessUnit=${unit}&customer=${customer}&product=${product}`);
const DECEMBER = month('2026-12-15', { A: 8, B: 10, C: 10, D: 10, E: 6 });
const JANUARY = month('2027-01-15', { A: 9, B: 10, C: 10, D: 9, F: 10 });

describe('stored sales', () => {
  test('a run on parts equals a run on their rows in one file, and a part can be replaced or deleted', async () => {
    await put('parts/2026-12', [...DECEMBER, sale('', 1)]);
    await put('parts/2027-01', month('2027-01-15', { A: 1 }));
    expect((await put('parts/2027-01', JANUARY)).body).toMatchObject({ replaced: true, rows: { read: 5, kept: 5 } });
    await put('parts/stray', month('2027-01-20', { Z: 1 }));
    expect((await put('parts/copy', JANUARY)).body.code).toBe('SALES_STORED_ALREADY');
    await put('parts/preview?dryRun=true', month('2027-01-20', { Y: 1 }));
    await app.delete('/api/pricing/sales/parts/stray');
    expect((await app.all('/api/pricing/sales/parts')).map(({ part }) => part)).toEqual(['2026-12', '2027-01']);

    const [stored, whole] = [await onStored('parts'), await priceRun(app, csvOf([...JANUARY, ...DECEMBER]))];
    expect(stored).toMatchObject({ parts: ['2026-12', '2027-01'], leftOut: [{ examples: ['Row 7 of 2026-12'] }] });
    expect(await app.all(`${stored.path}/cpcs`)).toEqual(await app.all(`${whole.path}/cpcs`));
  });

  test('a run that is cut off after its first half does not read the sales again', async () => {
    await put('cut/all', DECEMBER);
    storage.fault = ({ url }) => url.includes('/results/') && 'refuse';
    const { id, path, status } = await onStored('cut');
    storage.fault = ({ url }) => url.includes('/pricing/sales/') && 'refuse';
    await app.post(`/api/ops/messages/${id}/replay`);
    expect(status).toBe('failed');
    await expect.poll(() => get(path)).toMatchObject({ status: 'done', cpcs: 5 });
  });

  test('with none stored, or with a file as well, a run is refused', async () => {
    const start = async (body) => (await app.post('/api/pricing/runs?businessUnit=none&from=stored', body)).body.code;
    expect([await start(), await start(DECEMBER)]).toEqual(['NO_ROWS', 'INVALID_REQUEST']);
  });
});

test('a schedule starts one run a month, also after missed nights, and warns of stale sales', async () => {
  await put('monthly/all', JANUARY);
  await app.setClock('2027-02-27T03:00:00Z');
  await app.configure({ 'pricing-schedules': [{ businessUnit: 'monthly', day: 31, minComparables: 2 }] });
  const startedBy = async (now) => {
    await app.setClock(now);
    await Promise.all([app.runTimer('startPricingRuns'), app.runTimer('startPricingRuns')]);
    return (await app.all('/api/ops/messages?key=monthly')).length;
  };
  const days = ['2027-02-27', '2027-03-02', '2027-03-03', '2027-03-30'];
  const counts = [];
  for (const day of days) counts.push(await startedBy(`${day}T03:00:00Z`));
  const runs = () => app.all('/api/pricing/runs?businessUnit=monthly');
  await expect.poll(runs).toMatchObject([{ minComparables: 2 }]);
  expect([...counts, await startedBy('2027-03-31T03:00:00Z')]).toEqual([0, 1, 1, 1, 2]);
  await expect.poll(async () => (await runs()).length).toBe(2);
  expect((await runs())[0].warnings).toContainEqual(expect.stringContaining('stale: the newest is of 2027-01-15'));
  expect((await get('/api/ops/diagnostics')).checks).toContainEqual(
    expect.objectContaining({ name: 'stored sales', status: 'warning' }),
  );
});

describe('from month to month', async () => {
  const unit = { businessUnit: 'months' };
  const named = (rows) =>
    rows.map((row) => ({
      ...row,
      customerName: `${row.customer} Works`,
      shipTo: row.customer < 'C' ? 'North' : 'South',
    }));
  const january = await priceRun(app, csvOf(named([...DECEMBER.slice(0, 4), ...JANUARY])), unit);
  const december = await priceRun(app, csvOf(named(DECEMBER)), unit);

  test('guidance comes from the latest asOf and from no trial, and goes back when that run is deleted', async () => {
    await priceRun(app, csvOf(month('2027-01-31', { A: 1 })), { ...unit, trial: true });
    expect((await guidance('months')).run).toBe(january.id);
    const later = await priceRun(app, csvOf(month('2027-01-30', { A: 2 })), unit);
    expect((await app.delete(`${later.path}?dryRun=true`)).body.guidanceFrom).toBe(january.id);
    expect((await guidance('months')).run).toBe(later.id);
    await app.delete(later.path);
    expect([(await guidance('months')).run, (await get(later.path)).code]).toEqual([january.id, 'RUN_NOT_FOUND']);
  });

  test('the changes say how much of the advice was realised', async () => {
    expect(await get(`${january.path}/changes`)).toMatchObject({
      with: { id: december.id },
      counts: { raised: 1, lowered: 1, same: 2, new: 1, gone: 1 },
      advisedImpact: '600',
      realisedImpact: '100',
      items: [
        { customer: 'E', change: 'gone' },
        { customer: 'A', change: 'raised', priceBefore: '8', recommendedBefore: '10', priceNow: '9' },
        { customer: 'D', change: 'lowered' },
        { customer: 'F', change: 'new' },
      ],
    });
  });

  test('the table sorts and filters, and the totals follow', async () => {
    const customers = async (query) =>
      (await app.all(`${december.path}/cpcs?${query}`)).map(({ customer }) => customer).join('');
    expect(await Promise.all(['sort=price', 'customerName=e w', 'cpc=2', 'minImpact=201'].map(customers))).toEqual([
      'BCDAE',
      'E',
      'A',
      'E',
    ]);
    expect(await get(`${december.path}/prioritisation?groupBy=shipTo&minImpact=200`)).toMatchObject({
      minImpact: '200',
      cpcs: 2,
      items: [
        { group: 'South', totalImpact: '400' },
        { group: 'North', totalImpact: '200' },
      ],
    });
  });
});

test('guidance shows the price in force, and when it ends', async () => {
  const account = await newAccount();
  const { lines, validToInternal } = await quotes.activated('RUNNING', quoteFor(account, {}));
  const [{ product }] = lines;
  const run = await priceRun(app, csvOf([account, 'X'].map((customer) => sale(customer, 9, { product }))), {
    businessUnit: 'quoted',
  });
  await app.setClock(`${validToInternal}T00:00:00Z`);
  const priceInForce = { quote: 'RUNNING', price: '10', until: validToInternal };
  expect(await guidance('quoted', account, product)).toMatchObject({ priceInForce });
  expect(await app.all(`${run.path}/cpcs?priceInForce=true`)).toMatchObject([{ priceInForce }, { priceInForce: null }]);
});

test('qts stores a part, runs on it, and shows what has changed', async () => {
  const qts = (...words) => qtsFor(app.url)('pricing', ...words, '--business-unit', 'cli');
  const file = join(app.dataDir, 'january.csv');
  writeFileSync(file, csvOf(JANUARY));
  await priceRun(app, csvOf(DECEMBER), { businessUnit: 'cli' });
  expect((await qts('sales', 'put', '2027-01', file)).stdout).toContain('Stored 5 of 5 rows as 2027-01');
  expect(await qts('run', '--stored')).toMatchObject({ code: 0 });
  expect((await qts('changes')).stdout).toContain('Of the 600 that it advised, 100 were realised.');
});
