import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { afterAll, describe, expect, test } from 'vitest';
import { onlyFlows, startApp } from '../support/app.ts';
import { csvOf, plantedHistory, plantedRatio, priceRun, sale } from '../support/price-history.ts';
import { qtsFor } from '../support/qts.ts';
import { randomFrom } from '../support/random.ts';
import { startStorage } from '../support/storage.ts';

const storage = await startStorage();
const app = await startApp({ storage, env: { ...onlyFlows('pricing'), RETRY_MAX_ATTEMPTS: '1' } });
afterAll(() => app.stop().then(storage.stop));
await app.configure({
  'fx-rates': [{ from: 'usd', to: 'EUR', rate: '0.8' }],
  'unit-rates': [
    { from: 'T', to: 'KG', rate: 1000 },
    { from: 'L', to: 'KG', rate: 2, product: 'P' },
  ],
});
const get = async (path) => (await app.get(path)).body;
const cpcsOf = ({ path }, query = '') => app.all(`${path}/cpcs?limit=1000${query}`);
const post = (file, query = 'businessUnit=b', headers) =>
  app.post(`/api/pricing/runs?${query}`, file, { 'content-type': 'text/csv', ...headers });

describe('planted effects', async () => {
  const { rows, underpriced } = plantedHistory({ cpcs: 1200, rowsEach: 2 });
  const run = await priceRun(app, csvOf(rows));
  const cpcs = await cpcsOf(run);

  test("a run recovers the levers' order, and beats the product's median", async () => {
    for (const { weights } of await app.all(`${run.path}/families`)) {
      const levers = weights.map(({ lever }) => lever).filter((lever) => run.levers.includes(lever));
      expect(levers).toEqual(['region', 'segment', 'incoterm', 'plant']);
    }
    expect(run).toMatchObject({ status: 'done', cpcs: 1200, version: '2026-12', accuracy: { heldOutCpcs: 1200 } });
    expect(run.accuracy.meanErrorPercent).toBeLessThan(run.accuracy.productMedianErrorPercent / 5);
  });

  test('it recovers the volume curve, bend included', async () => {
    const [cpc] = cpcs;
    for (const volume of [150, 1000, 5000, 30_000, 90_000]) {
      const { finalRatio, originalRatio, targetRatio, adjustedPrice } = await get(
        `${run.path}/cpcs/1/simulation?volume=${volume}`,
      );
      expect(Math.abs(finalRatio / (plantedRatio(volume) / plantedRatio(cpc.volume)) - 1)).toBeLessThan(0.02);
      expect(targetRatio / originalRatio).toBeCloseTo(finalRatio, 4);
      expect(adjustedPrice / cpc.currentPrice).toBeCloseTo(finalRatio, 4);
    }
  });

  test('it finds the underpriced and only them, and never recommends less than is paid', () => {
    const found = cpcs.filter(({ increasePercent }) => increasePercent > 9);
    expect(new Set(found.map(({ customer, product }) => `${customer} ${product}`))).toEqual(underpriced);
    expect(cpcs.filter((cpc) => !(Number(cpc.recommendedPrice) >= Number(cpc.currentPrice)))).toEqual([]);
  });

  test("a CPC's recommendation can be worked out from what is shown", async () => {
    const { comparables, recommendedPrice, currentPrice, latestPrice, volume, impact, shap, prediction } = await get(
      `${run.path}/cpcs/1`,
    );
    const prices = comparables.map(({ adjustedPrice }) => Number(adjustedPrice)).sort((one, other) => one - other);
    const middle = (prices.length - 1) / 2;
    expect(Number(recommendedPrice)).toBeCloseTo((prices[Math.floor(middle)] + prices[Math.ceil(middle)]) / 2, 3);
    expect(Number(impact)).toBeCloseTo((recommendedPrice - Math.max(currentPrice, latestPrice)) * volume, 1);
    expect(
      Object.values(shap.levers).reduce((sum, each) => sum + each, shap.base + shap.product + shap.volume),
    ).toBeCloseTo(prediction, 9);
    expect(10 ** prediction / recommendedPrice).toBeCloseTo(1, 1);
  });

  test('filtered totals and their groups add up to the CPCs', async () => {
    const kept = cpcs.filter(({ region }) => region === 'APAC');
    const cents = (list, field) => list.reduce((sum, each) => sum + Math.round(each[field] * 100), 0);
    const totals = await get(`${run.path}/prioritisation?region=APAC&groupBy=segment`);
    expect([totals.cpcs, totals.items.length]).toEqual([kept.length, 3]);
    expect([cents([totals], 'totalImpact'), cents(totals.items, 'totalImpact')]).toEqual(
      Array(2).fill(cents(kept, 'impact')),
    );
  });

  test('shuffling the rows changes nothing, nor does a zip', async () => {
    const file = zipSync({ 'history.csv': Buffer.from(csvOf(randomFrom(2).shuffled(rows))) });
    const again = await priceRun(app, file);
    expect(again.accuracy).toEqual(run.accuracy);
    expect(await cpcsOf(again)).toEqual(cpcs);
    for (const view of ['cpcs/7', 'shap', 'families'])
      expect(await get(`${again.path}/${view}`)).toEqual(await get(`${run.path}/${view}`));
  });
});

