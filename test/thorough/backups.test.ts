import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, describe, expect, test } from 'vitest';
import { followSandbox, loadSamples } from '../../src/local/samples.ts';
import { keyOf } from '../../src/platform/storage/keys.ts';
import { removePointers } from '../../src/platform/storage/pointers.ts';
import { onlyFlows, startApp } from '../support/app.ts';
import { HEADER } from '../support/batches.ts';
import { account, priced, setting } from '../support/company.ts';
import { event, messagesOf } from '../support/messages.ts';
import { numbered } from '../support/orders.ts';
import { startPeers } from '../support/peers.ts';
import { qtsFor } from '../support/qts.ts';
import { quoteFor } from '../support/quotes.ts';
import { conditionsIn, TARGET } from '../support/sap-prices.ts';
import { startStorage } from '../support/storage.ts';

const [lost, empty, vault, peers] = await Promise.all([startStorage(), startStorage(), startStorage(), startPeers()]);
const env = {
  ...peers.env,
  ...onlyFlows('delivery', 'order', 'batch', 'price', 'backup'),
  BACKUP_STORAGE: vault.directConnectionString,
  TRANSMISSION_DAYS: '30',
};
const NOW = '2027-02-01T08:00:00Z';
// Far longer than a thread takes to start, or a busy machine would copy one page for each invocation.
const BACKUP_SECONDS = 8;
let app = await startApp({ storage: lost, env });
afterAll(async () => {
  await app.stop();
  await Promise.all([lost, empty, vault, peers].map((each) => each.stop()));
});
await app.setClock(NOW);
await loadSamples('.', app.url, await app.token('samples'));
await followSandbox(app.url, await app.token('samples'), new URL(peers.url).origin);
const ROUNDS = [0, 1, 2, 3, 4];
await app.configure({
  accounts: ROUNDS.map((round) => account(`A${round}`, { prsCode: `A${round}` })),
  ...priced(['X1']),
  'pricing-settings': [setting('X1', { unit: 'kg' })],
  'price-targets': [{ ...TARGET, automatic: true }],
});

const qts = (...args) => qtsFor(app.url)(...args);
const restore = (to, ...more) =>
  qts('restore', 'latest', '--from', vault.directConnectionString, '--to', to.directConnectionString, ...more);
const blobsIn = async (storage, container) =>
  (await storage.direct.blobs(container).page('')).blobs.map(({ name }) => name);
const openMessages = async () =>
  (await app.all('/api/ops/messages')).filter(
    ({ flow, status }) => flow !== 'backup' && ['queued', 'processing', 'retrying'].includes(status),
  );
const quiet = () => expect.poll(openMessages, { interval: 500 }).toEqual([]);

/** One of everything that reaches a peer. Its callers send the very same again after a restore. */
async function business(round) {
  await app.put(`/api/quotes/Q${round}`, quoteFor(`A${round}`, { product: 'X1', price: '10.5' }));
  await app.post(`/api/quotes/Q${round}/submit`);
  await app.post(`/api/quotes/Q${round}/activate`);
  await app.post('/api/orders', numbered(`DOC-${round}`, `PO-${round}`));
  const file = `${HEADER}\nB${round},RESTORED,1000,2027-02-01T08:00:00Z,1,KG,A,TEST`;
  await app.post('/api/batches/uploads?autoActivate=true', file, {
    'content-type': 'text/csv',
    'idempotency-key': `K${round}`,
  });
  await peers.putDelivery(`8300000${round}`);
  await app.post('/api/deliveries/events', { ...event('Created', `8300000${round}`), id: `created-${round}` });
}

async function atPeers() {
  return {
    orders: (await peers.call('GET', '/s4/sales-orders')).map((order) => order.PurchaseOrderByCustomer).sort(),
    batches: (await peers.call('GET', '/brh/created')).map(({ ID }) => ID).sort(),
    prices: (await conditionsIn(peers)).map(({ Customer }) => Customer).sort(),
    deliveries: (await peers.received('NORTH')).map((each) => each.event.subject).sort(),
  };
}

const FINISHED_BEFORE = [
  '/api/quotes/Q0',
  '/api/quotes/Q0/history',
  '/api/quotes?account=A0',
  '/api/prices?account=A0',
  '/api/search?q=PO-0',
  '/api/search?q=A0',
  '/api/ops/messages?key=83000000',
  '/api/config/accounts',
];
const reading = () =>
  Promise.all(FINISHED_BEFORE.map(async (path) => app.get(path).then(({ status, body }) => ({ path, status, body }))));

