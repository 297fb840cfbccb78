import { TableClient } from '@azure/data-tables';
import { expect, test } from 'vitest';
import { keyOf } from '../../src/platform/storage/keys.ts';
import { account, bracket, quote, quoteOf } from '../support/company.ts';
import { event, messagesOf } from '../support/messages.ts';
import { quoteFor } from '../support/quotes.ts';
import { quotingApp } from '../support/quoting-app.ts';
import { ledgerRowOf } from '../support/storage.ts';

const { app, storage, quotes, newAccount } = await quotingApp();
const tableNamed = (name) =>
  TableClient.fromConnectionString(storage.directConnectionString, name, { allowInsecureConnection: true });
const change = (table, partitionKey, rowKey, properties) =>
  tableNamed(table).updateEntity({ partitionKey, rowKey, ...properties });
const damage = (...place) => change(...place, { json: '{"cut' });
async function damageAll(table, isChosen) {
  for await (const { partitionKey, rowKey } of tableNamed(table).listEntities())
    if (isChosen(partitionKey + rowKey)) await damage(table, partitionKey, rowKey);
}
const jsonAt = async (table, ...keys) => JSON.parse((await tableNamed(table).getEntity(...keys)).json);
const recordOf = (table, id) => [table, keyOf(id), keyOf('record')];
const configRow = (table, ...key) => ['config', keyOf(table), keyOf('row', ...key)];
const damaged = (id) => ({ id, code: 'RECORD_DAMAGED', message: expect.stringMatching(/damaged/) });

test('the list of quotes goes on past a damaged one, and names it', async () => {
  const customer = await newAccount();
  for (const id of ['D1', 'D/2', 'D3']) await quotes.create(id, quoteFor(customer, {}));
  await damage(...recordOf('quotes', 'D/2'));
  await damageAll('quotesIndex', (key) => key.includes('!D3!'));
  const page = (await app.get(`/api/quotes?account=${customer}`)).body;
  expect(page).toMatchObject({ items: [{ id: 'D1' }, { id: 'D3' }], unreadable: [damaged('D/2')] });
  expect((await app.get('/api/quotes/D%2F2')).body).toMatchObject({ status: 500, code: 'RECORD_DAMAGED' });
});

test("a quote's history goes on past a damaged entry", async () => {
  await quotes.approved('H1', quote());
  await damage('quotes', keyOf('H1'), keyOf('history', '1'.padStart(16, '0')));
  const page = (await app.get('/api/quotes/H1/history')).body;
  expect(page).toMatchObject({ items: [{ action: 'submit' }], unreadable: [{ code: 'RECORD_DAMAGED' }] });
});

test('a damaged message or sweep takes down neither its list nor the summary', async () => {
  const [good, bad] = await messagesOf(app).post([event('Deleted', '1'), event('Deleted', '2')]);
  const sweep = await quotes.sweep();
  await damageAll('ledger', (key) => key.includes(keyOf(good)) && !key.endsWith(ledgerRowOf(good)[2]));
  await damageAll('ledger', (key) => key.includes(keyOf(bad)));
  await damage(...recordOf('sweeps', sweep.id));
  expect((await app.get('/api/ops/messages')).body).toMatchObject({
    items: [{ id: good }],
    unreadable: [damaged(bad)],
  });
  expect((await app.get('/api/ops/sweeps')).body.unreadable).toEqual([damaged(sweep.id)]);
  expect((await app.get('/api/ops/summary')).body.flows[0].counts.queued).toBe(2);
});

test('a record of a newer release is a passing fault, and is left as it is', async () => {
  await quotes.create('N1', quote());
  const before = await jsonAt(...recordOf('quotes', 'N1'));
  await change(...recordOf('quotes', 'N1'), { version: 99 });
  const answer = await quotes.act('N1', 'submit');
  expect([answer.status, answer.body.code, answer.headers.get('retry-after')]).toEqual([503, 'RECORD_TOO_NEW', '30']);
  expect(await jsonAt(...recordOf('quotes', 'N1'))).toEqual(before);

  const customer = await newAccount();
  await change(...configRow('accounts', customer), { version: 99 });
  expect((await app.post('/api/config/accounts', [account(customer, { name: 'New' })])).status).toBe(503);
  await change(...configRow('accounts', customer), { version: 1 });
});

test('fields of a newer release outlast a change to a quote and to a configuration row', async () => {
  await quotes.create('U1', quote());
  const record = await jsonAt(...recordOf('quotes', 'U1'));
  await change(...recordOf('quotes', 'U1'), {
    json: JSON.stringify({ ...record, value: { ...record.value, tier: 'gold' } }),
  });
  expect((await quotes.act('U1', 'submit')).body).not.toHaveProperty('tier');
  expect((await jsonAt(...recordOf('quotes', 'U1'))).value).toMatchObject({ status: 'approved', tier: 'gold' });

  const customer = await newAccount();
  const row = await jsonAt(...configRow('accounts', customer));
  await change(...configRow('accounts', customer), {
    json: JSON.stringify({ ...row, row: { ...row.row, tier: 'gold' } }),
  });
  await app.configure({ accounts: [account(customer, { name: 'Renamed' })] });
  expect((await jsonAt(...configRow('accounts', customer))).row).toMatchObject({ name: 'Renamed', tier: 'gold' });
});

test('a damaged configuration row is named, never priced around, and can be replaced or deleted', async () => {
  const large = bracket('P3', { fromVolume: '1500', referencePrice: '9' });
  await app.configure({ 'price-brackets': [large] });
  const priceOfP3 = async () => (await app.post('/api/quotes/validate', quoteOf({ product: 'P3' }))).body;
  await damage(...configRow('price-brackets', 'P3', '1500'));
  await damage('config', keyOf('.versions'), keyOf('price-brackets'));
  await damageAll('config', (key) => key.startsWith('price-brackets!history'));

  expect((await app.get('/api/config/price-brackets')).body.unreadable).toEqual([damaged('P3/1500')]);
  expect((await app.get('/api/config/price-brackets?format=csv')).headers.get('x-unreadable-rows')).toBe('P3%2F1500');
  expect((await app.get('/api/ops/diagnostics')).body.checks).toContainEqual({
    name: 'configuration rows',
    status: 'failed',
    detail: expect.stringContaining('P3/1500 in price-brackets'),
  });
  expect(await priceOfP3()).toMatchObject({ code: 'RECORD_DAMAGED', detail: expect.stringContaining('P3/1500') });

  expect((await app.post('/api/config/price-brackets', [large])).body).toMatchObject({ changed: 1 });
  expect((await priceOfP3()).lines[0].referencePrice).toBe('9');

  await damage(...configRow('price-brackets', 'P3', '1500'));
  const removal = await app.delete('/api/config/price-brackets?pricingSetting=P3&fromVolume=1500');
  expect(removal.body.changes).toMatchObject([
    { action: 'removed', key: { pricingSetting: 'P3', fromVolume: '1500' } },
  ]);
  expect((await priceOfP3()).lines[0].referencePrice).toBe('10');
  const history = (await app.get('/api/config/price-brackets/history')).body;
  expect([history.items.length, history.unreadable.length]).toEqual([2, 2]);
});

test('the search for accounts goes on past a damaged one', async () => {
  await app.configure({ accounts: ['S1', 'S2'].map((id) => account(id, { name: 'Searchable' })) });
  await damage(...configRow('accounts', 'S1'));
  expect((await app.get('/api/accounts?q=search')).body).toMatchObject({
    items: [{ id: 'S2' }],
    unreadable: [damaged('S1')],
  });
});