describe('an untidy history', async () => {
  const kg = { currency: 'EUR', unit: 'kg' };
  const rows = [
    sale('A', 8, kg),
    sale('B', 12.5, { ...kg, currency: 'USD' }),
    sale('C', 10_000, { ...kg, unit: 't', volume: 0.1, date: '2025-07-01' }),
    sale('D', 20, { ...kg, unit: 'L', volume: 50 }),
    sale('F', 8, { ...kg, volume: -40 }),
    sale('A', 8, { ...kg, volume: 0 }),
    sale('A', 0, kg),
    sale('A', 8, { ...kg, currency: 'XXX' }),
    sale('A', 8, { ...kg, unit: 'drum' }),
    sale('A', 'ask', kg),
    sale('A', 99, { ...kg, date: '2025-06-30' }),
    sale('E', 99, { ...kg, volume: 1 }),
    ...['A', 'B'].map((customer) => sale(customer, 5, { ...kg, product: 'Q', family: 'Pair' })),
  ];
  const run = await priceRun(app, csvOf(rows), { businessUnit: 'untidy', minVolume: 10 });

  test('every row that is not used is counted and explained', async () => {
    expect(run.rows).toEqual({ read: 14, used: 6 });
    expect(Object.fromEntries(run.leftOut.map(({ code, examples }) => [code, examples.join()]))).toEqual({
      CREDIT_NOTE: 'Row 6',
      ZERO_VOLUME: 'Row 7',
      ZERO_PRICE: 'Row 8',
      UNKNOWN_CURRENCY: 'Row 9, XXX to EUR',
      UNKNOWN_UNIT: 'Row 10, DRUM to KG',
      UNREADABLE: expect.stringMatching(/^Row 11, price: Expected a number/),
      OUTSIDE_PERIOD: 'Row 12',
      UNDER_MIN_VOLUME: 'Row 13',
    });
  });

  test('a family of two has no recommendation, says so, and gives no NaN', async () => {
    const pair = await cpcsOf(run, '&family=Pair');
    expect(pair).toMatchObject(Array(2).fill({ recommendedPrice: null, reason: 'TOO_FEW_COMPARABLES', impact: '0' }));
    expect(run.withoutRecommendation.cpcs).toBe(2);
    expect((await app.all(`${run.path}/families`))[1]).toMatchObject({
      note: expect.stringContaining('No recommendation'),
    });
    const simulation = await get(`${run.path}/cpcs/${pair[0].id}/simulation?volume=7`);
    expect(simulation).toMatchObject({
      finalRatio: 1,
      adjustedPrice: '5',
      points: Array(2).fill({ volume: 100, ratio: 1 }),
    });
  });

  test('figures come in EUR and kg, or in what is asked, at the rates of the run', async () => {
    const guidance = (more = '') => get(`/api/pricing/guidance?businessUnit=untidy&customer=A&product=P${more}`);
    expect(await guidance()).toMatchObject({
      currentPrice: '8',
      recommendedPrice: '10',
      impact: '200',
      currency: 'EUR',
      unit: 'KG',
      run: run.id,
    });
    await app.configure({ 'fx-rates': [{ from: 'USD', to: 'EUR', rate: '0.5' }] });
    expect(await guidance('&currency=usd&unit=t')).toMatchObject({
      currentPrice: '10000',
      recommendedPrice: '12500',
      volume: '0.1',
      impact: '250',
    });
    expect(await guidance('&unit=L')).toMatchObject({ currentPrice: '16', volume: '50' });
    expect(await get(`${run.path}/cpcs?unit=L`)).toMatchObject({ status: 422, code: 'RATE_MISSING' });
  });

  test('guidance follows the latest run; a file in one currency needs no rate', async () => {
    await priceRun(app, csvOf([sale('A', 9, { currency: 'CHF' })]), { businessUnit: 'untidy' });
    const guidance = (customer) => get(`/api/pricing/guidance?businessUnit=untidy&customer=${customer}&product=P`);
    expect(await guidance('A')).toMatchObject({
      currentPrice: '9',
      recommendedPrice: null,
      currency: 'CHF',
      unit: null,
    });
    expect(await guidance('B')).toMatchObject({ code: 'GUIDANCE_NOT_FOUND' });
  });

  test('case does not split a family or a lever', async () => {
    const own = await priceRun(
      app,
      csvOf([sale('A', 1, { region: 'emea' }), sale('B', 2, { family: 'f', region: 'EMEA' })]),
    );
    expect(await cpcsOf(own)).toMatchObject(
      Array(2).fill({ family: 'F', levers: { region: 'EMEA' }, comparableCount: 1 }),
    );
  });

  test('leading zeros do not split a customer or a product', async () => {
    const rows = [sale('007', 5, { product: '42' }), sale('7', 12, { product: '0042', volume: 900 })];
    const own = await priceRun(app, csvOf(rows));
    expect(await cpcsOf(own)).toMatchObject([{ customer: '007', product: '0042', currentPrice: '11.3' }]);
    expect(own.warnings.join()).toMatch(/no column "currency".*no column "unit"/);
  });

  test.each([
    [csvOf([sale('A', 1), sale('B', 1), sale('C', 1, { date: '2962-06-01' })]), '', 'AS_OF_REQUIRED'],
    ['customer,product,family,date,volume\nA,P,F,2026-01-01,1', '', 'UNREADABLE_FILE'],
    [csvOf([sale('A', 1)]), '&levers=Colour', 'UNREADABLE_FILE'],
    [csvOf([sale('A', 1)]), '&customerColumn=Sold-to', 'UNREADABLE_FILE'],
    [csvOf([sale('A', '1.000')]), '', 'AMBIGUOUS_FILE'],
    [csvOf([sale('A', 1)]), '&asOf=2020-01-01', 'NO_ROWS'],
  ])('what cannot be run is refused at once: %#', async (file, query, code) => {
    expect((await post(file, `businessUnit=b${query}`)).body.code).toBe(code);
  });
});