describe('a store is lost', () => {
  let [before, sent, cursor] = [];

  test('a backup is taken while work goes on, and is whole', async () => {
    await business(0);
    await quiet();
    before = await reading();
    expect(before.filter(({ status, body }) => status !== 200 || body.items?.length === 0)).toEqual([]);
    await app.post('/api/ops/peers/brh/pause', { comment: 'So that an upload is open in the backup.' });
    await business(1);

    // Work gets in between the copies of two tables.
    const meanwhile = { 'orders()': () => business(2), 'quotes()': () => business(3) };
    lost.fault = async ({ url }) => {
      const table = /\/(\w+\(\))\?\$top=1000$/.exec(url)?.[1];
      const work = meanwhile[table];
      delete meanwhile[table];
      await work?.();
    };
    expect(await qts('backup', 'create')).toMatchObject({ code: 0, stdout: expect.stringContaining('were copied') });
    expect(meanwhile).toEqual({});
    expect(await qts('backup', 'verify')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('parts are whole'),
    });

    await app.post('/api/ops/peers/brh/resume');
    await business(4);
    await quiet();
    sent = await atPeers();
    expect(Object.values(sent).map(({ length }) => length)).toEqual([5, 5, 5, 5]);
    cursor = (await app.get('/api/events?limit=1000')).body.next;
  });

  test('it is restored into an empty store only, and a dry run writes nothing', async () => {
    expect(await restore(lost)).toMatchObject({ code: 1, stderr: expect.stringContaining('The store has rows') });
    await app.stop('SIGKILL');
    expect(await restore(empty, '--dry-run')).toMatchObject({ code: 0 });
    expect(await empty.direct.tableNames()).toEqual([]);

    empty.fault = ({ isWrite, url }) => (isWrite && /\/quotes\//.test(url) ? 'refuse' : undefined);
    expect(await restore({ directConnectionString: empty.connectionString })).toMatchObject({ code: 1 });
    empty.fault = undefined;
    expect(await restore(empty)).toMatchObject({ code: 0, stderr: '' });
    expect(await restore(empty)).toMatchObject({ code: 1 });
  });

  test('what was finished reads the same, and every peer is paused', async () => {
    // Past every lease that the backup holds.
    app = await startApp({ storage: empty, env: { ...env, BACKUP_SECONDS: String(BACKUP_SECONDS) } });
    await app.setClock('2027-02-01T09:00:00Z');
    expect(await reading()).toEqual(before);
    expect(new Set((await app.all('/api/ops/peers')).map(({ state }) => state))).toEqual(new Set(['paused']));
    // Activated between the copies of the price books and of the quotes.
    expect((await app.get('/api/quotes/Q3')).body.status).toBe('closed_sales_started');
    expect(await app.all('/api/prices?account=A3')).toMatchObject([{ quote: 'Q3' }]);
    expect((await app.get(`/api/events?cursor=${cursor}`)).body.code).toBe('CURSOR_EXPIRED');
    expect(await app.all('/api/events?type=quote.activated')).toContainEqual(
      expect.objectContaining({ subject: 'Q0' }),
    );
  });

  test('after resuming, and all being sent again, the peers have nothing twice', async () => {
    await app.runTimer('recoverMessages');
    for (const round of ROUNDS) await business(round);
    for (const { peer } of await app.all('/api/ops/peers')) await app.post(`/api/ops/peers/${peer}/resume`);
    await quiet();
    expect(await atPeers()).toEqual(sent);
    const dead = await app.all('/api/ops/messages?status=dead');
    expect(new Set(dead.map(({ error }) => error.code))).toEqual(
      new Set(['DUPLICATE_PURCHASE_ORDER', 'PRICE_CONFLICT']),
    );

    await peers.putDelivery('83000004', { HeaderGrossWeight: '7' });
    await messagesOf(app).outcomeOf(event('Changed', '83000004'));
    const [first, last] = (await peers.received('NORTH', '83000004')).map((each) => Number(each.event.sequence));
    expect(last).toBeGreaterThan(first + 1000);
  });

  test("the backup's own message, which it copied while at work, ends without a second backup", async () => {
    const backups = await app.all('/api/ops/backups');
    expect(backups).toHaveLength(1);
    // Past the wait before its retry, which would otherwise fall into one of the nights below.
    await app.setClock('2027-02-01T10:00:00Z');
    await app.runTimer('recoverMessages');
    await expect
      .poll(() => messagesOf(app).get(backups[0].id))
      .toMatchObject({ status: 'done', attempts: [{ error: { code: 'WORKER_LOST' } }, { outcome: 'done' }] });
    expect(await app.all('/api/ops/backups')).toEqual(backups);
  });
});

