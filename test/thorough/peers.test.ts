import { beforeEach, describe, expect, test } from 'vitest';
import { onlyFlows } from '../support/app.ts';
import { batchFile } from '../support/batches.ts';
import { event } from '../support/messages.ts';
import { numbered } from '../support/orders.ts';
import { outageApp } from '../support/outages.ts';
import { qtsFor } from '../support/qts.ts';

const { storage, app, peers, messages, newDelivery, peer, until, create, hoursLater } = await outageApp(
  onlyFlows('delivery', 'order', 'batch', 'replay'),
);
const [NORTH, IN_SANDBOX] = ['warehouse:NORTH', 'warehouses/NORTH'];
const statusesOf = async (ids) => [
  ...new Set((await Promise.all(ids.map(messages.settled))).map(({ status }) => status)),
];
const pause = (name, more) => app.post(`/api/ops/peers/${name}/pause`, { comment: 'Maintenance', ...more });
const resume = (name) => app.post(`/api/ops/peers/${name}/resume`);
const CSV = { 'content-type': 'text/csv' };
beforeEach(() => app.setClock(new Date()));

test("in an outage messages wait untried, and afterwards flow with each delivery's order kept", async () => {
  await peers.fault({ peer: IN_SANDBOX, status: 503 });
  const first = await create(3);
  await until(NORTH, { state: 'down', waiting: 3, lastError: { code: 'WAREHOUSE_UNAVAILABLE' } });
  const busy = await newDelivery();
  const ids = await messages.post(['Created', 'Changed', 'Changed', 'Changed'].map((name) => event(name, busy)));
  await expect.poll(async () => (await messages.get(ids[3])).detail).toMatch(/waits, since/);
  expect(await messages.get(ids[3])).toMatchObject({
    status: 'queued',
    attempts: [],
    nextAttemptAt: null,
    peer: NORTH,
  });
  expect(await statusesOf((await create(1, { ShippingPoint: '0020' })).ids)).toEqual(['done']);

  await peers.heal();
  await until(NORTH, { state: 'up' });
  ids.push(await messages.post(event('Changed', busy)));
  expect(await statusesOf([...first.ids, ...ids])).toEqual(['done']);
  expect((await peers.received('NORTH', busy)).map(({ idempotencyKey }) => idempotencyKey.slice(0, -13))).toEqual(ids);
  expect((await app.all('/api/events?type=peer.*')).map(({ type, subject }) => `${type} ${subject}`)).toEqual(
    ['down', 'up'].map((name) => `quote-to-ship.peer.${name}.v1 ${NORTH}`),
  );
  expect(await app.all(`/api/ops/messages?peer=${NORTH}`)).toHaveLength(8);
});

test('one failing message takes no peer down, outlives its fourteen attempts while nobody else is answered, and can be hurried', async () => {
  await peers.fault({ peer: IN_SANDBOX, status: 503, headers: { 'Retry-After': '600' } });
  const {
    ids: [id],
  } = await create(1);
  for (let attempts = 1; attempts <= 15; attempts++) {
    await expect
      .poll(() => messages.get(id), { interval: 50 })
      .toMatchObject({ status: 'retrying', attempts: { length: attempts } });
    if (attempts === 15) await peers.heal();
    else expect((await app.post(`/api/ops/messages/${id}/retry`)).status).toBe(202);
  }
  expect((await peer(NORTH)).state).toBe('up');
  expect((await qtsFor(app.url)('messages', 'retry', id)).code).toBe(0);
  expect((await app.post(`/api/ops/messages/${id}/retry`)).body.code).toBe('ACTION_NOT_ALLOWED');
});

