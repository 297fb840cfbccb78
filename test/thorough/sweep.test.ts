import { TableClient } from '@azure/data-tables';
import pMap from 'p-map';
import { afterEach, expect, test } from 'vitest';
import { keyOf } from '../../src/platform/storage/keys.ts';
import { startApp } from '../support/app.ts';
import { quoteOf } from '../support/company.ts';
import { quoteFor, quotesOf, until } from '../support/quotes.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { storage, app, quotes, newAccount } = await quotingApp();
const AFTER_MARCH = '2027-04-01T00:30:00Z';
const inMarch = (body) => until('2027-03-31', body);
const drafts = (name, count) =>
  pMap([...Array(count).keys()], (at) => quotes.create(`${name}-${at}`, inMarch(quoteOf({}))), { concurrency: 4 });
const readSweep = async (id) => (await app.get(`/api/ops/sweeps/${id}`)).body;

const others = [];
async function anotherApp(env, now) {
  const other = await startApp({ storage, env });
  others.push(other);
  await other.setClock(now);
  return other;
}
afterEach(() => Promise.all(others.splice(0).map((other) => other.stop())));

test.each([
  ['Pacific/Auckland', '2027-06-30', '2027-06-30T12:00:00Z'],
  ['America/Los_Angeles', '2027-06-30', '2027-07-01T07:00:00Z'],
  // The last day is 23 hours long, and then 25.
  ['Europe/Berlin', '2027-03-28', '2027-03-28T22:00:00Z'],
  ['America/New_York', '2027-11-07', '2027-11-08T05:00:00Z'],
])('in %s a quote is valid through %s, which ends at %s', async (zone, lastDay, midnight) => {
  const account = await newAccount();
  const local = await anotherApp({ BUSINESS_TIME_ZONE: zone }, new Date(Date.parse(midnight) - 60_000));
  await quotesOf(local).activated(zone, until(lastDay, quoteFor(account, {})));
  await local.runTimer('expireQuotes');
  expect(await quotes.state(zone)).toBe('closed_sales_started +');
  await local.setClock(midnight);
  await local.runTimer('expireQuotes');
  expect(await quotes.state(zone)).toBe('closed_expired -');
});

test('after missed nights it takes what is due, as the preview said, leaves the rest, and does nothing twice', async () => {
  const account = await newAccount();
  const needsApproval = inMarch(quoteFor(account, { price: '9.5' }));
  for (const id of ['draft', 'pending', 'rejected']) await quotes.create(id, needsApproval);
  for (const id of ['pending', 'rejected']) await quotes.act(id, 'submit');
  await quotes.act('rejected', 'reject', 'pm1@example.com', { comment: 'No' });
  await quotes.approved('approved', needsApproval);
  await quotes.activated('superseded', inMarch(quoteFor(account, {})));
  await quotes.activated('started', inMarch(quoteFor(account, {}, { product: 'P2' }, { product: 'P3' })));
  await quotes.activated('later', quoteFor(account, { product: 'P3' }));
  const due = ['approved', 'draft', 'pending', 'started'];
  const left = ['rejected', 'superseded', 'later'];
  const histories = await Promise.all(left.map(quotes.history));

  const preview = (asOf) => app.post(`/api/ops/sweeps?dryRun=true&asOf=${asOf}`);
  const requests = await storage.requestsDuring(async () => {
    expect((await preview('2027-03-31')).body.items).toEqual([]);
    const { body } = await preview('2027-04-01');
    expect(body).toMatchObject({ quotesExpired: 4, linesDeactivated: 2, items: due.map((id) => ({ id })) });
  });
  expect(requests.filter(({ isWrite }) => isWrite)).toEqual([]);
  expect((await app.post('/api/ops/sweeps?asOf=2027-04-01')).status).toBe(400);

  await app.setClock('2027-04-20T00:30:00Z');
  for (const [id, move] of Object.entries({ draft: 'submit', pending: 'approve', approved: 'activate' })) {
    expect(await quotes.act(id, move, 'pm1@example.com')).toMatchObject({
      status: 409,
      body: { code: 'QUOTE_EXPIRED' },
    });
  }
  expect(await app.as('pm1@example.com').all('/api/approvals')).toEqual([]);
  const [one, two] = await Promise.all([quotes.sweep(), quotes.sweep()]);
  expect([one.quotesExpired + two.quotesExpired, one.linesDeactivated + two.linesDeactivated]).toEqual([4, 2]);
  expect(await quotes.sweep()).toMatchObject({ status: 'done', quotesExpired: 0, linesDeactivated: 0, failures: [] });
  for (const id of due) {
    expect(await quotes.state(id)).toMatch(/^closed_expired -+$/);
    expect((await quotes.actions(id)).filter((action) => action === 'expire')).toHaveLength(1);
  }
  expect(await Promise.all(left.map(quotes.history))).toEqual(histories);
});

