import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ServiceBusClient } from '@azure/service-bus';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { pollQueue } from '../../src/local/host/queue-triggers.ts';
import { receiveFromServiceBus } from '../../src/local/host/service-bus-triggers.ts';
import { serviceBusQueues } from '../../src/platform/queues/service-bus.ts';
import { storageQueues } from '../../src/platform/queues/storage-queues.ts';
import { startServiceBusPeer } from '../support/service-bus-peer.ts';
import { noCredential, startStorage } from '../support/storage.ts';

// With QTS_TEST_SERVICE_BUS set, the Service Bus half runs against that namespace. docs/messages.md says what it needs.
const QUEUE = 'qts-contract';
const MOST_DELIVERIES = 3;
const LOCK_MS = 5000;

async function onStorageQueues() {
  const storage = await startStorage();
  const options = {
    batchSize: 16,
    newBatchThreshold: 8,
    maxDequeueCount: MOST_DELIVERIES,
    maxPollingInterval: 0.1,
    visibilityTimeout: 0,
  };
  return {
    queues: storageQueues(storage.direct),
    host: (hosted, signal) => pollQueue(hosted, storage.directConnectionString, options, signal),
    sendBytes: async (bytes) => (await storage.direct.queue(QUEUE)).sendMessage(bytes.toString('base64')),
    stop: storage.stop,
  };
}

async function onServiceBus() {
  const given = process.env.QTS_TEST_SERVICE_BUS;
  const peer = given
    ? undefined
    : await startServiceBusPeer([QUEUE], { maxDeliveryCount: MOST_DELIVERIES, lockMs: LOCK_MS });
  const ServiceBus = given ?? peer.connectionString;
  const client = new ServiceBusClient(ServiceBus);
  const options = { maxConcurrentCalls: 16, maxAutoLockRenewalDuration: 60 };
  return {
    client,
    queues: serviceBusQueues({ ServiceBus }, noCredential),
    host: (hosted, signal) => receiveFromServiceBus(hosted, ServiceBus, options, signal),
    sendBytes: (body) => client.createSender(QUEUE).sendMessages({ body, messageId: randomUUID() }),
    async stop() {
      await client.close();
      peer?.stop();
    },
  };
}

/** Gives a suite its broker, and a function on the local host that notes each delivery. */
function using(open) {
  const stops = [];
  const suite = {
    send: (body, more) => suite.queues.send(QUEUE, { body, id: randomUUID(), delaySeconds: 0, ...more }),
    listen(work = async () => {}) {
      const deliveries = [];
      const stopping = new AbortController();
      const invoke = (input, { DequeueCount, DeliveryCount }) => {
        deliveries.push({ body: input.string, count: Number((DequeueCount ?? DeliveryCount).json), at: Date.now() });
        return work(deliveries.at(-1));
      };
      const stopped = suite.host({ trigger: { queueName: QUEUE }, invoke }, stopping.signal);
      stops.push(() => Promise.all([stopping.abort(), stopped]));
      return deliveries;
    },
    async drain() {
      const letters = [];
      await suite.queues.drain(QUEUE, async (letter) => void letters.push(letter));
      return letters;
    },
    /** Whatever was still to be delivered would come before this. */
    async settle(deliveries) {
      await suite.send('last', { delaySeconds: 1 });
      await expect.poll(() => deliveries.at(-1)?.body).toBe('last');
      return deliveries.slice(0, -1);
    },
  };
  beforeAll(async () => {
    Object.assign(suite, await open());
    await suite.queues.check(QUEUE);
  });
  afterEach(() => sleep(200).then(() => Promise.all(stops.splice(0).map((stop) => stop()))));
  afterAll(() => suite.queues.close().then(suite.stop));
  return suite;
}

describe.each([
  ['Storage Queues', onStorageQueues],
  ['Service Bus', onServiceBus],
])('%s', (_name, open) => {
  const broker = using(open);

  test('each message is delivered once, as it was sent, even with the same body twice', async () => {
    const bodies = ['delivery-1', 'delivery-1', '"quoted"', '007', 'Grüße <&> 株'];
    const deliveries = broker.listen();
    await Promise.all(bodies.map((body) => broker.send(body)));
    expect((await broker.settle(deliveries)).map(({ body }) => body).sort()).toEqual(bodies.sort());
    expect(await broker.drain()).toEqual([]);
  });

  test('a delayed message does not come early, and does not hold up others', async () => {
    const deliveries = broker.listen();
    const sentAt = Date.now();
    await broker.send('later', { delaySeconds: 3 });
    await broker.send('now');
    await expect.poll(() => deliveries.map(({ body }) => body)).toEqual(['now', 'later']);
    // Storage Queues keep time in whole seconds; a worker that is woken a little early waits.
    expect(deliveries[1].at - sentAt).toBeGreaterThan(2000);
  });

  test('a message whose function throws comes again, counted', async () => {
    const deliveries = broker.listen(async ({ body, count }) => {
      if (body === 'flaky' && count === 1) throw new Error('Not now');
    });
    await broker.send('flaky');
    expect((await broker.settle(deliveries)).map(({ count }) => count)).toEqual([1, 2]);
  });

  test('one that always fails is dead-lettered, drained byte for byte, and kept if taking it fails', async () => {
    const deliveries = broker.listen(() => Promise.reject(new Error('Never')));
    const [kept, refused] = [Buffer.from([0xff, 0, 0x7b]), Buffer.from('refused')];
    await Promise.all([kept, refused].map(broker.sendBytes));
    await expect.poll(() => deliveries).toHaveLength(2 * MOST_DELIVERIES);
    await sleep(500);

    const taken = [];
    const take = async (letter) => {
      if (refused.equals(letter.body)) throw new Error('Storage is down');
      taken.push(letter);
    };
    await expect(broker.queues.drain(QUEUE, take)).rejects.toThrow('Storage is down');
    expect(taken).toEqual([{ id: expect.stringMatching(/./), body: kept, reason: expect.stringMatching(/deliver/i) }]);
    await expect.poll(broker.drain, { interval: 500 }).toMatchObject([{ body: refused }]);
    expect(deliveries).toHaveLength(2 * MOST_DELIVERIES);
  });
});

describe('Service Bus alone', () => {
  const broker = using(onServiceBus);

  test('drops a repeated id in silence, which is why each send has a new one', async () => {
    const deliveries = broker.listen();
    const id = randomUUID();
    await broker.send('first', { id });
    await broker.send('second', { id });
    expect(await broker.settle(deliveries)).toMatchObject([{ body: 'first' }]);
  });

  test('a lock that runs out gives the message to another, and the host renews its own', async () => {
    await broker.send('slow');
    const receiver = broker.client.createReceiver(QUEUE, { maxAutoLockRenewalDurationInMs: 0 });
    const [held] = await receiver.receiveMessages(1);
    const finished = [];
    const deliveries = broker.listen(({ body }) =>
      sleep(body === 'slow' ? LOCK_MS + 500 : 0).then(() => finished.push(body)),
    );
    await expect.poll(() => finished).toEqual(['slow']);
    await expect(receiver.completeMessage(held)).rejects.toMatchObject({ code: 'MessageLockLost' });
    expect(await broker.settle(deliveries)).toMatchObject([{ body: 'slow', count: 2 }]);
  });

  test('a queue that does not exist fails its check', async () => {
    await expect(broker.queues.check('qts-absent')).rejects.toMatchObject({ code: 'MessagingEntityNotFound' });
  });
});
