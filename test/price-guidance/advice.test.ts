import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { advise } from '../../src/price-guidance/advise.ts';
import { inputOfFile } from '../../src/price-guidance/input.ts';
import { masked } from '../../src/price-guidance/masking.ts';
import { runQuery } from '../../src/price-guidance/terms.ts';
import { RunView } from '../../src/price-guidance/view.ts';
import { csvOf, NO_RATES, plantedHistory, sale } from '../support/price-history.ts';
import { randomFrom } from '../support/random.ts';

async function priced(rows, options) {
  const terms = runQuery.parse({ businessUnit: 'b', ...options });
  const input = await inputOfFile(NO_RATES, Buffer.from(csvOf(rows)), { terms, startedBy: '', startedAt: '' });
  const { run, result } = await advise(input, async () => {});
  const view = new RunView(run, result, masked([], result.cpcs), {});
  const cpcs = Array.from({ length: run.cpcs }, (_, row) => view.show(row));
  return { ...run, cpcs, families: result.families, of: (customer) => cpcs.find((cpc) => cpc.customer === customer) };
}

const line = (month, volume, value) => sale('A', undefined, { date: `2026-0${month}-01`, volume, value });
const others = ['B', 'C', 'D'].map((customer) => sale(customer, 10));

describe('credit notes', () => {
  test.each([
    ['a reversal and a new invoice', [line(1, 1000, 1000), line(2, -1000, -1000), line(3, 1000, 10_000)], '1000', '10'],
    [
      'a reversal with no minus on its volume',
      [line(1, 1000, 1000), line(2, 1000, -1000), line(3, 1000, 10_000)],
      '1000',
      '10',
    ],
    [
      'one credit for two wrong invoices',
      [line(1, 10, 10), line(1, 10, 20), line(2, -20, -30), line(3, 20, 200)],
      '20',
      '10',
    ],
    ['a return', [line(1, 1000, 10_000), line(2, -100, -1000)], '900', '10'],
    ['a return that is credited at half the price', [line(1, 100, 1000), line(2, -99, -495)], '1', '10'],
    ['a credit with no volume', [line(1, 1000, 10_000), line(2, 0, -1000)], '1000', '9'],
    ['a debit with no volume', [line(1, 1000, 9000), line(2, 0, 1000)], '1000', '10'],
    ["a return of last year's goods", [line(1, -500, -2000), line(2, 1000, 10_000)], '1000', '10'],
  ])('%s', async (_, lines, volume, price) => {
    expect((await priced([...lines, ...others])).of('A')).toMatchObject({
      volume,
      currentPrice: price,
      latestPrice: price,
    });
  });

  test('a sale that was credited in full is no CPC, and its rows are counted', async () => {
    const run = await priced([line(1, 10, 100), line(2, -10, -100), ...others]);
    expect([run.of('A'), run.leftOut]).toMatchObject([undefined, [{ code: 'CREDIT_NOTE', rows: 2 }]]);
  });

  test('an invoice and its reversal change nothing, wherever they stand', async () => {
    const any = fc.tuple(
      fc.integer({ min: 1, max: 6 }),
      fc.integer({ min: 1, max: 5 }),
      fc.integer({ min: 1, max: 4 }),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(any, { minLength: 1, maxLength: 5 }), any, async (sales, [month, volume, price]) => {
        const rows = [...sales.map(([on, kg, each]) => line(on, kg, kg * each)), ...others];
        const wrong = [line(month, volume, volume * price), line(month, -volume, -volume * price)];
        expect((await priced([...wrong, ...rows])).of('A')).toEqual((await priced(rows)).of('A'));
      }),
      { numRuns: 40 },
    );
  });
});

test('a price that has been raised already is no opportunity, and is never undercut', async () => {
  const raised = (price) => priced([line(1, 900, 6300), line(5, 100, 100 * price), ...others]);
  expect((await raised(11)).of('A')).toMatchObject({ currentPrice: '7.4', recommendedPrice: '11', impact: '0' });
  expect((await raised(9)).of('A')).toMatchObject({ latestPrice: '9', recommendedPrice: '10', impact: '1000' });
});

test('a file needs no family, and its customers may be written as 17850.0 or be absent', async () => {
  const run = await priced(
    ['17850.0', '12583.0', ''].map((customer) => ({ customer, product: 'P', date: '2026-01-01', volume: 1, price: 2 })),
  );
  expect(run.cpcs.map(({ customer, family }) => `${customer} ${family}`).sort()).toEqual([
    '12583 All products',
    '17850 All products',
  ]);
  expect(run.leftOut).toMatchObject([{ code: 'NO_CUSTOMER', rows: 1 }]);
});