test('a run that fails says why, and a replay finishes it; its key starts no second one', async () => {
  storage.fault = ({ url }) => url.includes('/results/') && 'refuse';
  const start = (price) => post(csvOf([sale('A', price)]), 'businessUnit=b', { 'idempotency-key': 'K' });
  const path = `/api/pricing/runs/${(await start(1)).body.id}`;
  await expect.poll(() => get(path)).toMatchObject({ status: 'failed', error: { code: 'STORAGE_UNAVAILABLE' } });
  expect((await get(`${path}/cpcs`)).code).toBe('RUN_NOT_DONE');
  storage.fault = undefined;
  await app.post(`/api/ops/messages/${(await start(1)).body.id}/replay`);
  await expect.poll(() => get(path)).toMatchObject({ status: 'done', cpcs: 1 });
  expect((await start(2)).body.code).toBe('IDEMPOTENCY_KEY_REUSED');
});

test('an instance works on one run at a time', async () => {
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const before = storage.requests.length;
  const seen = (pattern) =>
    storage.requests.slice(before).filter(({ method, url }) => pattern.test(`${method} ${url}`)).length;
  storage.fault = ({ url }) => url.includes('/results/') && held;
  const runs = Promise.all([1, 2].map((price) => priceRun(app, csvOf([sale('A', price)]))));
  await expect
    .poll(() => [seen(/^PUT .*\/results\//), seen(/^POST .*messages-pricing.*visibilitytimeout=2/) > 0])
    .toEqual([1, true]);
  release();
  expect(await runs).toMatchObject([{ status: 'done' }, { status: 'done' }]);
});

test('qts runs the sample, shows it and exports it', async () => {
  const qts = qtsFor(app.url);
  const unit = ['--business-unit', 'sample'];
  const run = await qts('pricing', 'run', 'samples/pricing/history.csv', ...unit, '--column', 'segment=Market cluster');
  expect(run).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/are ignored: Segment\./s),
  });
  expect((await qts('pricing', 'show', ...unit, '--filter', 'region=EMEA')).stdout).toMatch(
    /have an increase.*Brennholt/s,
  );
  expect((await qts('pricing', 'show', ...unit, '--cpc', '1')).stdout).toMatch(/Its \d+ comparables/);
  const file = join(app.dataDir, 'by-region.csv');
  await qts('pricing', 'export', file, ...unit, '--view', 'prioritisation', '--group-by', 'region');
  expect(readFileSync(file, 'utf8')).toMatch(/^\ufeffregion,cpcs,.*\r\n(\w+,\d+,.*\r\n){3}$/);
});