test('a quote that is extended while the sweep is expiring it stays open', async () => {
  await drafts('extended', 1);
  await app.setClock(AFTER_MARCH);
  storage.fault = async ({ url, body }) => {
    if (!url.endsWith('$batch') || !body.includes('expire')) return;
    storage.fault = undefined;
    await quotes.edit('extended-0', quoteOf({}));
  };
  expect(await quotes.sweep()).toMatchObject({ status: 'done', quotesExpired: 0 });
  expect(await quotes.actions('extended-0')).toEqual(['create', 'edit']);
});

test('a quote for which storage failed is tried again without waiting for the next night', async () => {
  await drafts('unlucky', 3);
  await app.setClock(AFTER_MARCH);
  storage.fault = ({ url }) => (url.includes('unlucky-1') ? 'refuse' : undefined);
  const sweep = await quotes.sweep();
  expect(sweep).toMatchObject({ status: 'running', quotesExpired: 2, failures: [{ quote: 'unlucky-1' }] });
  storage.fault = undefined;
  await app.runTimer('continueSweeps');
  expect(await readSweep(sweep.id)).toMatchObject({ status: 'done', quotesExpired: 3, failures: [] });
});

test('a backlog outlasts a time-out and a crash, and is finished the same night', async () => {
  await drafts('backlog', 120);
  const hasty = await anotherApp({ SWEEP_SECONDS: '0.001' }, AFTER_MARCH);
  const { id, ...first } = await quotesOf(hasty).sweep();
  expect(first).toMatchObject({ status: 'running', quotesExpired: 50 });

  let writes = 0;
  storage.fault = ({ isWrite }) => void (isWrite && ++writes === 60 && hasty.stop('SIGKILL'));
  await expect(hasty.runTimer('continueSweeps')).rejects.toThrow();
  await app.setClock('2027-04-01T00:31:00Z');
  await app.runTimer('continueSweeps');
  expect(await readSweep(id)).toMatchObject({ status: 'running', quotesExpired: 50 });

  await app.setClock('2027-04-01T00:35:00Z');
  await app.runTimer('continueSweeps');
  expect((await readSweep(id)).status).toBe('done');
  const backlog = (await app.all('/api/quotes?account=A1')).filter((quote) => quote.id.startsWith('backlog'));
  expect(backlog.map(({ status, revision }) => [status, revision])).toEqual(Array(120).fill(['closed_expired', 2]));
});

test('the timer fires by itself on EXPIRY_SCHEDULE', async () => {
  await drafts('scheduled', 1);
  await anotherApp({ EXPIRY_SCHEDULE: '* * * * * *', AzureWebJobs_expireQuotes_Disabled: 'false' }, AFTER_MARCH);
  await expect.poll(() => quotes.state('scheduled-0')).toBe('closed_expired -');
});

test('one damaged record is named, and does not stop the others', async () => {
  await drafts('damaged', 3);
  const client = TableClient.fromConnectionString(storage.connectionString, 'quotes', {
    allowInsecureConnection: true,
  });
  await client.updateEntity({ partitionKey: keyOf('damaged-1'), rowKey: keyOf('record'), json: '{}' });
  await app.setClock(AFTER_MARCH);
  const outcome = { quotesExpired: 2, failures: [{ quote: 'damaged-1', message: expect.stringMatching(/damaged/) }] };
  expect((await app.post('/api/ops/sweeps?dryRun=true')).body).toMatchObject(outcome);
  expect(await quotes.sweep()).toMatchObject({ status: 'done', ...outcome });
});
