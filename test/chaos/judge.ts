import pMap from 'p-map';
import { groupBy } from '../../src/rules/index.ts';
import { conditionsIn } from '../support/sap-prices.ts';
import { FIRST_DAYS } from './traffic.ts';

/** Every way in which the promise was broken. But for active lines, which only the app knows, it goes by the peers' own records. */
export async function breachesIn({ peers, apps: [app] }, { promised, sent }) {
  return [
    ...sent.serverErrors.map((text) => `answered 500: ${text}`),
    ...ofDeliveries(await peers.received('NORTH'), promised.deliveries),
    ...ofEach(
      'order',
      (await peers.call('GET', '/s4/sales-orders')).map((order) => order.PurchaseOrderByCustomer),
      promised.orders.map((order) => order.purchaseOrder),
    ),
    ...ofEach(
      'batch',
      (await peers.call('GET', '/brh/created')).map(({ ID }) => ID),
      promised.uploads.flatMap(({ batches }) => batches),
    ),
    ...(await ofPrices(app, await conditionsIn(peers))),
    ...(await ofEvents(app, peers, sent.quotes)),
    ...ofQuotes(
      await pMap(sent.quotes, (id) => app.get(`/api/quotes/${id}`), { concurrency: 4 }),
      promised.activations,
    ),
  ];
}

function ofEach(kind, atPeer, promised) {
  const copies = groupBy(atPeer, String);
  return [
    ...[...copies].filter(([, all]) => all.length > 1).map(([key]) => `doubled ${kind}: ${key}`),
    ...promised.filter((key) => !copies.has(key)).map((key) => `lost ${kind}: ${key}`),
  ];
}

/** Every activation sends its quote, so SAP must have each price in force, and no other. */
async function ofPrices(app, inSap) {
  const [held, inForce] = [[], []];
  for (const day of [...FIRST_DAYS, '2027-12-31']) {
    const records = inSap.filter(({ from, until }) => from <= day && day <= until);
    held.push(
      ...records.map(
        ({ Customer, Material, ConditionRateValue }) => `${Customer} ${Material} ${day} ${ConditionRateValue}`,
      ),
    );
    inForce.push(
      ...(await app.all(`/api/prices?date=${day}`)).map(
        ({ account, product, price }) => `${account} ${product} ${day} ${price}`,
      ),
    );
  }
  return [
    ...ofEach('price', held, inForce),
    ...held.filter((each) => !inForce.includes(each)).map((each) => `wrong price: ${each}`),
  ];
}

const EVENTS_OF = { submit: ['submitted', 'approved'], activate: ['activated'], expire: ['closed'] };

/** The feed has exactly the changes that were stored, and the subscriber has each under its one id. */
async function ofEvents(app, peers, quotes) {
  const feed = await app.all('/api/events?limit=1000');
  const histories = await pMap(
    quotes,
    async (id) => [id, (await app.get(`/api/quotes/${id}/history`)).body.items ?? []],
    { concurrency: 4 },
  );
  const messages = await app.all('/api/ops/messages?limit=1000');
  const stored = [
    ...histories.flatMap(([id, entries]) =>
      entries.flatMap(({ action }) => (EVENTS_OF[action] ?? []).map((name) => `quote.${name} ${id}`)),
    ),
    ...(await app.all('/api/orders?limit=1000'))
      .filter(({ salesOrder }) => salesOrder)
      .map(({ id }) => `order.created ${id}`),
    ...messages.flatMap(({ id, flow, attempts }) =>
      attempts.flatMap(({ outcome }) => [
        ...(outcome === 'dead' ? [`message.dead ${id}`] : []),
        ...(flow === 'batch' && outcome !== 'retrying' ? [`job.finished ${id}`] : []),
      ]),
    ),
    ...(await app.all('/api/quotes?sap=sent&limit=1000')).map(({ id }) => `price.sent ${id}`),
  ];
  const [inStore, inFeed] = [
    stored,
    feed.map(({ type, subject }) => `${type.replace(/^quote-to-ship\.|\.v1$/g, '')} ${subject}`),
  ].map((all) => groupBy(all, String));
  // A peer keeps no history to compare with.
  const keys = [...new Set([...inStore.keys(), ...inFeed.keys()])].filter((key) => !key.startsWith('peer.'));
  const differing = keys.filter((key) => inStore.get(key)?.length !== inFeed.get(key)?.length);
  const ids = feed
    .filter(({ data, subject }) => data.flow !== 'notification' && subject !== 'subscriber:crm')
    .map(({ id }) => id);
  const received = (await peers.call('GET', '/subscribers/crm')).map(({ event }) => event.id);
  return [
    ...differing.map(
      (key) =>
        `${key} is stored ${inStore.get(key)?.length ?? 0} times, and in the feed ${inFeed.get(key)?.length ?? 0} times`,
    ),
    ...ofEach(
      'event id',
      feed.map(({ id }) => id),
      [],
    ),
    ...ofEach('notification', received, ids),
    ...received.filter((id) => !ids.includes(id)).map((id) => `told of an event that is not in the feed: ${id}`),
  ];
}

function ofDeliveries(received, promised) {
  const versionOf = ({ event }) => Number(event.data.delivery.header.headerGrossWeight);
  const byNumber = groupBy(received, ({ event }) => event.subject);
  const backwards = [...byNumber].filter(([, all]) =>
    all.some((each, at) => at > 0 && versionOf(each) < versionOf(all[at - 1])),
  );
  const takenFor = ({ id, number }) =>
    byNumber.get(number)?.filter(({ idempotencyKey }) => idempotencyKey.startsWith(id)) ?? [];
  // A creation that a change has overtaken reaches the warehouse under that change's key.
  const isOvertaken = (each) => each.version === 1 && takenFor(each).length === 0 && byNumber.has(each.number);
  const creationsIn = (all) => all.filter(({ event }) => event.data.event === 'CREATED');
  return [
    ...[...byNumber]
      .filter(([, all]) => creationsIn(all).length !== 1 || creationsIn(all)[0] !== all[0])
      .map(([number]) => `not one creation, at the start: ${number}`),
    ...backwards.map(([number, all]) => `older state after a newer: ${number} got ${all.map(versionOf)}`),
    ...promised
      .filter((each) => takenFor(each).length !== 1 && !isOvertaken(each))
      .map((each) => `event taken ${takenFor(each).length} times: ${each.id}`),
    ...promised
      .filter((each) => takenFor(each).some((taken) => versionOf(taken) < each.version))
      .map(({ id }) => `stale state sent: ${id}`),
  ];
}

function ofQuotes(answers, activations) {
  const quotes = answers.filter(({ status }) => status !== 404).map(({ body }) => body);
  const active = quotes.flatMap(({ account, lines }) =>
    lines.filter((line) => line.active).map(({ product }) => `${account} ${product}`),
  );
  const isActivated = ({ id }) => quotes.some((quote) => quote.id === id && quote.status.startsWith('closed_'));
  return [
    ...ofEach(
      'active line',
      active,
      activations.flatMap(({ account, products }) => products.map((product) => `${account} ${product}`)),
    ),
    ...activations.filter((each) => !isActivated(each)).map(({ id }) => `lost activation: ${id}`),
  ];
}
