import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onlyFlows } from '../support/app.ts';
import { deliveringApp } from '../support/delivering-app.ts';
import { event } from '../support/messages.ts';

const { app, peers, messages, newNumber } = await deliveringApp(onlyFlows('delivery', 'reconciliation'));
await app.configure({ 'delivery-events': [{ shippingPoint: '0020', deliveryType: 'LF', event: 'DELETED' }] });
for (const { DeliveryDocument } of await peers.call('GET', '/s4/deliveries'))
  await peers.call('DELETE', `/s4/deliveries/${DeliveryDocument}`);
const SERVED_BY = { '0010': 'NORTH', '0020': 'SOUTH' };

const step = fc.record({
  which: fc.nat(2),
  deed: fc.constantFrom('0010', '0010', '0020', '0020', '0099', 'change', 'change', 'delete'),
  fate: fc.constantFrom('prompt', 'awaited', 'awaited', 'late', 'doubled', 'lost'),
  losesAnswer: fc.constantFrom(null, null, null, null, 'NORTH', 'SOUTH'),
});

/** What a warehouse believes, from all that it has taken. It refuses a change to what it lacks, and a second creation. */
function pictureFrom(received, numbers) {
  const picture = {};
  for (const { docId, event: word, delivery } of received
    .map((each) => each.event.data)
    .filter(({ docId }) => numbers.includes(docId))) {
    if (word !== 'DELETED') expect([docId, word]).toEqual([docId, docId in picture ? 'CHANGED' : 'CREATED']);
    if (word === 'DELETED') delete picture[docId];
    else picture[docId] = delivery.header.headerGrossWeight;
  }
  return picture;
}

async function quiet() {
  const open = async () =>
    (await app.get('/api/ops/summary')).body.flows.reduce(
      (sum, { counts }) => sum + counts.queued + counts.processing + counts.retrying,
      0,
    );
  await expect.poll(async () => (await open()) + (await open())).toBe(0);
}

test('after a reconciliation each warehouse holds exactly its own open deliveries, in their last state', () =>
  fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 14 }), async (steps) => {
      const numbers = [newNumber(), newNumber(), newNumber()];
      const [inSap, late] = [new Map(), []];
      for (const [at, { which, deed, fate, losesAnswer }] of steps.entries()) {
        const [number, before] = [numbers[which], inSap.get(numbers[which])];
        if (before === null || (!before && deed === 'delete')) continue;
        const after =
          deed === 'delete'
            ? null
            : {
                ShippingPoint: deed === 'change' ? (before?.ShippingPoint ?? '0010') : deed,
                HeaderGrossWeight: String(at + 1),
              };
        inSap.set(number, after);
        await (after ? peers.putDelivery(number, after) : peers.call('DELETE', `/s4/deliveries/${number}`));
        if (losesAnswer)
          await peers.fault({ peer: `warehouses/${losesAnswer}`, times: 1, afterWork: true, status: 502 });
        const raised = () => event(after ? (before ? 'Changed' : 'Created') : 'Deleted', number);
        if (fate === 'late' || fate === 'doubled') late.unshift(raised());
        if (fate === 'awaited') await messages.outcomeOf(raised());
        else if (fate === 'prompt' || fate === 'doubled') await messages.post(raised());
      }
      if (late.length > 0) await messages.post(late);
      await quiet();
      await peers.heal();
      await messages.settled((await app.post('/api/deliveries/reconciliations')).body.id);
      await quiet();

      for (const warehouse of Object.values(SERVED_BY)) {
        const own = [...inSap].filter(([, delivery]) => SERVED_BY[delivery?.ShippingPoint] === warehouse);
        expect(pictureFrom(await peers.received(warehouse), numbers)).toEqual(
          Object.fromEntries(own.map(([number, { HeaderGrossWeight }]) => [number, HeaderGrossWeight])),
        );
      }
      for (const number of numbers) await peers.call('DELETE', `/s4/deliveries/${number}`);
    }),
    { numRuns: 20, endOnFailure: true },
  ));
