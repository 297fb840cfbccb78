import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { startApp } from '../support/app.ts';
import { priceRun } from '../support/price-history.ts';

// USAID's Supply Chain Shipment Pricing data, as published.
const file = readFileSync(join(process.env.REFERENCE_DIR, 'scms-delivery-history.csv'));
const MAPPING = {
  customerColumn: 'Country',
  productColumn: 'Item Description',
  familyColumn: 'Product Group',
  dateColumn: 'Delivered to Client Date',
  volumeColumn: 'Line Item Quantity',
  valueColumn: 'Line Item Value',
  levers: 'Vendor INCO Term,Manufacturing Site,Shipment Mode,Brand',
};

const app = await startApp({ args: ['--empty'] });
afterAll(() => app.stop());

async function accuracyOf(asOf, scope, options) {
  const { accuracy, cpcs, rows } = await priceRun(app, file, { ...MAPPING, asOf, ...options });
  console.log(`${asOf}, ${scope}: ${JSON.stringify({ ...accuracy, cpcs })}`);
  expect(rows.read).toBe(10_324);
  expect(accuracy.heldOutCpcs).toBeGreaterThan(cpcs / 2);
  return accuracy;
}

test.each([
  ['2011-12-31', 3.95],
  ['2015-08-31', 2.23],
])("to %s, the held-out error is no worse than the product median's, nor than %s", async (asOf, released) => {
  const accuracy = await accuracyOf(asOf, 'CPCs with a recommendation');
  expect(accuracy.meanErrorPercent).toBeLessThanOrEqual(Math.min(accuracy.productMedianErrorPercent, released));
});

// For comparing with other methods, which price every CPC whose product they have seen. The yardsticks are the product
// median's errors on other folds; on our own folds it is a little better than we are in 2015.
test.each([
  ['2011-12-31', 13.5],
  ['2015-08-31', 7.9],
])('to %s, with one comparable at any distance being enough, it is under %s', async (asOf, yardstick) => {
  const accuracy = await accuracyOf(asOf, 'every CPC', { minComparables: 1, maxDistancePercent: 1e9 });
  expect(accuracy.meanErrorPercent).toBeLessThan(yardstick);
});

test("on a wholesaler's year, the error by value is at most half the product median's", {
  timeout: 300_000,
}, async () => {
  // Online Retail, by Daqing Chen, Sai Liang Sain and Kun Guo. The method's constants were chosen on its first six months.
  const run = await priceRun(app, readFileSync(join(process.env.REFERENCE_DIR, 'online-retail.zip')), {
    ...{ customerColumn: 'CustomerID', productColumn: 'StockCode', dateColumn: 'InvoiceDate' },
    ...{ volumeColumn: 'Quantity', priceColumn: 'UnitPrice' },
  });
  const { accuracy, inRangePercent, cpcs } = run;
  console.log(`Online Retail to ${run.asOf}: ${JSON.stringify({ ...accuracy, inRangePercent, cpcs })}`);
  expect([run.rows.read, run.asOf]).toEqual([541_909, '2011-12-09']);
  expect(accuracy.weightedErrorPercent).toBeLessThanOrEqual(accuracy.productMedianWeightedErrorPercent / 2);
  expect(accuracy.advisedValuePercent).toBeGreaterThanOrEqual(90);
  expect(inRangePercent).toBeGreaterThanOrEqual(78);
});
