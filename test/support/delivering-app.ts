import { randomUUID } from 'node:crypto';
import { afterAll, beforeEach, expect } from 'vitest';
import { followSandbox } from '../../src/local/samples.ts';
import { startApp } from './app.ts';
import { startPeers } from './peers.ts';
import { startStorage } from './storage.ts';

export const event = (name, OutboundDelivery, data) => ({
  specversion: '1.0',
  id: randomUUID(),
  source: '/default/sap.s4.beh/test',
  type: `sap.s4.beh.outbounddelivery.v1.OutboundDelivery.${name}.v1`,
  data: { OutboundDelivery, DeliveryDocumentType: 'LF', ...data },
});

export function messagesOf(app) {
  const messages = {
    async post(body, headers) {
      const answer = await app.post('/api/deliveries/events', body, headers);
      if (answer.status !== 202) throw new Error(`Refused with ${answer.text}`);
      return Array.isArray(body) ? answer.body.items.map(({ id }) => id) : answer.body.items[0].id;
    },
    get: async (id) => (await app.get(`/api/ops/messages/${id}`)).body,
    async until(id, ...statuses) {
      await expect.poll(async () => (await messages.get(id)).status).toBeOneOf(statuses);
      return messages.get(id);
    },
    settled: (id) => messages.until(id, 'done', 'skipped', 'dead'),
    outcomeOf: async (body, headers) => messages.settled(await messages.post(body, headers)),
  };
  return messages;
}

/** For a whole test file: an app with the sample tables, its store, and the sandbox as its SAP and warehouses. */
export async function deliveringApp(more) {
  const [storage, peers] = await Promise.all([startStorage(), startPeers()]);
  const env = { ...peers.env, RETRY_BASE_SECONDS: '0.1', RETRY_MAX_ATTEMPTS: '4', PEER_TIMEOUT_SECONDS: '20', ...more };
  const app = await startApp({ storage, env, samples: true });
  await followSandbox(app.url, await app.token('samples'), new URL(peers.url).origin);
  beforeEach(async () => {
    storage.fault = undefined;
    await peers.heal();
  });
  afterAll(async () => {
    await app.stop();
    await Promise.all([storage.stop(), peers.stop()]);
  });
  let last = 81_000_000;
  const newNumber = () => String(++last);
  async function newDelivery(fields) {
    const id = newNumber();
    await peers.putDelivery(id, fields);
    return id;
  }
  return { storage, peers, env, app, messages: messagesOf(app), newNumber, newDelivery };
}
