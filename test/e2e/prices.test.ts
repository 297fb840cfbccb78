import { describe, expect, test } from 'vitest';
import { account as accountRow, setting } from '../support/company.ts';
import { qtsFor } from '../support/qts.ts';
import { lastQuoted, quoteFor, running } from '../support/quotes.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { storage, app, quotes, newAccount } = await quotingApp();
await app.configure({ 'pricing-settings': [setting('P1', { validTo: '2028-12-31', unit: 'kg' })] });
const ids = (items) => items.map(({ id }) => id);
const cancel = (id) => quotes.act(id, 'cancel', undefined, { comment: 'The customer has left' });
const priceOn = async (account, date) =>
  (await app.all(`/api/prices?account=${account}&date=${date}`)).map(({ price }) => price).join();
const pricesOn = (account, ...dates) => Promise.all(dates.map((date) => priceOn(account, date)));
const ends = async (id) => (await quotes.act(id, 'activate?dryRun=true')).body.ends;

describe('the price in force', () => {
  test("a renewal closes this year's quote at once, whose price holds until the renewal starts", async () => {
    const account = await newAccount();
    await quotes.activated('this-year', quoteFor(account, { price: '11' }));
    await app.setClock('2027-11-15T12:00:00Z');
    const copy = { id: 'next-year', validFrom: '2028-01-01', validToInternal: '2028-12-31' };
    expect(await app.post('/api/quotes/this-year/copy', copy)).toMatchObject({
      status: 201,
      body: { status: 'draft', copiedFrom: 'this-year', validToExternal: '2028-12-31', lines: [{ price: '11' }] },
    });
    expect((await app.post('/api/quotes/this-year/copy', copy)).status).toBe(200);
    await quotes.edit('next-year', running('2028-01-01', '2028-12-31', quoteFor(account, { price: '12' })));
    expect((await app.post('/api/quotes/this-year/copy', copy)).body.code).toBe('QUOTE_EXISTS');
    await quotes.act('next-year', 'submit');
    expect(await ends('next-year')).toMatchObject([
      { quote: 'this-year', product: 'P1', until: '2027-12-31', daysWithoutPrice: 0 },
    ]);
    expect((await quotes.get('next-year')).status).toBe('approved');
    await quotes.act('next-year', 'activate');

    expect(await quotes.get('this-year')).toMatchObject({
      status: 'closed_expired',
      closedReason: 'superseded',
      canCancel: true,
    });
    expect(await app.all(`/api/prices?account=${account}`)).toEqual([
      {
        ...{ accountName: `Account ${account}`, productName: 'Product P1' },
        ...{ account, product: 'P1', region: 'EMEA', currency: 'EUR', finalConsignee: null, price: '11', unit: 'kg' },
        ...{ orderVolumes: [], quote: 'this-year', from: '2027-01-01', until: '2027-12-31' },
      },
    ]);
    expect(await pricesOn(account, '2026-12-31', '2027-12-31', '2028-01-01', '2029-01-01')).toEqual([
      '',
      '11',
      '12',
      '',
    ]);

    expect((await cancel('this-year')).body).toMatchObject({ closedReason: 'cancelled', canCancel: false });
    expect(await pricesOn(account, '2027-11-15', '2027-11-16', '2028-01-01')).toEqual(['11', '', '12']);
  });

  test('a spot quote cuts a contract short, which its dry run shows; cancelled before it starts, it never did', async () => {
    const account = await newAccount();
    await quotes.activated('contract', quoteFor(account, { price: '11' }));
    await quotes.approved('spot', running('2027-06-01', '2027-06-30', quoteFor(account, { price: '12' })));
    expect(await ends('spot')).toEqual([
      { quote: 'contract', product: 'P1', finalConsignee: null, until: '2027-05-31', daysWithoutPrice: 184 },
    ]);
    await quotes.act('spot', 'activate');
    const days = ['2027-05-31', '2027-06-01', '2027-07-01'];
    expect(await pricesOn(account, ...days)).toEqual(['11', '12', '']);
    await cancel('spot');
    expect(await pricesOn(account, ...days)).toEqual(['11', '11', '11']);
    expect(lastQuoted((await app.post('/api/quotes/validate', quoteFor(account, {}))).body)).toEqual(['11']);
  });

  test('a dry run counts the gap before a late renewal, and is refused where the activation would be', async () => {
    const account = await newAccount();
    await quotes.activated('early-end', running('2027-01-01', '2027-11-30', quoteFor(account, {})));
    await quotes.create('late-start', running('2028-01-01', '2028-12-31', quoteFor(account, {})));
    expect((await quotes.act('late-start', 'activate?dryRun=true')).status).toBe(409);
    await quotes.act('late-start', 'submit');
    expect(await ends('late-start')).toMatchObject([{ until: '2027-11-30', daysWithoutPrice: 31 }]);
  });

  test('a cancellation needs a comment, can be repeated, and is refused for a quote that has expired', async () => {
    await quotes.create('open', quoteFor('A1', {}));
    await quotes.create('past', running('2027-01-01', '2027-01-31', quoteFor('A1', {})));
    expect((await quotes.act('open', 'cancel')).body.errors).toMatchObject([{ path: 'comment' }]);
    for (const _ of [1, 2])
      expect((await cancel('open')).body).toMatchObject({
        status: 'closed_expired',
        closedReason: 'cancelled',
        revision: 2,
      });
    expect((await cancel('past')).status).toBe(409);
    await quotes.sweep();
    expect([(await quotes.get('past')).closedReason, (await cancel('past')).status]).toEqual(['expired', 409]);
  });

  test('a region in other capitals is the same combination', async () => {
    const account = await newAccount();
    await quotes.activated('upper', quoteFor(account, { price: '11' }));
    await quotes.activated('lower', { ...quoteFor(account, { price: '12' }), region: 'emea' });
    expect(await app.all(`/api/prices?account=${account}`)).toMatchObject([{ region: 'EMEA', quote: 'lower' }]);
  });

  test('all prices come page by page, as a file and in qts; one account reads only its own', async () => {
    const account = await newAccount();
    const volumes = { pricePerReleaseOrder: true, orderVolumes: [{ from: 100, to: 499, price: '10.5' }] };
    await quotes.activated('three', quoteFor(account, volumes, { product: 'P2' }, { finalConsignee: 'A2' }));
    const all = await app.all('/api/prices');
    expect(all.length).toBeGreaterThan(5);
    expect(await app.all('/api/prices?limit=2')).toEqual(all);
    expect(await app.all('/api/prices?product=P2')).toMatchObject([{ quote: 'three' }]);
    expect((await app.get(`/api/prices?account=${account}&format=csv`)).text).toContain(
      `${account},P1,EMEA,EUR,,10,kg,100 to 499: 10.5,three,`,
    );
    const requests = await storage.requestsDuring(() => app.get(`/api/prices?account=${account}`));
    expect(requests.map(({ url }) => url.includes(`'${account}!`))).toEqual([true, true]);
    const qts = qtsFor(app.url);
    expect((await qts('prices', '--account', account)).stdout).toMatch(/P1 +EMEA +A2 +10 EUR\/kg .*three/);
    expect((await qts('quotes', 'show', 'three')).stdout).toMatch(/Product P2.*activate/s);
    expect((await qts('quotes', 'list', '--account', account)).stdout).toMatch(/three .*60000 EUR/);
  });
});

