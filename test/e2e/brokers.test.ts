import { randomUUID } from 'node:crypto';
import { TableClient } from '@azure/data-tables';
import { afterAll, describe, expect, test } from 'vitest';
import { serviceBusQueues } from '../../src/platform/queues/service-bus.ts';
import { storageQueues } from '../../src/platform/queues/storage-queues.ts';
import { FLOW_NAMES } from '../support/app.ts';
import { deliveringApp } from '../support/delivering-app.ts';
import { event } from '../support/messages.ts';
import { startServiceBusPeer } from '../support/service-bus-peer.ts';
import { ledgerRowOf, noCredential, writesToLedger } from '../support/storage.ts';

const QUEUE = 'messages-delivery';

describe.each(['Storage Queues', 'Service Bus'])('the delivery flow on %s', async (broker) => {
  const bus = broker === 'Service Bus' && (await startServiceBusPeer(FLOW_NAMES.map((name) => `messages-${name}`)));
  afterAll(() => bus?.stop?.());
  const { app, storage, peers, messages, newDelivery } = await deliveringApp({
    ...(bus && { ServiceBus: bus.connectionString }),
    AzureFunctionsJobHost__extensions__queues__visibilityTimeout: '00:00:00',
  });
  const queues = bus
    ? serviceBusQueues({ ServiceBus: bus.connectionString }, noCredential)
    : storageQueues(storage.direct);
  afterAll(queues.close);
  const poison = await storage.direct.queue(`${QUEUE}-poison`);
  const deadLetterCount = async () =>
    bus
      ? bus.count(`${QUEUE}/$deadletterqueue`)
      : (await poison.getProperties().catch(() => ({}))).approximateMessagesCount;
  const send = (body) => queues.send(QUEUE, { body, id: randomUUID(), delaySeconds: 0 });
  const replay = async (id) => {
    expect((await app.post(`/api/ops/messages/${id}/replay`)).status).toBe(202);
    return messages.settled(id);
  };

  test('the broker is chosen by the settings', async () => {
    const { checks } = (await app.get('/api/ops/diagnostics')).body;
    expect(checks).toContainEqual({ name: `queue ${QUEUE}`, status: 'ok', detail: `It is there, on ${broker}.` });
  });

  test('retries, a replay and a group replay each get through duplicate detection', async () => {
    const id = await newDelivery();
    await peers.fault({ peer: 'warehouses/NORTH', status: 503, times: 1 });
    await peers.fault({ peer: 'warehouses/NORTH', status: 400, times: 2 });
    const dead = await messages.outcomeOf(event('Created', id));
    expect((await replay(dead.id)).status).toBe('dead');
    await app.post('/api/ops/replays', { code: 'WAREHOUSE_REFUSED' });
    const { attempts } = await messages.until(dead.id, 'done');
    expect(attempts.map(({ outcome }) => outcome)).toEqual(['retrying', 'dead', 'dead', 'done']);
    expect(await peers.received('NORTH', id)).toMatchObject([{ repeats: 0 }]);
  });

  test('a message that the broker itself dead-letters joins the dead letters, and is replayed', async () => {
    const id = await newDelivery();
    storage.fault = (request) =>
      writesToLedger(request) && request.body.includes('processing') ? 'refuse' : undefined;
    const messageId = await messages.post(event('Created', id));
    // While storage is away the worker gives way to recovery, and the broker dead-letters nothing.
    await expect.poll(app.output).toMatch(new RegExp(`left to recovery.*${messageId}`));
    storage.fault = undefined;

    // A damaged record makes the worker fail every time.
    const [name, partitionKey, rowKey] = ledgerRowOf(messageId);
    const table = TableClient.fromConnectionString(storage.connectionString, name, {
      allowInsecureConnection: true,
    });
    const setVersion = (version) => table.updateEntity({ partitionKey, rowKey, version });
    await setVersion(0);
    await send(messageId);
    await expect.poll(deadLetterCount).toBe(1);
    await setVersion(1);

    await app.runTimer('drainDeadLetters');
    expect(await deadLetterCount()).toBe(0);
    expect(await messages.get(messageId)).toMatchObject({
      status: 'dead',
      key: id,
      error: { code: 'BROKER_DEAD_LETTERED' },
    });
    expect((await replay(messageId)).status).toBe('done');
    expect(await peers.received('NORTH', id)).toMatchObject([{ repeats: 0 }]);
  });

  test('a body that names no message becomes a dead letter that keeps it', async () => {
    const stray = JSON.stringify(event('Created', await newDelivery()), null, 1);
    await Promise.all([stray, '12e3'].map(send));
    await expect.poll(deadLetterCount).toBe(2);
    await app.runTimer('drainDeadLetters');
    const letters = await app.all('/api/ops/messages?status=dead&code=QUEUE_MESSAGE_UNREADABLE');
    const payloads = await Promise.all(letters.map(({ id }) => app.get(`/api/ops/messages/${id}/payload`)));
    expect(payloads.map(({ text }) => text).sort()).toEqual(['12e3', stray]);
    expect((await replay(letters.find(({ key }) => key).id)).status).toBe('done');
  });
});
