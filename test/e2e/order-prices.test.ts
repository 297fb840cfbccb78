import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadSamples } from '../../src/local/samples.ts';
import { account, product } from '../support/company.ts';
import { messagesOf } from '../support/messages.ts';
import { edited, numbered } from '../support/orders.ts';
import { quoteFor, running } from '../support/quotes.ts';
import { sendingApp } from '../support/sap-prices.ts';

const { app, peers, quotes } = await sendingApp();
const messages = messagesOf(app);
await loadSamples('.', app.url, await app.token('samples'));
await app.setClock('2027-02-01T12:00:00Z');
await app.configure({
  accounts: [account('BUYER', { prsCode: '10001' }), account('SITE', { prsCode: '020002' })],
  products: [product('P2', { material: '000000000000004711' })],
});
const volumes = { pricePerReleaseOrder: true, orderVolumes: [{ from: 5000, to: 9999, price: '10.9' }] };
await quotes.activated(
  'year',
  quoteFor(
    'BUYER',
    { price: '11.25', ...volumes },
    { price: '11.1', finalConsignee: 'SITE' },
    { product: 'P2', price: '50' },
  ),
);
await quotes.activated('summer', running('2027-06-01', '2027-06-30', quoteFor('BUYER', { price: '12' })));

const PRICED = readFileSync('samples/orders/with-price.xml', 'utf8');
const price = (amount) => ['9700.00', amount];
const quantity = (value, unit = 'KGM') => [/>1000(<.*?)KGM/s, `>${value}$1${unit}`];
const basis = (value, unit) => [/(<PriceBasis>.*?>)1000(<.*?)KGM/s, `$1${value}$2${unit}`];
const day = (date) => ['2027-02-24', date];
const sender = (more) =>
  app.configure({ 'edi-senders': [{ headerDuns: '009900101', bodyDuns: '009900101', soldTo: '0000010001', ...more }] });
const dryRun = async (...edits) =>
  (await app.post('/api/orders?dryRun=true', edited(PRICED, ...edits))).body.priceChecks[0];

test.each([
  ['the price for 1,000 kg', [price('11250')], ['matches', '11.25', '11.25', 'year']],
  ['a cent more', [price('11250.01')], ['differs', '11.25001', '11.25', 'year']],
  ['a price by the tonne', [price('11250'), basis(1, 'TNE')], ['matches', '11.25', '11.25', 'year']],
  ['tonnes that fall in an order volume', [price('10900'), quantity(5, 'TNE')], ['matches', '10.9', '10.9', 'year']],
  ['a quantity just above it', [price('10900'), quantity('9999.5')], ['differs', '10.9', '11.25', 'year']],
  ['the final consignee as ship-to', [price('11100'), ['>0100<', '>0200<']], ['matches', '11.1', '11.1', 'year']],
  ['a day of a later quote', [price('12000'), day('2027-06-30')], ['matches', '12', '12', 'summer']],
  ['a day with no price', [day('2027-07-01')], ['no_quote', '9.7', null, null]],
  [
    "a product's material",
    [price('50000'), ['Agency="AssignedByBuyer">000731', 'Agency="AssignedBySeller">04711']],
    ['matches', '50', '50', 'year'],
  ],
  [
    'its id, which is not its material',
    [['Agency="AssignedByBuyer">000731', 'Agency="AssignedBySeller">P2']],
    ['no_quote', '9.7', null, null],
  ],
  ['no price', [[/<RequestedPrice>.*<\/RequestedPrice>/s, '']], ['no_price', null, '11.25', 'year']],
  ['only freight', [['NetPrice', 'FreightCost']], ['no_price', null, '11.25', 'year']],
  [
    'a lump sum',
    [price('22500'), quantity(2000), [/<PriceBasis>.*<\/PriceBasis>/s, ''], [/PricingPerUnit/g, 'PricingLumpSum']],
    ['matches', '11.25', '11.25', 'year'],
  ],
  [
    'another currency',
    [[/(MonetaryValue>\s*<CurrencyCode[^>]*>)EUR/, '$1USD']],
    ['not_comparable', null, '11.25', 'year'],
  ],
  ['a price by the drum', [basis(1, 'DR')], ['not_comparable', null, '11.25', 'year']],
  ['a price that is no number', [price('n/a')], ['not_comparable', null, '11.25', 'year']],
])('an order with %s', async (_, edits, expected) => {
  const { outcome, ordered, quoted, quote } = await dryRun(...edits);
  expect([outcome, ordered, quoted, quote]).toEqual(expected);
});

test('a tolerance holds both ways, up to and including itself', async () => {
  await sender({ priceTolerancePercent: 2 });
  const outcomes = await Promise.all(
    ['11475', '11475.01', '11025', '11024.99'].map(async (amount) => (await dryRun(price(amount))).outcome),
  );
  expect(outcomes).toEqual(['matches', 'differs', 'matches', 'differs']);
});

test('a difference warns or holds, each hold is forced on its own, and only what SAP has counts as ordered', async () => {
  const outcomeOf = async (document) =>
    messages.settled((await app.post('/api/orders', numbered(document, 'PO-1', PRICED))).body.id);
  const force = async (id) => messages.settled((await app.post(`/api/ops/messages/${id}/replay?force=true`)).body.id);
  const ordered = async () => (await quotes.get('year')).lines.map(({ orderedVolume }) => orderedVolume);
  await sender({});
  const warned = await outcomeOf('D1');
  expect((await app.get(`/api/orders/${warned.id}`)).body).toMatchObject({
    status: 'done',
    priceChecks: [{ line: '10', outcome: 'differs' }],
    warnings: expect.arrayContaining(['Line 10 is ordered at 9.7 EUR per kg, and the quote year says 11.25.']),
  });

  await sender({ onPriceDifference: 'hold' });
  const held = await outcomeOf('D2');
  expect(held.error.code).toBe('PRICE_DIFFERS');
  expect((await force(held.id)).error.code).toBe('DUPLICATE_PURCHASE_ORDER');
  expect([await ordered(), (await peers.call('GET', '/s4/sales-orders')).length]).toEqual([['1000', '0', '0'], 1]);
  expect((await force(held.id)).status).toBe('done');
  expect(await ordered()).toEqual(['2000', '0', '0']);
});

test('a change is held for its price like a new order, and then moves the ordered volume by its difference', async () => {
  const ordered = async () => Number((await app.get('/api/quotes/summer')).body.evaluation.lines[0].orderedVolume);
  const outcomeOf = async (xml) => messages.settled((await app.post('/api/orders', xml)).body.id);
  const document = (id, ...edits) =>
    edited(PRICED, [/GFL-\d+-\d+/, id], [/00450012\d\d/, 'REVISED'], day('2027-06-10'), ...edits);
  await sender({ applyChanges: true, onPriceDifference: 'hold' });
  const before = await ordered();
  await outcomeOf(document('FIRST', price('12000')));
  const { id, error } = await outcomeOf(document('SECOND', quantity(400), [/(?<=<BuyerSequenceNumber>)\d+/, '9']));
  expect([error.code, await ordered()]).toEqual(['PRICE_DIFFERS', before + 1000]);
  await app.post(`/api/ops/messages/${id}/replay?force=true`);
  expect([(await messages.settled(id)).status, await ordered()]).toEqual(['done', before + 400]);
});
