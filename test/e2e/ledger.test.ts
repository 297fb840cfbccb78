import { afterEach, beforeEach, expect, test } from 'vitest';
import { startApp } from '../support/app.ts';
import { deliveringApp } from '../support/delivering-app.ts';
import { event, messagesOf } from '../support/messages.ts';
import { writesToLedger } from '../support/storage.ts';

const { storage, app, env, peers, messages, newDelivery } = await deliveringApp();
const inMinutes = (minutes) => new Date(Date.now() + minutes * 60_000);
const queue = await storage.direct.queue('messages-delivery');
const wake = (id) => queue.sendMessage(btoa(id));
const isSend = ({ service, method }) => service === 'Queue' && method === 'POST';

async function recoverAfter(minutes) {
  await app.setClock(inMinutes(minutes));
  await app.runTimer('recoverMessages');
}

const others = [];
async function anotherApp(more) {
  others.push(await startApp({ storage, env: { ...env, ...more } }));
  return others.at(-1);
}
beforeEach(() => app.setClock(new Date()));
afterEach(() => Promise.all(others.splice(0).map((other) => other.stop())));

test('a message whose queue message is lost is queued again, once it is late', async () => {
  const id = await newDelivery();
  storage.fault = (request) => (isSend(request) ? 'refuse' : undefined);
  const messageId = await messages.post(event('Created', id));
  storage.fault = undefined;
  expect((await storage.requestsDuring(() => recoverAfter(0))).filter(isSend)).toEqual([]);
  expect((await messages.get(messageId)).status).toBe('queued');
  await recoverAfter(2);
  expect((await messages.settled(messageId)).status).toBe('done');
  expect(await peers.received('NORTH', id)).toHaveLength(1);
});

test('what the ledger cannot take gets no 202, and is taken when it is sent again', async () => {
  const body = event('Created', await newDelivery());
  storage.fault = (request) => (writesToLedger(request) ? 'refuse' : undefined);
  expect((await app.post('/api/deliveries/events', body)).status).toBe(503);
  storage.fault = undefined;
  const message = await messages.outcomeOf(body);
  expect(await app.all(`/api/ops/messages?key=00${message.key}`)).toEqual([{ ...message, status: 'done' }]);
});

test('a queue message delivered many times, to two instances, does its work once', async () => {
  await anotherApp();
  const id = await newDelivery();
  await peers.fault({ peer: 'warehouses/NORTH', delayMs: 1500 });
  const messageId = await messages.post(event('Created', id));
  for (let copy = 0; copy < 40; copy++) await wake(messageId);
  expect((await messages.settled(messageId)).attempts).toHaveLength(1);
  await wake(messageId);
  await expect.poll(async () => (await queue.getProperties()).approximateMessagesCount).toBe(0);
  expect(await peers.received('NORTH', id)).toMatchObject([{ repeats: 0 }]);
});

test('a worker that dies holding a lease keeps it until it runs out; then another finishes, and nothing is doubled', async () => {
  const doomed = await anotherApp();
  const id = await newDelivery();
  await peers.fault({ peer: 'warehouses/NORTH', delayMs: 600_000, afterWork: true, times: 1 });
  // Until the kill, only the doomed instance can reach the queue.
  app.pause();
  const messageId = await messagesOf(doomed).post(event('Created', id));
  await expect.poll(() => peers.received('NORTH', id)).toHaveLength(1);
  await doomed.stop('SIGKILL');
  app.resume();

  await recoverAfter(2);
  expect(await messages.get(messageId)).toMatchObject({ status: 'processing', attempts: [] });
  await recoverAfter(4);
  expect((await messages.settled(messageId)).attempts).toMatchObject([
    { error: { code: 'WORKER_LOST' } },
    { outcome: 'done' },
  ]);
  expect(await peers.received('NORTH', id)).toMatchObject([{ repeats: 1 }]);
  expect(await app.all(`/api/deliveries/transmissions?docId=${id}`)).toHaveLength(1);
});

test('a worker that stalls past its lease sends nothing when it comes back with an older state', async () => {
  const id = await newDelivery({ DeliveryVersion: '1' });
  let release;
  const reached = new Promise((resolve) => {
    storage.fault = ({ url }) => {
      if (!url.includes('/transmissions(')) return undefined;
      storage.fault = undefined;
      resolve();
      return new Promise((go) => {
        release = go;
      });
    };
  });
  const messageId = await messages.post(event('Created', id));
  await reached;
  await peers.putDelivery(id, { DeliveryVersion: '2' });
  await recoverAfter(4);
  await messages.settled(messageId);
  release();
  await expect.poll(app.output).toMatch(new RegExp(`"lease lost".*${messageId}`));
  expect(await peers.received('NORTH', id)).toMatchObject([
    { repeats: 0, event: { data: { delivery: { header: { deliveryVersion: '2' } } } } },
  ]);
});

test('a message that was sent but could not be marked done is not sent again', async () => {
  const id = await newDelivery();
  let refused = 0;
  storage.fault = (request) =>
    writesToLedger(request) && request.body.includes('Sent to') && ++refused ? 'refuse' : undefined;
  const messageId = await messages.post(event('Created', id));
  await expect.poll(() => refused).toBe(3);
  storage.fault = undefined;
  await recoverAfter(4);
  expect((await messages.settled(messageId)).status).toBe('done');
  expect(await peers.received('NORTH', id)).toMatchObject([{ repeats: 0 }]);
});

test('outside the local runtime, nothing is posted to loopback', async () => {
  const deployed = messagesOf(await anotherApp({ AZURE_FUNCTIONS_ENVIRONMENT: 'Production' }));
  app.pause();
  const message = await deployed.outcomeOf(event('Created', await newDelivery())).finally(app.resume);
  expect(message.error.code).toBe('WAREHOUSE_URL_REFUSED');
});

test('finished messages go after the retention period, with their payloads; dead ones stay', async () => {
  const done = await messages.outcomeOf(event('Created', await newDelivery(), { Large: 'x'.repeat(20_000) }));
  await messages.outcomeOf(event('GIStatusChanged', '1'));
  await messages.outcomeOf('not an event');
  const all = await app.all('/api/ops/messages?limit=3');
  expect(all.map(({ receivedAt }) => receivedAt)).toEqual(
    all
      .map(({ receivedAt }) => receivedAt)
      .sort()
      .reverse(),
  );

  await app.setClock(inMinutes(89 * 24 * 60));
  await app.runTimer('purgeMessages');
  expect(await app.all('/api/ops/messages')).toEqual(all);
  await app.setClock(inMinutes(91 * 24 * 60));
  const requests = await storage.requestsDuring(() => app.runTimer('purgeMessages'));
  expect(await app.all('/api/ops/messages')).toEqual(all.filter(({ status }) => status === 'dead'));
  expect(requests).toContainEqual(
    expect.objectContaining({ service: 'Blob', method: 'DELETE', url: expect.stringContaining(done.id) }),
  );
  expect((await messages.get(done.id)).code).toBe('MESSAGE_NOT_FOUND');
});