describe('each night', () => {
  async function night(day) {
    await app.setClock(`${day}T02:00:00Z`);
    await app.runTimer('backUp');
    await app.runTimer('backUp');
    const [{ id }] = await app.all('/api/ops/messages?flow=backup');
    await expect.poll(async () => (await messagesOf(app).get(id)).status, { timeout: 90_000 }).toBe('done');
    return id;
  }

  /** Holds the first such request back until the invocation that made it is out of time. */
  function runOutOfTimeAt(isIt) {
    empty.fault = (request) => {
      if (!isIt(request)) return undefined;
      empty.fault = undefined;
      return sleep(BACKUP_SECONDS * 1000);
    };
  }

  /** What its worker has logged: "queued" where it stopped to go on later, and "copied" where the copy was whole. */
  const courseOf = (id) =>
    app
      .output()
      .split('\n')
      .slice(0, -1)
      .filter((line) => line.includes('"backupWorker"') && line.includes(id))
      .map((line) => JSON.parse(line))
      .map(({ event, status }) => (event === 'backup' ? 'copied' : status))
      .join(' ');

  test('a backup that runs out of time goes on, and then what nothing points at is removed', async () => {
    expect((await blobsIn(empty, 'quotes')).length).toBeGreaterThan(ROUNDS.length);
    runOutOfTimeAt(({ url }) => url.endsWith('/quotes()?$top=1000'));
    const id = await night('2027-02-03');
    await expect.poll(() => courseOf(id)).toMatch(/^(queued )+copied (queued )*done$/);
    const [latest, ...earlier] = await app.all('/api/ops/backups');
    expect([latest.id, earlier.length]).toEqual([id, 1]);
    expect(latest.tables.priceBooks).toBe(ROUNDS.length);
    expect(await blobsIn(empty, 'quotes')).toHaveLength(ROUNDS.length);
    expect(await reading()).toMatchObject(FINISHED_BEFORE.map(() => ({ status: 200 })));
    expect(await app.all('/api/deliveries/transmissions')).not.toEqual([]);
  });

  test('old backups and old transmissions end, also where the tidying runs out of time', async () => {
    await app.setClock('2027-03-11T12:00:00Z');
    expect((await app.get('/api/ops/diagnostics')).body.checks).toContainEqual(
      expect.objectContaining({ name: 'backups', status: 'warning' }),
    );
    runOutOfTimeAt(({ isWrite, url, body }) => isWrite && /\/transmissions\b/.test(url + body));
    const id = await night('2027-03-12');
    await expect.poll(() => courseOf(id)).toMatch(/^(queued )*copied (queued )+done$/);
    expect(await app.all('/api/ops/backups')).toMatchObject([{ id }]);
    expect((await blobsIn(vault, 'backups')).filter((name) => !name.includes(id))).toEqual([]);
    expect(await app.all('/api/deliveries/transmissions')).toEqual([]);
  });

  test('lists that a backup caught half-written are rebuilt from the records', async () => {
    const index = empty.direct.table('quotesIndex');
    await removePointers(index, (await index.rawPage()).rows);
    const ledger = empty.direct.table('ledger');
    await removePointers(
      ledger,
      (await ledger.rawPage()).rows.filter(({ row }) => row.startsWith(keyOf('key'))),
    );
    expect([await app.all('/api/quotes'), await app.all('/api/ops/messages?key=83000000')]).toEqual([[], []]);
    await night('2027-03-13');
    const third = await startStorage();
    expect(await restore(third)).toMatchObject({ code: 0 });
    const other = await startApp({ storage: third, env: onlyFlows() });
    const found = [await other.all('/api/quotes'), await other.all('/api/ops/messages?key=83000000')];
    await other.stop();
    await third.stop();
    expect(found.map(({ length }) => length)).toEqual([ROUNDS.length, 1]);
  });

  test('a part that has changed fails the verification, and stops a restore before it writes', async () => {
    const [{ id }] = await app.all('/api/ops/backups');
    const part = (await blobsIn(vault, 'backups')).find((name) => name.startsWith(`parts/${id}`));
    await vault.direct.blobs('backups').putBytes(part, Buffer.from('changed'));
    expect(await qts('backup', 'verify')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('checksum differs'),
    });
    const fourth = await startStorage();
    expect(await restore(fourth)).toMatchObject({ code: 1, stderr: expect.stringContaining('nothing was restored') });
    expect(await fourth.direct.tableNames()).toEqual([]);
    await fourth.stop();
  });
});
