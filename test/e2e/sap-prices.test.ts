import { describe, expect, test } from 'vitest';
import { account, bracket, product, setting } from '../support/company.ts';
import { messagesOf } from '../support/messages.ts';
import { qtsFor } from '../support/qts.ts';
import { quoteFor, running } from '../support/quotes.ts';
import { conditionsIn, sendingApp, TARGET } from '../support/sap-prices.ts';
import { writesToLedger } from '../support/storage.ts';

const { storage, app, peers, quotes, newCustomer, send, settled } = await sendingApp({ PEER_TIMEOUT_SECONDS: '1' });
const messages = messagesOf(app);
const of = async (customer) => (await conditionsIn(peers)).filter(({ Customer }) => Customer === customer);
const inSap = async (customer) =>
  (await of(customer)).map((each) => `${each.from} ${each.until} ${each.ConditionRateValue}`).sort();
const cancel = (id) => quotes.act(id, 'cancel', undefined, { comment: 'Lost' });
const preview = async (id) => (await quotes.act(id, 'send-to-sap?dryRun=true')).body;
const listed = async (status, customer) =>
  (await app.all(`/api/quotes?sap=${status}`)).filter((each) => each.account === customer).map(({ id }) => id);
const YEAR = '2027-01-01 2027-12-31';

async function activated(id, line = { price: '11' }) {
  const customer = await newCustomer();
  await quotes.activated(id, quoteFor(customer, line));
  return customer;
}

function typeIn(Customer, from, until) {
  const [ConditionValidityStartDate, ConditionValidityEndDate] = [from, until].map(
    (day) => `/Date(${Date.parse(day)})/`,
  );
  return peers.call('POST', '/s4/condition-records', {
    ...{
      ConditionTable: '305',
      ConditionType: 'PR00',
      ConditionRateValue: '12.5',
      ConditionRateValueUnit: 'EUR',
      ConditionQuantity: '1',
      ConditionQuantityUnit: 'KG',
    },
    to_SlsPrcgCndnRecdValidity: [
      {
        SalesOrganization: '1010',
        DistributionChannel: '10',
        Customer,
        Material: 'P1',
        ConditionValidityStartDate,
        ConditionValidityEndDate,
      },
    ],
  });
}

test('a contract, a spot quote and two cancellations each leave SAP with the price in force', async () => {
  const customer = await activated('contract');
  expect(await listed('not_sent', customer)).toEqual(['contract']);
  const { records } = await send('contract');
  expect([await inSap(customer), await listed('not_sent', customer), await listed('sent', customer)]).toEqual([
    [`${YEAR} 11`],
    [],
    ['contract'],
  ]);
  expect(await send('contract')).toMatchObject({ status: 'sent', records: [(await of(customer))[0].ConditionRecord] });

  await quotes.activated('spot', running('2027-06-01', '2027-06-30', quoteFor(customer, { price: '12' })));
  await send('contract');
  expect(await preview('spot')).toMatchObject({
    shortened: [{ record: records[0], until: '2027-12-31', newUntil: '2027-05-31' }],
    created: [{ from: '2027-06-01', until: '2027-06-30', rate: { amount: '12' } }],
    withdrawn: [],
  });
  expect(await inSap(customer)).toEqual([`${YEAR} 11`]);
  await send('spot');
  expect(await inSap(customer)).toEqual(['2027-01-01 2027-05-31 11', '2027-06-01 2027-06-30 12']);
  expect((await peers.requests('s4')).map(({ method }) => method).slice(-4)).toEqual(['GET', 'PATCH', 'POST', 'GET']);

  await cancel('spot');
  expect(await settled('spot')).toMatchObject({ status: 'sent', records: [] });
  expect(await inSap(customer)).toEqual(['2027-01-01 2027-05-31 11', '2027-06-01 2027-12-31 11']);
  expect((await quotes.get('contract')).sap.records).toHaveLength(2);
  await cancel('contract');
  await settled('contract');
  expect(await inSap(customer)).toEqual(['2027-01-01 2027-02-01 11']);
  expect(
    (await peers.call('GET', '/s4/condition-records')).filter(({ ConditionIsDeleted }) => ConditionIsDeleted),
  ).toHaveLength(2);
});

