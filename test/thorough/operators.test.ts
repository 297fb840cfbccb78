import { expect, test } from 'vitest';
import { replaySchema } from '../../src/messages/group-replay.ts';
import { deliveringApp } from '../support/delivering-app.ts';
import { event } from '../support/messages.ts';
import { qtsFor } from '../support/qts.ts';

const { app, storage, peers, messages, newDelivery } = await deliveringApp({ RETRY_MAX_ATTEMPTS: '1' });
const [ada, ben] = ['ops.one@example.com', 'ops.two@example.com'].map((user) => app.as(user, ['ops']));
const summary = async () => (await ada.get('/api/ops/summary')).body.flows.find(({ flow }) => flow === 'delivery');
const pathOf = ({ id }, action) => `/api/ops/messages/${id}/${action}`;

async function deadLetters(count, status = 503) {
  await peers.fault({ peer: 'warehouses/NORTH', status });
  const deliveries = await Promise.all(Array.from({ length: count }, () => newDelivery()));
  const ids = await messages.post(deliveries.map((id) => event('Created', id)));
  const letters = [];
  for (const id of ids) letters.push(await messages.until(id, 'dead'));
  await peers.heal();
  return letters;
}

test('an outage shows as one group, which one command replays at the asked rate, each arriving once', async () => {
  const letters = await deadLetters(30);
  const [other] = await deadLetters(1, 400);
  expect(await summary()).toMatchObject({
    counts: { dead: 31, done: 0, queued: 0 },
    oldestWaitingSeconds: null,
    deadLetters: [
      { code: 'WAREHOUSE_UNAVAILABLE', count: 30, example: { message: expect.stringContaining('answered 503') } },
      { code: 'WAREHOUSE_REFUSED', count: 1 },
    ],
  });

  const qts = qtsFor(app.url, { QTS_TOKEN: await app.token('ops.one@example.com', ['ops']) });
  const group = ['messages', 'replay', '--flow', 'delivery', '--code', 'WAREHOUSE_UNAVAILABLE'];
  expect((await qts(...group, '--dry-run')).stdout).toBe('30 messages would be replayed.\n');
  const { code, stdout } = await qts(...group, '--per-second', '6', '--comment', 'Back up', '--json');
  expect(code).toBe(0);
  const replay = replaySchema.parse(JSON.parse(stdout));
  expect(replay).toMatchObject({ total: 30, replayed: 30, refused: 0, by: 'ops.one@example.com' });
  expect(replay.items.map(({ outcome, status }) => [outcome, status])).toEqual(Array(30).fill(['replayed', 'done']));

  const actions = (await Promise.all(letters.map(({ id }) => messages.get(id)))).flatMap((message) => message.actions);
  expect(actions).toMatchObject(
    Array(30).fill({ action: 'replay', by: 'ops.one@example.com', comment: 'Back up', group: replay.id }),
  );
  const times = actions.map(({ at }) => Date.parse(at));
  // At 6 a second, 30 take 4.8 seconds or more; the rest allows for a first one that storage held up.
  expect(Math.max(...times) - Math.min(...times)).toBeGreaterThan(4000);
  const received = await peers.received('NORTH');
  expect(received.map(({ event, repeats }) => [event.subject, repeats]).sort()).toEqual(
    letters.map(({ key }) => [key, 0]).sort(),
  );
  await expect
    .poll(summary)
    .toMatchObject({ counts: { dead: 1, done: 30 }, deadLetters: [{ example: { id: other.id } }] });
});