test('messages that SAP always fails do not keep it down for the others', async () => {
  const bad = await Promise.all([1, 2, 3].map(() => newDelivery()));
  await peers.fault({ peer: 's4', status: 500, path: bad.join('|') });
  const ids = await messages.post(bad.map((number) => event('Created', number)));
  await until('s4', { state: 'down' });
  expect(await statusesOf((await create(1)).ids)).toEqual(['done']);
  await expect
    .poll(async () => Math.min(...(await Promise.all(ids.map(messages.get))).map(({ attempts }) => attempts.length)))
    .toBeGreaterThan(2);
  expect((await app.all('/api/events?type=peer.down')).filter(({ subject }) => subject === 's4')).toHaveLength(1);
  for (const id of ids)
    await expect
      .poll(async () => (await app.post(`/api/ops/messages/${id}/discard`, { comment: 'Bad' })).status)
      .toBe(200);
});

test('refused credentials take a peer down at once, and its messages die only after 96 hours', async () => {
  await peers.fault({ peer: 's4', status: 401 });
  const { ids } = await create(1);
  await until('s4', { state: 'down', lastError: { code: 'SAP_UNAUTHORIZED' } });
  ids.push(...(await create(4)).ids);
  await until('s4', { waiting: 5 });
  await hoursLater(95);
  await expect
    .poll(async () => Date.parse((await peer('s4')).lastError.at) - Date.now())
    .toBeGreaterThan(94 * 3_600_000);
  expect(await app.all('/api/ops/messages?status=dead')).toEqual([]);
  await hoursLater(97);
  expect(await statusesOf(ids)).toEqual(['dead']);

  await peers.heal();
  await app.post('/api/ops/replays', {
    peer: 's4',
    from: new Date(Date.now() - 86_400_000).toISOString(),
    perSecond: 100,
  });
  await expect.poll(() => statusesOf(ids)).toEqual(['done']);
  expect((await peer('s4')).state).toBe('up');
});

test('a paused peer gets nothing, not even a retry, until it is resumed or its time is up', async () => {
  const qts = qtsFor(app.url);
  expect((await pause('nobody')).body.code).toBe('PEER_NOT_FOUND');
  expect((await qts('peers', 'pause', 's4', '--comment', 'Upgrade')).code).toBe(0);
  const before = (await peers.requests('s4')).length;
  const ids = [(await app.post('/api/orders', numbered('D-PAUSED', 'PO-PAUSED'))).body.id, ...(await create(2)).ids];
  await until('s4', { state: 'paused', waiting: 3 });
  expect((await qts('peers')).stdout).toMatch(/s4 +paused .* 3 +Upgrade/);
  expect((await app.post(`/api/ops/messages/${ids[0]}/retry`)).status).toBe(409);
  expect(await peers.requests('s4')).toHaveLength(before);
  await resume('s4');
  expect(await statusesOf(ids)).toEqual(['done']);

  await pause(NORTH, { until: new Date(Date.now() + 1500).toISOString() });
  expect(await statusesOf((await create(1)).ids)).toEqual(['done']);
  expect((await peer(NORTH)).state).toBe('up');
});

describe('jobs', () => {
  const sent = async (material) =>
    (await peers.call('GET', '/brh/created')).filter(({ material_ID }) => material_ID === material).length;

  test.each([
    ['a pause', () => pause('brh'), 'queued'],
    ['a discard', (id) => app.post(`/api/ops/messages/${id}/discard`, { comment: 'Wrong file' }), 'discarded'],
  ])('%s stops a running upload', async (material, stop, status) => {
    await peers.fault({ peer: 'brh', method: 'POST', delayMs: 100 });
    const { id } = (await app.post('/api/batches/uploads', batchFile(material.slice(2), 900), CSV)).body;
    await expect.poll(() => sent(material.slice(2))).toBeGreaterThan(0);
    await stop(id);
    await expect
      .poll(async () => (status === 'queued' ? (await messages.get(id)).detail : app.output()))
      .toMatch(status === 'queued' ? /brh is paused/ : new RegExp(`lease lost.*${id}`));
    expect([(await messages.get(id)).status, (await sent(material.slice(2))) < 600]).toEqual([status, true]);
    if (status === 'queued') await app.post(`/api/ops/messages/${id}/discard`, { comment: 'Enough' });
    await resume('brh');
  });

  test('running an activation again needs its role, alone or in a group', async () => {
    await peers.fault({ peer: 'brh', method: 'POST', status: 403 });
    const ids = [
      (await app.post('/api/batches/activations')).body.id,
      (await app.post('/api/batches/uploads?autoActivate=true', batchFile('AUTO', 1), CSV)).body.id,
    ];
    expect(await statusesOf(ids)).toEqual(['dead']);
    await peers.heal();
    const replayedBy = async (operator) => {
      const { id } = (await operator.post('/api/ops/replays', { flow: 'batch' })).body;
      await messages.settled(id);
      return (await operator.get(`/api/ops/replays/${id}`)).body.replayed;
    };
    const operator = app.as('operator', ['ops']);
    for (const id of ids)
      expect((await operator.post(`/api/ops/messages/${id}/replay`)).body.code).toBe('ROLE_REQUIRED');
    expect([await replayedBy(operator), await peers.call('GET', '/brh/active')]).toEqual([0, []]);
    expect(await replayedBy(app.as('lead', ['ops', 'batches.activate']))).toBe(2);
    expect(await statusesOf(ids)).toEqual(['done']);
  });
});

