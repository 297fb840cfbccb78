import fc from 'fast-check';
import { expect, test } from 'vitest';
import { quoteFor, running } from '../support/quotes.ts';
import { conditionsIn, sendingApp } from '../support/sap-prices.ts';

const { app, peers, quotes, newCustomer, settled } = await sendingApp();
const PRODUCTS = ['P1', 'P2'];
const dateOf = (day) => new Date(Date.UTC(2027, 1, 1 + day)).toISOString().slice(0, 10);

const lines = fc.uniqueArray(
  fc.record({ product: fc.constantFrom(...PRODUCTS), price: fc.constantFrom('10', '11', '11.125') }),
  {
    selector: ({ product }) => product,
    minLength: 1,
  },
);
const activate = fc.record({
  move: fc.constant('activate'),
  lines,
  startsIn: fc.integer({ min: -2, max: 8 }),
  days: fc.integer({ min: 2, max: 12 }),
  isSent: fc.nat(3),
});
const onEarlier = fc.record({ move: fc.constantFrom('send', 'cancel'), which: fc.nat() });
const fault = fc.record({
  move: fc.constant('fault'),
  method: fc.constantFrom('POST', 'POST', 'PATCH', 'GET'),
  kind: fc.constantFrom(
    { drop: true, afterWork: true },
    { status: 502, afterWork: true },
    { status: 503 },
    { drop: true },
  ),
});
const steps = fc.array(
  fc.oneof(activate, activate, onEarlier, onEarlier, fault, fault, fc.constant({ move: 'wait' })),
  { minLength: 20, maxLength: 20 },
);

/** The rule as the business states it, over the quotes in the order of their activation. */
function priceOn(activated, product, day) {
  const lineOf = (quote) => quote.lines.find((line) => line.product === product);
  const last = activated.findLast(
    (quote) => quote.isSent && lineOf(quote) && quote.from <= day && !(quote.cancelledOn < quote.from),
  );
  return last && day <= last.until && !(day > last.cancelledOn) ? [Number(lineOf(last).price)] : [];
}

test('after random activations, cancellations, sends and lost answers, SAP has the price in force on every day, once', async () => {
  let daysWithPrice = 0;
  await fc.assert(
    fc.asyncProperty(steps, async (sequence) => {
      const customer = await newCustomer();
      const activated = [];
      let today = 0;
      await app.setClock(`${dateOf(today)}T12:00:00Z`);
      // Sends are not waited for, so that they meet each other and the cancellations.
      const send = async (quote) => {
        expect((await quotes.act(quote.id, 'send-to-sap')).status).toBe(202);
        quote.isSent = true;
      };
      const allSettled = async () => {
        for (const { id } of activated.filter(({ isSent }) => isSent))
          expect(await settled(id)).toMatchObject({ status: 'sent' });
      };
      for (const step of sequence) {
        const earlier = activated[step.which % activated.length];
        if (step.move === 'fault') await peers.fault({ peer: 's4', method: step.method, times: 1, ...step.kind });
        else if (step.move === 'wait') {
          await allSettled();
          today += 2;
          await app.setClock(`${dateOf(today)}T12:00:00Z`);
        } else if (step.move === 'activate') {
          const from = today + step.startsIn;
          const quote = { id: `${customer}-${activated.length}`, lines: step.lines, from, until: from + step.days };
          await quotes.activated(
            quote.id,
            running(dateOf(from), dateOf(quote.until), quoteFor(customer, ...step.lines)),
          );
          activated.push(quote);
          if (step.isSent) await send(quote);
        } else if (earlier && step.move === 'send') await send(earlier);
        else if (earlier && (await quotes.act(earlier.id, 'cancel', undefined, { comment: 'Lost' })).status === 200)
          earlier.cancelledOn ??= today;
      }
      await allSettled();
      await peers.heal();

      const inSap = (await conditionsIn(peers)).filter(({ Customer }) => Customer === customer);
      for (const product of PRODUCTS) {
        const days = Array.from({ length: today + 25 }, (_, at) => at - 3);
        const held = days.map((day) =>
          inSap
            .filter(({ Material, from, until }) => Material === product && from <= dateOf(day) && dateOf(day) <= until)
            .map((each) => each.ConditionRateValue / each.ConditionQuantity),
        );
        expect(held).toEqual(days.map((day) => priceOn(activated, product, day)));
        daysWithPrice += held.flat().length;
      }
    }),
    { numRuns: 8, endOnFailure: true },
  );
  expect(daysWithPrice).toBeGreaterThan(100);
});
