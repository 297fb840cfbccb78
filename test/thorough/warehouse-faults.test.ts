import { expect, test } from 'vitest';
import { deliveringApp } from '../support/delivering-app.ts';
import { event } from '../support/messages.ts';

const { app, peers, messages, newDelivery } = await deliveringApp({ PEER_TIMEOUT_SECONDS: '10' });
const NORTH = 'warehouses/NORTH';
const callsFor = async (id) =>
  (await peers.requests(NORTH)).filter(({ idempotencyKey }) => idempotencyKey.startsWith(id));
const monitored = (docId) => app.all(`/api/deliveries/transmissions?docId=${docId}`);
const outcomes = ({ attempts }) => attempts.map(({ outcome, error }) => error?.code ?? outcome);

test('500, and then a dropped connection after the work: tried again with one key, and taken once', async () => {
  const id = await newDelivery();
  await peers.fault({ peer: NORTH, status: 500, times: 1 });
  await peers.fault({ peer: NORTH, drop: true, afterWork: true, times: 1 });
  const message = await messages.outcomeOf(event('Created', id));
  expect(outcomes(message)).toEqual(['WAREHOUSE_UNAVAILABLE', 'WAREHOUSE_UNREACHABLE', 'done']);
  const keys = (await callsFor(message.id)).map(({ idempotencyKey }) => idempotencyKey);
  expect(keys).toEqual([keys[0], keys[0], keys[0]]);
  expect(await peers.received('NORTH', id)).toMatchObject([{ repeats: 1 }]);
  expect(await monitored(id)).toHaveLength(1);
});

test('429 is not tried again before its Retry-After', async () => {
  await peers.fault({ peer: NORTH, status: 429, headers: { 'Retry-After': '3' }, times: 1 });
  const message = await messages.outcomeOf(event('Created', await newDelivery()));
  const [first, second] = (await callsFor(message.id)).map(({ at }) => Date.parse(at));
  expect(message.status).toBe('done');
  expect(second - first).toBeGreaterThanOrEqual(3000);
});

test.each([
  [{ status: 400, body: 'Material P1 is not stocked here' }, 1, /answered 400: "Material P1 is not stocked here"/],
  [{ status: 307, headers: { Location: 'SOUTH' } }, 1, /Redirects are not followed/],
  [{ status: 503, body: 'Stocktaking' }, 4, /answered 503: "Stocktaking"/],
])(
  "%j is a dead letter after %i attempts, in the warehouse's words, with no monitoring row",
  async (fault, count, words) => {
    const id = await newDelivery();
    await peers.fault({ peer: NORTH, ...fault });
    const message = await messages.outcomeOf(event('Created', id));
    expect(message).toMatchObject({
      status: 'dead',
      attempts: { length: count },
      error: { message: expect.stringMatching(words) },
    });
    expect([await monitored(id), await peers.received('SOUTH', id)]).toEqual([[], []]);
  },
);

test.each([
  [undefined, { code: 'MAPPING_MISSING', missingRows: [{ table: 'warehouses', key: { id: 'NEW' } }] }],
  [
    'WAREHOUSE_SECRET_NEW',
    { code: 'WAREHOUSE_SECRET_MISSING', message: expect.stringContaining('WAREHOUSE_SECRET_NEW') },
  ],
])('a warehouse whose row or secret (%s) is missing is a dead letter that names it', async (secretName, error) => {
  await app.configure({
    'warehouse-assignments': [
      { orgType: 'VSTEL', orgValue: '0050', docType: 'DELIVERY', warehouse: 'NEW', active: 'X' },
    ],
    'delivery-events': [{ shippingPoint: '0050', deliveryType: 'LF', event: 'CREATED' }],
    warehouses: secretName ? [{ id: 'NEW', name: 'New', url: `${peers.url}/warehouses/NEW`, secretName }] : [],
  });
  const message = await messages.outcomeOf(event('Created', await newDelivery({ ShippingPoint: '0050' })));
  expect(message).toMatchObject({ status: 'dead', error });
});

test("after a gateway's time-out, the delivery's next event waits until that one is taken", async () => {
  const delivery = await newDelivery();
  await peers.fault({ peer: 'warehouses/NORTH', times: 1, status: 504, headers: { 'Retry-After': '2' } });
  const first = await messages.post(event('Created', delivery));
  await messages.until(first, 'retrying');
  await messages.outcomeOf(event('Changed', delivery));
  expect((await peers.received('NORTH', delivery)).map((each) => each.event.data.event)).toEqual([
    'CREATED',
    'CHANGED',
  ]);
});

test('a warehouse that does not answer holds only a few workers, and another keeps receiving', async () => {
  const before = (await peers.requests(NORTH)).length;
  await peers.fault({ peer: NORTH, delayMs: 600_000 });
  // More than the host has workers.
  const stuck = await Promise.all(Array.from({ length: 40 }, () => newDelivery()));
  const ids = await messages.post(stuck.map((id) => event('Created', id)));
  const other = await messages.outcomeOf(event('Created', await newDelivery({ ShippingPoint: '0020' })));
  expect(other.status).toBe('done');

  const timedOut = () => app.all('/api/ops/messages?code=WAREHOUSE_TIMEOUT');
  await expect.poll(timedOut, { interval: 500 }).not.toEqual([]);
  const [first] = (await timedOut()).map(({ attempts }) => attempts[0].at).sort();
  expect(other.finishedAt < first).toBe(true);
  const hanging = (await peers.requests(NORTH)).slice(before).filter(({ at }) => at < other.finishedAt);
  expect(hanging).toHaveLength(8);
  const waiting = await Promise.all(ids.map(messages.get));
  expect(waiting.filter(({ attempts }) => attempts.length === 0).length).toBeGreaterThan(20);
});