test('prices go exactly, with scales, under the material and for the consignee alone', async () => {
  const [customer, consignee] = [await newCustomer(), await newCustomer()];
  await app.configure({ products: [product('P2', { material: '000000000000004711' })] });
  const orderVolumes = [
    { from: 5000, to: 9999, price: '10.1' },
    { from: 1000, to: 1999, price: '10.125' },
  ];
  await quotes.activated(
    'exact',
    quoteFor(
      customer,
      { price: '10.75', discount: '0.25', pricePerReleaseOrder: true, orderVolumes },
      { product: 'P2', finalConsignee: consignee },
    ),
  );
  await send('exact');
  const [scaled, consigned] = (await of(customer)).sort((one, other) => one.ConditionTable - other.ConditionTable);
  expect(scaled).toMatchObject({
    ConditionTable: '305',
    ConditionRateValue: '105',
    ConditionQuantity: '10',
    ConditionQuantityUnit: 'KG',
  });
  expect(
    scaled.to_SlsPrcgCndnRecordScale.map((scale) => `${scale.ConditionScaleQuantity} ${scale.ConditionRateValue}`),
  ).toEqual(['0 105', '1000 101.25', '1999.001 105', '5000 101', '9999.001 105']);
  expect(consigned).toMatchObject({ ConditionTable: '905', ShipToParty: consignee, Material: '4711' });
  await app.configure({ products: [product('P2', { material: '4712' })] });
  await send('exact');
  expect((await of(customer)).map(({ Material }) => Material).sort()).toEqual(['4712', 'P1']);
});

test('a refusal names all that is missing, and a price is never rounded', async () => {
  await quotes.approved('early', quoteFor('A1', {}));
  expect(await quotes.act('early', 'send-to-sap')).toMatchObject({
    status: 409,
    body: { code: 'QUOTE_NOT_ACTIVATED' },
  });
  const yen = { region: 'JAPAN', currency: 'JPY' };
  await app.configure({
    'pricing-settings': [
      setting('Y1', { product: 'P1', ...yen, unit: 'kg' }),
      setting('Y2', { product: 'P2', ...yen }),
      setting('Y3', { product: 'P3', ...yen, unit: 'pail' }),
    ],
    'price-brackets': ['Y1', 'Y2', 'Y3'].map((id) => bracket(id)),
  });
  await quotes.activated('lacking', {
    ...quoteFor('NO-PRS', { price: '10.0001' }, { product: 'P2' }, { product: 'P3' }),
    ...yen,
  });
  const faults = async () =>
    (await quotes.act('lacking', 'send-to-sap')).body.errors.map(({ code, table }) => [code, table].join(' ').trim());
  expect(await faults()).toEqual([
    'PRS_CODE_MISSING accounts',
    'MAPPING_MISSING price-targets',
    'PRICE_NOT_EXACT',
    'UNIT_MISSING',
    'MAPPING_MISSING units',
  ]);
  await app.configure({
    accounts: [account('NO-PRS')],
    'price-targets': [{ ...TARGET, region: 'Japan' }],
    'pricing-settings': [setting('Y2', { product: 'P2', ...yen, unit: 'L' })],
    units: [{ target: 's4', from: 'pail', to: 'PAI' }],
  });
  expect(await faults()).toEqual(['PRICE_NOT_EXACT']);
  expect((await quotes.get('lacking')).sap.status).toBe('not_sent');
});