test('of two operators replaying at once, one wins and the other is told who', async () => {
  const [letter] = await deadLetters(1);
  // Neither may write until both have read.
  const held = [];
  storage.fault = ({ method, url }) => {
    if (method !== 'PUT' || !url.includes(letter.id) || held.length === 2) return undefined;
    return new Promise((go) => {
      if (held.push(go) === 2) for (const release of held) release();
    });
  };
  const answers = await Promise.all([ada, ben].map((operator) => operator.post(pathOf(letter, 'replay'))));
  const [won, lost] = answers.sort((one, other) => one.status - other.status);
  expect([won.status, lost.status]).toEqual([202, 409]);
  expect(lost.body.detail).toContain(`after a replay by ${won.body.actions[0].by}`);
  expect(await messages.until(letter.id, 'done')).toMatchObject({ actions: { length: 1 }, attempts: { length: 2 } });
  expect((await ada.post(pathOf(letter, 'replay'))).body).toMatchObject({
    code: 'ACTION_NOT_ALLOWED',
    messageStatus: 'done',
  });
});

test('a corrected payload is run and found by its key, and the original is kept byte for byte', async () => {
  const original = Buffer.from('\xff{"type": <script>', 'latin1');
  const letter = await messages.outcomeOf(original, { 'content-type': 'text/html' });
  const id = await newDelivery();
  const corrected = event('Created', id);
  await ben.post(`${pathOf(letter, 'replay')}?comment=Retyped`, corrected);
  await messages.until(letter.id, 'done');
  expect(await ada.all(`/api/ops/messages?key=${id}`)).toMatchObject([
    { id: letter.id, actions: [{ by: 'ops.two@example.com', corrected: true, comment: 'Retyped' }] },
  ]);
  const payload = await ada.get(pathOf(letter, 'payload'));
  expect([payload.bytes, payload.headers.get('content-type')]).toEqual([original, 'application/octet-stream']);
  expect(JSON.parse((await ada.get(pathOf(letter, 'payload?version=latest'))).text)).toEqual(corrected);
});

test('a discard needs a comment, leaves the dead letters, and can be undone by a replay', async () => {
  const [letter] = await deadLetters(1);
  const { counts } = await summary();
  expect((await ada.post(pathOf(letter, 'discard'))).body.errors).toMatchObject([{ path: 'comment' }]);
  await app
    .as('desk', ['ops', 'act-as'])
    .post(pathOf(letter, 'discard'), { comment: 'By hand' }, { 'x-acting-user': 'ops.three@example.com' });
  expect((await summary()).counts).toMatchObject({ dead: counts.dead - 1, discarded: 1 });
  expect((await ada.post('/api/ops/replays?dryRun=true', { code: 'WAREHOUSE_UNAVAILABLE' })).body.total).toBe(0);
  await ben.post(pathOf(letter, 'replay'), {});
  expect((await messages.until(letter.id, 'done')).actions).toMatchObject([
    { action: 'discard', by: 'ops.three@example.com', via: 'desk', comment: 'By hand' },
    { action: 'replay', by: 'ops.two@example.com', corrected: false },
  ]);
  expect((await summary()).counts.discarded).toBe(0);
});

test("a skipped message is replayed with today's configuration", async () => {
  const skipped = await messages.outcomeOf(event('GIStatusChanged', await newDelivery()));
  await app.configure({ 'delivery-events': [{ shippingPoint: '0010', deliveryType: 'LF', event: 'GOODSISSUE' }] });
  await ada.post(pathOf(skipped, 'replay'));
  expect(await messages.settled(skipped.id)).toMatchObject({ status: 'done', reason: null });
});

test('a group replay that is cut short goes on, replays nothing twice, and tells what it refused', async () => {
  const letters = await deadLetters(4);
  const done = await messages.outcomeOf(event('Created', await newDelivery()));
  // They die again, so a second replay of one would succeed and show.
  await peers.fault({ peer: 'warehouses/NORTH', status: 400 });
  storage.fault = ({ url }) => (url.includes(letters[2].id) ? 'refuse' : undefined);
  const ids = [...letters.map(({ id }) => id), done.id, 'no/such'];
  const { id } = (await ada.post('/api/ops/replays', { ids, perSecond: 20 })).body;
  await messages.until(id, 'dead');
  storage.fault = undefined;
  expect((await ada.get(`/api/ops/replays/${id}`)).body.status).toBe('stopped');
  await messages.until(letters[0].id, 'dead');

  await ada.post(pathOf({ id }, 'replay'));
  await messages.until(id, 'done');
  expect((await ada.get(`/api/ops/replays/${id}`)).body).toMatchObject({
    status: 'done',
    total: 6,
    replayed: 4,
    refused: 2,
  });
  const outcomes = (await ada.all(`/api/ops/replays/${id}?limit=4`)).map(({ outcome }) => outcome);
  expect(outcomes).toEqual([...Array(4).fill('replayed'), 'refused', 'refused']);
  for (const letter of letters) expect((await messages.settled(letter.id)).actions).toHaveLength(1);
});

