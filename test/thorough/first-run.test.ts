import { afterAll, expect, test } from 'vitest';
import { startApp } from '../support/app.ts';

const app = await startApp({ env: { LOCAL_BUSINESS: 'on', SMTP_URL: undefined } });
afterAll(() => app.stop());

test('a new store gets a business whose quotes, prices, guidance and orders agree', async () => {
  await expect.poll(() => app.all('/api/recipes/conversions'), { timeout: 100_000, interval: 1000 }).toHaveLength(1);
  await expect.poll(() => app.all('/api/pricing/runs?businessUnit=coatings')).toHaveLength(1);
  expect(new Set((await app.all('/api/quotes')).map(({ status }) => status)).size).toBe(6);
  expect(await app.all('/api/quotes?sap=sent')).toHaveLength(2);
  expect((await app.all('/api/orders')).reverse()).toMatchObject([
    { priceChecks: [{ outcome: 'matches' }] },
    { priceChecks: [{ outcome: 'differs' }] },
    { priceChecks: [{ outcome: 'matches' }] },
    { status: 'done', changes: [{ after: '1500' }] },
    { status: 'dead' },
  ]);
  expect(await app.all('/api/ops/messages?status=dead')).toHaveLength(1);
  for (const { account, product, price } of await app.all('/api/prices')) {
    const { body } = await app.get(
      `/api/pricing/guidance?businessUnit=coatings&customer=${account}&product=${product}`,
    );
    expect([body.currentPrice, body.recommendedPrice / price < 1.06]).toEqual([price, true]);
  }
});

test('one search finds a purchase order, a sales order, a delivery and a batch', async () => {
  const [{ salesOrder, id }] = await app.all('/api/orders?purchaseOrder=VP-7101');
  const found = await Promise.all(
    ['vp-7101', salesOrder, '0080500001', 'B-503'].map((q) => app.all(`/api/search?q=${q}`)),
  );
  expect(found).toMatchObject([
    [{ kind: 'order', id }],
    [{ id }],
    [{ kind: 'delivery' }],
    [{ kind: 'batch', detail: 'Material P2, plant 1000' }],
  ]);
  expect(await app.as('seller', ['quotes.sell']).all('/api/search?q=VP-7101')).toEqual([]);
});