describe("someone else's record", () => {
  test('is a dead letter with both prices, until it is forced', async () => {
    const customer = await activated('rival');
    await typeIn(customer, '2020-01-01', '9999-12-31');
    expect(await preview('rival')).toMatchObject({ created: [], conflicts: [{ rate: { amount: '12.5' } }] });
    const { status, error, message } = await send('rival');
    expect([status, error.code, await listed('failed', customer)]).toEqual(['failed', 'PRICE_CONFLICT', ['rival']]);
    expect(error.message).toMatch(/12\.5 EUR per 1 KG.*11 EUR per 1 KG/);
    expect(await inSap(customer)).toEqual(['2020-01-01 9999-12-31 12.5']);
    await app.post(`/api/ops/messages/${message}/replay?force=true`);
    expect((await settled('rival')).status).toBe('sent');
    expect(await inSap(customer)).toEqual(['2020-01-01 2026-12-31 12.5', `${YEAR} 11`]);
  });

  test('is left alone when the quote that never got past it is cancelled', async () => {
    const customer = await activated('given-up');
    await typeIn(customer, '2020-01-01', '9999-12-31');
    await send('given-up');
    expect((await cancel('given-up')).status).toBe(200);
    expect([
      (await quotes.get('given-up')).sap.status,
      (await app.all('/api/ops/messages?key=given-up')).length,
    ]).toEqual(['not_sent', 1]);
  });

  test('is never taken over if we made it for another account with that PRS code', async () => {
    await app.configure({ 'price-targets': [{ ...TARGET, takeOver: true }] });
    const customer = await activated('one-account');
    await send('one-account');
    await app.configure({ accounts: [account('TWIN', { prsCode: customer })] });
    await quotes.activated('twin', quoteFor('TWIN', { price: '13' }));
    expect((await send('twin')).error.code).toBe('PRICE_CONFLICT');
  });

  test('gives way where the target takes over, and activation sends by itself, even through an outage of storage', async () => {
    await app.configure({ 'price-targets': [{ ...TARGET, automatic: true, takeOver: true }] });
    const customer = await newCustomer();
    await typeIn(customer, '2027-03-01', '2027-03-31');
    await quotes.approved('automatic', quoteFor(customer, { price: '11' }));
    storage.fault = (request) => (writesToLedger(request) ? 'refuse' : undefined);
    expect((await quotes.act('automatic', 'activate')).body.sap.status).toBe('not_sent');
    storage.fault = undefined;
    await app.runTimer('recoverMessages');
    expect((await settled('automatic')).status).toBe('sent');
    expect(await inSap(customer)).toEqual([`${YEAR} 11`]);
    await app.configure({ 'price-targets': [TARGET] });
  });
});

test('a post that lands after its time-out is waited for, and makes no second record', async () => {
  const customer = await activated('late');
  const posts = async () => (await peers.requests('s4')).filter(({ method }) => method === 'POST').length;
  const before = await posts();
  await peers.fault({ peer: 's4', method: 'POST', times: 1, delayMs: 1800 });
  expect((await send('late')).status).toBe('sent');
  expect(await posts()).toBe(before + 1);
  expect(await inSap(customer)).toEqual([`${YEAR} 11`]);
});

test('when SAP refuses the new price, the old one gets its days back', async () => {
  const customer = await activated('standing');
  await send('standing');
  await quotes.activated('refused', running('2027-06-01', '2027-12-31', quoteFor(customer, { price: '12' })));
  await peers.fault({ peer: 's4', method: 'POST', times: 1, status: 400 });
  expect((await send('refused')).error.code).toBe('SAP_REFUSED');
  expect(await inSap(customer)).toEqual([`${YEAR} 11`]);
});

test('a price that SAP accepts and does not hold is not called done', async () => {
  await activated('vanished');
  await peers.fault({
    peer: 's4',
    method: 'POST',
    times: 1,
    status: 201,
    body: '{"d":{"ConditionRecord":"0000099999"}}',
  });
  const { message } = await send('vanished');
  expect((await messages.get(message)).error.code).toBe('PRICE_NOT_READ_BACK');
});

test('qts finds a price that was changed by hand, and sends it again', async () => {
  const qts = qtsFor(app.url);
  const customer = await activated('tampered');
  const [record] = (await send('tampered')).records;
  expect(await app.all(`/api/prices/differences?account=${customer}`)).toEqual([]);
  await peers.call('PATCH', `/s4/condition-records/${record}`, {
    ConditionRateValue: '9',
    ConditionRateValueUnit: 'EUR',
  });
  expect(await qts('prices', 'check')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/tampered.*\n.* 11 EUR.*\n.* 9 EUR/),
  });
  expect((await qts('prices', 'send', 'tampered', '--dry-run')).stdout).toMatch(/withdraw .*\ncreate /);
  expect((await qts('prices', 'send', 'tampered')).code).toBe(0);
  expect(await inSap(customer)).toEqual([`${YEAR} 11`]);
});