test('a group replay leaves alone what has been discarded since, and stops when it is discarded itself', async () => {
  await deadLetters(3, 401);
  const { id } = (await ada.post('/api/ops/replays', { code: 'WAREHOUSE_UNAUTHORIZED', perSecond: 0.4 })).body;
  const [, second, third] = await ada.all(`/api/ops/replays/${id}`);
  await ben.post(pathOf(second, 'discard'), { comment: 'Keyed in by hand' });
  await expect.poll(async () => (await ada.get(`/api/ops/replays/${id}`)).body.replayed).toBe(1);
  expect((await ben.post(pathOf({ id }, 'discard'), { comment: 'Stop' })).status).toBe(200);
  await expect.poll(app.output).toMatch(new RegExp(`"lease lost".*${id}`));
  expect([(await messages.get(second.id)).status, (await messages.get(third.id)).status]).toEqual([
    'discarded',
    'dead',
  ]);
  expect((await ada.post(pathOf({ id }, 'replay'), { a: 1 })).status).toBe(400);
  expect((await ada.post('/api/ops/replays', { flow: 'deliveries' })).body.errors).toMatchObject([{ path: 'flow' }]);
});

test('a correction to another delivery is not taken by the warehouse for a repeat', async () => {
  const [wrong, right] = [await newDelivery(), await newDelivery()];
  await peers.fault({ peer: 'warehouses/NORTH', drop: true, afterWork: true, times: 1 });
  const letter = await messages.outcomeOf(event('Created', wrong));
  expect((await ada.post(pathOf(letter, 'replay'), { comment: 'Misplaced' })).body.detail).toMatch(
    /comment in the query/,
  );
  await ada.post(pathOf(letter, 'replay'), event('Created', right));
  await messages.until(letter.id, 'done');
  expect(await peers.received('NORTH', right)).toHaveLength(1);
});

test('after a Deleted event that was a mistake, a replay asks SAP and sends', async () => {
  const id = await newDelivery();
  await messages.outcomeOf(event('Deleted', id));
  const skipped = await messages.outcomeOf(event('Created', id));
  await ada.post('/api/ops/replays', { status: 'skipped', code: 'DELIVERY_DELETED' });
  expect((await messages.until(skipped.id, 'done')).attempts).toHaveLength(2);
});

test('duplicates that arrive together leave nothing behind for the summary to count', async () => {
  const twice = Array.from({ length: 8 }, () => event('PackgStatusChanged', '1')).flatMap((each) => [each, each]);
  for (const id of await messages.post(twice)) await messages.settled(id);
  expect((await ada.get('/api/ops/summary')).body.flows[0].counts.queued).toBe(0);
});

test('the summary tells the age of the oldest waiting message, and the last sweep', async () => {
  storage.fault = ({ service, method }) => (service === 'Queue' && method === 'POST' ? 'refuse' : undefined);
  await messages.post(event('Created', await newDelivery()));
  await app.setClock(new Date(Date.now() + 3_600_000));
  const sweep = (await ada.post('/api/ops/sweeps')).body;
  const { flows, lastSweep } = (await ada.get('/api/ops/summary')).body;
  expect(flows[0].counts.queued).toBe(1);
  expect(Math.round(flows[0].oldestWaitingSeconds / 600)).toBe(6);
  expect(lastSweep).toEqual(sweep);
});