test('ops.read sees what ops sees, except payloads, and changes nothing', async () => {
  const operations = Object.entries((await app.get('/api/openapi.json')).body.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { security }]) => ({
      route: `${method} ${path}`,
      roles: security.flatMap(({ bearer }) => bearer),
    })),
  );
  const routesOf = (role) => operations.filter(({ roles }) => roles.includes(role)).map(({ route }) => route);
  expect(routesOf('ops.read')).toEqual(
    routesOf('ops').filter((route) => /^get |relevance$/.test(route) && !route.endsWith('payload')),
  );
});

describe('what a message costs, in requests to tables and blobs', () => {
  async function costOf(work) {
    await work();
    const requests = await storage.requestsDuring(work);
    // An instance reads these once in a while, however much it does.
    const own = requests.filter(
      ({ service, url }) => service !== 'Queue' && !/\/(config|peers|messagesIndex)\(/.test(url),
    );
    return {
      requests: own.length,
      queued: requests.filter(({ service, method }) => service === 'Queue' && method === 'POST').length,
    };
  }
  const finished = (id) => expect.poll(app.output, { interval: 20 }).toMatch(new RegExp(`"${id}".*"status":"done"`));
  const ofNoConcern = () => event('GIStatusChanged', '80000001');

  test('an event of no concern, which can still be found and replayed', async () => {
    expect(await costOf(() => messages.post(ofNoConcern()))).toEqual({ requests: 2, queued: 0 });
    const events = () => Array.from({ length: 100 }, ofNoConcern);
    expect((await costOf(() => messages.post(events()))).requests).toBeLessThan(15);
    expect((await costOf(() => app.get('/api/ops/messages'))).requests).toBeLessThan(12);
    const [skipped] = (await app.get('/api/ops/messages?code=EVENT_NOT_RELEVANT&limit=1')).body.items;
    await app.post(`/api/ops/messages/${skipped.id}/replay`);
    expect((await messages.settled(skipped.id)).attempts).toHaveLength(2);
    expect((await app.get(`/api/ops/messages/${skipped.id}/payload`)).body.data.OutboundDelivery).toBe('80000001');
  });

  test('events that come again, among new ones and twice in one request, are each taken once', async () => {
    const [known, fresh] = [Array.from({ length: 20 }, ofNoConcern), Array.from({ length: 20 }, ofNoConcern)];
    await messages.post(known);
    const { items } = (await app.post('/api/deliveries/events', [...known, ...fresh, fresh[0]])).body;
    expect(items.map(({ duplicate }) => duplicate)).toEqual([
      ...known.map(() => true),
      ...fresh.map(() => false),
      true,
    ]);
  });

  test('an event that is sent, and an order', async () => {
    let serial = 0;
    expect((await costOf(async () => finished((await create(1)).ids[0]))).requests).toBeLessThanOrEqual(17);
    expect(
      (
        await costOf(async () =>
          finished((await app.post('/api/orders', numbered(`C${++serial}`, `C${serial}`))).body.id),
        )
      ).requests,
    ).toBeLessThanOrEqual(19);
  });
});
