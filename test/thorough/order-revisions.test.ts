import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orderingApp } from '../support/ordering-app.ts';
import { DELETE, openItemsOf, revised } from '../support/orders.ts';

const { peers, messages, newNumber, send, inSap, setSender } = await orderingApp({ RETRY_MAX_ATTEMPTS: '30' });
await setSender({ applyChanges: true });

const line = fc.record({
  number: fc.integer({ min: 1, max: 4 }),
  quantity: fc.integer({ min: 1, max: 3 }),
  day: fc.constantFrom('2027-02-22', '2027-03-05'),
  isDeleted: fc.nat(3).map((one) => one === 0),
});
const lines = fc.uniqueArray(line, { selector: ({ number }) => number, minLength: 1 });
const revisions = fc.array(fc.record({ isWhole: fc.boolean(), lines }), { minLength: 2, maxLength: 5 });
const arrivals = fc.array(fc.record({ at: fc.nat(), pause: fc.nat(150) }), { minLength: 8, maxLength: 8 });
const lostAnswers = fc.array(
  fc.record({
    method: fc.constantFrom('POST', 'POST', 'PATCH'),
    kind: fc.constantFrom({ drop: true }, { status: 502 }),
    skip: fc.nat(1),
  }),
  { maxLength: 3 },
);

/** What the buyer means: each revision in its turn, where a whole order replaces all before it. */
function meant(documents) {
  const open = new Map();
  for (const { isWhole, lines: own } of documents) {
    if (isWhole) open.clear();
    for (const { number, quantity, day, isDeleted } of own) {
      if (isDeleted) open.delete(number);
      else open.set(number, `${number * 100 + quantity} ${day}`);
    }
  }
  return [...open.values()].sort();
}

test("a purchase order's documents, in any order, some twice and with lost answers, end as one sales order at the highest revision", () =>
  fc.assert(
    fc.asyncProperty(revisions, arrivals, lostAnswers, async ([first, ...rest], order, faults) => {
      const documents = [{ isWhole: true, lines: first.lines.map((each) => ({ ...each, isDeleted: false })) }, ...rest];
      const purchaseOrder = newNumber();
      const xml = documents.map(({ isWhole, lines: own }, revision) =>
        revised(
          isWhole ? 'OrderCreate' : 'OrderChange',
          purchaseOrder,
          revision,
          own.map(({ number, quantity, day, isDeleted }) => [
            number,
            number * 100 + quantity,
            day,
            isDeleted ? DELETE : '',
          ]),
        ),
      );
      await peers.heal();
      for (const { kind, ...fault } of faults)
        await peers.fault({ peer: 's4', times: 1, afterWork: true, ...fault, ...kind });

      const ids = new Set();
      const shuffled = order
        .map((each, index) => ({ ...each, document: xml[index % xml.length] }))
        .sort((one, other) => one.at - other.at);
      for (const { document, pause } of shuffled) ids.add(await sleep(pause).then(() => send(document)));
      const ended = await Promise.all([...ids].map(messages.settled));
      expect(ended.filter(({ status }) => status === 'dead')).toEqual([]);
      expect((await inSap(purchaseOrder)).map((each) => openItemsOf(each).sort())).toEqual([meant(documents)]);
    }),
    { numRuns: 30, endOnFailure: true },
  ));
