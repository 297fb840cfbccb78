import { randomUUID } from 'node:crypto';
import { poll } from '../../src/cli/waiting.ts';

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
      const message = await poll(
        () => messages.get(id),
        ({ status }) => statuses.includes(status),
        60,
      );
      if (!statuses.includes(message.status)) throw new Error(`Still not ${statuses}: ${JSON.stringify(message)}`);
      return message;
    },
    settled: (id) => messages.until(id, 'done', 'skipped', 'dead'),
    outcomeOf: async (body, headers) => messages.settled(await messages.post(body, headers)),
  };
  return messages;
}
