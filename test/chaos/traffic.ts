import { setTimeout as sleep } from 'node:timers/promises';
import { HEADER } from '../support/batches.ts';
import { event } from '../support/messages.ts';
import { numbered } from '../support/orders.ts';
import { quoteFor } from '../support/quotes.ts';
import { ACCOUNTS, PRODUCTS } from './world.ts';

export const FIRST_DAYS = ['2027-01-01', '2027-04-01', '2027-08-01'];

/** Callers as they are: they try again a few times, on either instance, and then give up. */
export function trafficIn({ apps, peers }, random) {
  /** What was answered 2xx. */
  const promised = { deliveries: [], orders: [], uploads: [], activations: [] };
  const sent = { quotes: [], serverErrors: [] };
  const versions = new Map();
  let serial = 0;

  async function call(request) {
    for (let tries = 0; tries < 4; tries++) {
      const answer = await request(random.pick(apps)).catch(() => undefined);
      if (answer?.status === 500) sent.serverErrors.push(answer.text);
      if (answer?.status < 500) return answer.status < 300 ? answer.body : undefined;
      await sleep(300);
    }
    return undefined;
  }

  const kinds = {
    /** A few deliveries at a time are busy, so that their events meet. The weight is the version of a delivery's state. */
    async delivery(at) {
      const number = String(82_000_000 + Math.floor(at / 40) * 4 + random.pick([0, 1, 2, 3]));
      const earlier = versions.get(number) ?? Promise.resolve(0);
      const changed = earlier.then((last) =>
        peers.putDelivery(number, { HeaderGrossWeight: String(last + 1) }).then(() => last + 1),
      );
      versions.set(number, changed);
      const version = await changed;
      const body = event(version === 1 ? 'Created' : 'Changed', number);
      const answer = await call((app) => app.post('/api/deliveries/events', body));
      if (answer) promised.deliveries.push({ id: answer.items[0].id, number, version });
    },
    /** Some are an earlier document again, and some another document for its purchase order. */
    async order(at) {
      const [earlier, roll] = [promised.orders.at(-1), random.next()];
      const purchaseOrder = earlier && roll < 0.2 ? earlier.purchaseOrder : `PO-${at}`;
      const document = earlier && roll < 0.1 ? earlier.document : `DOC-${at}`;
      const answer = await call((app) => app.post('/api/orders', numbered(document, purchaseOrder)));
      if (answer) promised.orders.push({ id: answer.id, document, purchaseOrder });
    },
    /** Neighbouring uploads share batches. Once a batch is active, the hub would take it a second time. */
    async upload(at) {
      const batches = Array.from({ length: 5 }, (_, row) => `B${Math.floor(at / 3) + row}`);
      const file = [HEADER, ...batches.map((id) => `${id},CHAOS,1000,2027-02-01T08:00:00Z,1,KG,A,TEST`)].join('\n');
      const [path, headers] = [
        `/api/batches/uploads?autoActivate=${random.next() < 0.7}`,
        { 'content-type': 'text/csv', 'idempotency-key': `K${at}` },
      ];
      const answer = await call((app) => app.post(path, file, headers));
      if (answer) promised.uploads.push({ id: answer.id, batches });
    },
    async activation(at) {
      const products = random.shuffled(PRODUCTS).slice(random.pick([1, 2]));
      const [id, account] = [`Q${at}`, ACCOUNTS[(Math.floor(at / 50) + random.pick([0, 1])) % ACCOUNTS.length]];
      sent.quotes.push(id);
      const lines = products.map((product) => ({ product, price: (10 + at / 100).toFixed(2) }));
      const body = { ...quoteFor(account, ...lines), validFrom: random.pick(FIRST_DAYS) };
      await call((app) => app.put(`/api/quotes/${id}`, body));
      await call((app) => app.post(`/api/quotes/${id}/submit`));
      if (await call((app) => app.post(`/api/quotes/${id}/activate`)))
        promised.activations.push({ id, account, products });
    },
  };

  /** `mix` names kinds, each as often as its share. */
  async function send(count, mix) {
    const last = serial + count;
    const caller = async () => {
      while (serial < last) await kinds[random.pick(mix)](serial++);
    };
    await Promise.all(Array.from({ length: 4 }, caller));
  }
  return { send, call, promised, sent };
}