test('quotes are found by owner, product, end and text, reading little more than they answer', async () => {
  await app.configure({
    accounts: [accountRow('F1', { name: 'Müller Farben' }), accountRow('F2', { name: 'Lacke Muller' })],
  });
  const finder = app.as('finder@example.com');
  await finder.put('/api/quotes/Mul-1', running('2027-01-01', '2027-02-10', quoteFor('F1', { product: 'TIERED' })));
  await finder.put('/api/quotes/f-2', quoteFor('F1', {}));
  await app.put('/api/quotes/f-3', quoteFor('F2', { product: 'TIERED' }, {}));
  const FOUND = {
    'owner=FINDER@example.com': ['Mul-1', 'f-2'],
    'product=TIERED': ['Mul-1', 'f-3'],
    'product=TIERED&owner=finder@example.com&status=draft': ['Mul-1'],
    'endingBefore=2027-02-11&status=draft': ['Mul-1'],
    'endingBefore=2027-02-10&status=draft': [],
    'q=mul': ['Mul-1', 'f-2', 'f-3'],
    'q=lack+mül': ['f-3'],
    'q=F-2&account=F1': ['f-2'],
  };
  for (const [query, expected] of Object.entries(FOUND)) {
    expect(ids(await app.all(`/api/quotes?${query}&limit=1`)), query).toEqual(expected);
    expect((await storage.requestsDuring(() => app.get(`/api/quotes?${query}`))).length, query).toBeLessThan(13);
  }
  expect(await app.all('/api/quotes?q=f-3')).toMatchObject([
    {
      accountName: 'Lacke Muller',
      annualValue: '40000',
      products: [{ id: 'TIERED' }, { id: 'P1', name: 'Product P1', unit: 'kg' }],
    },
  ]);
  expect(ids(await app.as('ann', ['quotes.sell']).all('/api/products?q=prod+tier'))).toEqual(['TIERED']);
});