describe('levers that count by distance', () => {
  const random = randomFrom(5);
  const customers = Array.from({ length: 400 }, (_, at) => ({ id: `C${at}`, step: random.next() }));
  const noise = () => 1 + 0.002 * random.normal();

  test('a customer who orders by the truck is not underpriced', async () => {
    const rows = customers.flatMap(({ id, step }) => {
      const orders = Math.ceil(20 ** step);
      const volume = Math.round((1000 * (1 + random.next())) / orders);
      return Array(orders).fill(sale(id, (10 * volume ** -0.1 * noise()).toFixed(4), { volume }));
    });
    const { accuracy, families, cpcs } = await priced(rows);
    expect(families[0].curveOn).toBe('orderSize');
    expect(accuracy.weightedErrorPercent).toBeLessThan(accuracy.productMedianWeightedErrorPercent / 10);
    expect(Math.max(...cpcs.map(({ increasePercent }) => increasePercent))).toBeLessThan(1.5);
  });

  test('nor is one who buys much of other products', async () => {
    const rows = customers.flatMap(({ id, step }) => [
      sale(id, (10 * (1 - 0.2 * step) * noise()).toFixed(4)),
      sale(id, 5, { product: `Own ${id}`, family: 'Other', volume: Math.round(1000 * 100 ** step) }),
    ]);
    const { accuracy } = (await priced(rows)).families[0];
    expect(accuracy.meanErrorPercent).toBeLessThan(accuracy.productMedianErrorPercent / 10);
  });

  test("a lever of the file's own, where no two values are equal", async () => {
    const rows = customers.map(({ id, step }) =>
      sale(id, ((10 + 2 * step) * noise()).toFixed(4), { km: (900 * step).toFixed(4) }),
    );
    const { accuracy, numericLevers } = await priced(rows, { levers: 'km' });
    expect(numericLevers).toContain('km');
    expect(accuracy.meanErrorPercent).toBeLessThan(accuracy.productMedianErrorPercent / 10);
  });
});

describe('a product with few customers', () => {
  const thin = [
    ['EMEA', 50],
    ['AMER', 60.1],
    ['APAC', 35],
  ].map(([region, price]) =>
    sale(`T-${region}`, price, {
      product: 'Thin',
      family: 'F0',
      volume: 10_000,
      region,
      segment: 'Building',
      incoterm: 'FCA',
    }),
  );

  test('borrows from a family whose levers explain its prices, and is marked', async () => {
    const own = (await priced([...plantedHistory({ cpcs: 300 }).rows, ...thin])).of('T-APAC');
    expect(own).toMatchObject({ basis: 'family', comparableCount: 2 });
    expect(Number(own.recommendedPrice)).toBeCloseTo(50 * 10 ** -0.08, 0);
  });

  test('does not borrow from one whose prices are noise', async () => {
    const random = randomFrom(1);
    const noisy = plantedHistory({ cpcs: 300 }).rows.map((row) => ({
      ...row,
      value: (row.volume * (9 + random.next())).toFixed(2),
    }));
    expect((await priced([...noisy, ...thin])).of('T-APAC')).toMatchObject({
      basis: null,
      reason: 'TOO_FEW_COMPARABLES',
    });
  });
});

test('ranges hold eight in ten prices, and the confidence tells a steady product from a wild one', async () => {
  const random = randomFrom(9);
  const rows = Array.from({ length: 2400 }, (_, at) => {
    const [product, spread] = at % 2 ? [`Steady${at % 40}`, 0.004] : [`Wild${at % 40}`, 0.1];
    return sale(`C${at}`, (10 * 10 ** (spread * random.normal())).toFixed(4), { product });
  });
  const { inRangePercent, cpcs } = await priced(rows);
  expect(Math.abs(inRangePercent - 80)).toBeLessThan(5);
  expect(new Set(cpcs.map(({ product, confidence }) => `${product.replace(/\d+/, '')} ${confidence}`))).toEqual(
    new Set(['Steady high', 'Wild low']),
  );
  expect(
    cpcs.filter((cpc) => !(+cpc.lowPrice <= +cpc.recommendedPrice && +cpc.recommendedPrice <= +cpc.highPrice)),
  ).toEqual([]);
});

test('a price per 1 among prices per 100 is named, and is no opportunity', async () => {
  const run = await priced([sale('A', 0.1), ...others, sale('E', 10)]);
  expect(run.of('A')).toMatchObject({ reason: 'UNIT_MIX', impact: '0' });
  expect(run.warnings.join()).toContain('a mix of units, such as per 1 and per 100: P.');
});

test('a number that stands for many things, as that of freight does, gets no advice', async () => {
  const run = await priced(Array.from({ length: 12 }, (_, at) => sale(`C${at}`, 2 ** at)));
  expect(new Set(run.cpcs.map(({ reason }) => reason))).toEqual(new Set(['PRICES_SCATTER']));
});
