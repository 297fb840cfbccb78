import { readFileSync } from 'node:fs';
import { CloudEvent } from 'cloudevents';
import { afterAll, expect, test } from 'vitest';
import { EVENTS } from '../../src/capabilities.ts';
import { Client } from '../../src/client/index.ts';
import { onlyFlows, startApp } from '../support/app.ts';
import { quoteFor, quotesOf, running } from '../support/quotes.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { storage, app, quotes, newAccount } = await quotingApp();
const other = await startApp({ storage, env: onlyFlows() });
afterAll(() => other.stop());
const PM1 = 'pm1@example.com';
const nameOf = ({ type }) => type.replace(/^quote-to-ship\.|\.v1$/g, '');
const of = async (subject, query = '') =>
  (await app.all(`/api/events${query}`)).filter((event) => event.subject === subject);
const namesOf = async (subject) => (await of(subject)).map(nameOf);

test("a quote's life is told once, in valid CloudEvents, however often an action is repeated", async () => {
  await quotes.create('life', quoteFor(await newAccount(), { price: '9.5' }));
  const twice = async (...action) => [await quotes.act('life', ...action), await quotes.act('life', ...action)];
  await twice('submit');
  await twice('reject', PM1, { comment: 'Too low' });
  await twice('recall');
  await twice('submit');
  await app.post('/api/reassignments', {
    role: 'owner',
    from: 'sales@example.com',
    to: 'heir@example.com',
    quote: 'life',
    comment: 'Moved',
  });
  await twice('approve', PM1);
  await twice('activate');
  await twice('cancel', undefined, { comment: 'Lost' });
  const events = await of('life');
  expect(events.map(nameOf)).toEqual(
    ['submitted', 'rejected', 'recalled', 'submitted', 'reassigned', 'approved', 'activated', 'closed'].map(
      (name) => `quote.${name}`,
    ),
  );
  expect(events.at(-1).data).toMatchObject({
    quote: 'life',
    closedReason: 'cancelled',
    owner: 'heir@example.com',
    comment: 'Lost',
  });
  expect(new Set(events.map((event) => new CloudEvent(event).id)).size).toBe(8);
  expect((await of('life', '?type=quote.rec*,quote-to-ship.quote.closed.v1&limit=1')).map(nameOf)).toEqual([
    'quote.recalled',
    'quote.closed',
  ]);
  expect((await app.get('/api/events?type=quote.aproved')).status).toBe(400);
  const client = new Client({ url: app.url, token: await app.token('reader', ['events.read']) });
  expect((await client.list('GET /api/events')).items).toEqual(events);
});

test.each(['refuse', 'lose-answer'])(
  'with each write in turn failing (%s), an event exists if and only if its change does',
  async (kind) => {
    const outcomes = new Set();
    let [failing, writes] = [0, 0];
    do {
      const id = `${kind}-${++failing}`;
      await quotes.create(id, quoteFor('A1', { price: '9.5' }));
      writes = 0;
      storage.fault = ({ isWrite }) =>
        !isWrite || ++writes < failing ? undefined : writes === failing ? kind : 'refuse';
      await quotes.act(id, 'submit');
      storage.fault = undefined;
      await Promise.all([app, other].map((each) => each.runTimer('recoverMessages')));
      outcomes.add(`${(await quotes.get(id)).status} ${await namesOf(id)}`);
    } while (writes >= failing);
    expect([...outcomes]).toEqual(['draft ', 'pending_approval quote.submitted']);
  },
);

test('a reader that keeps its cursor misses nothing, while two instances with different clocks write', async () => {
  await other.setClock('2027-01-15T00:00:00Z');
  let next = (await app.get('/api/events?limit=1000')).body.next;
  const ids = Array.from({ length: 12 }, (_, at) => `busy-${at}`);
  let isWriting = true;
  const writing = Promise.all(
    ids.map((id, at) => (at % 2 ? quotes : quotesOf(other)).approved(id, quoteFor('A2', {}))),
  ).finally(() => {
    isWriting = false;
  });
  const seen = [];
  for (let isLast = false; !isLast; ) {
    isLast = !isWriting;
    const { body } = await app.get(`/api/events?cursor=${next}&type=quote.submitted`);
    seen.push(...body.items.map(({ subject }) => subject));
    next = body.next;
  }
  await writing;
  expect(seen.sort()).toEqual(ids.sort());
});

test('a price that ends with no successor is announced once, 30 days before', async () => {
  const [renewed, gap, partly] = [await newAccount(), await newAccount(), await newAccount()];
  for (const account of [renewed, gap, partly])
    await quotes.activated(account, running('2027-01-01', '2027-06-30', quoteFor(account, {}, { product: 'P2' })));
  await quotes.activated('on-time', running('2027-07-01', '2027-12-31', quoteFor(renewed, {}, { product: 'P2' })));
  await quotes.activated('a-day-late', running('2027-07-02', '2027-12-31', quoteFor(gap, {}, { product: 'P2' })));
  await quotes.activated('one-line', running('2027-07-01', '2027-12-31', quoteFor(partly, {})));
  const announcedOn = async (day) => {
    await app.setClock(`${day}T00:30:00Z`);
    await app.runTimer('expireQuotes');
    return (await app.all('/api/events?type=quote.expiring'))
      .map(({ data }) => `${data.quote} ${data.until} ${data.products.map(({ product }) => product)}`)
      .sort();
  };
  expect(await announcedOn('2027-05-30')).toEqual([]);
  for (const day of ['2027-05-31', '2027-06-01'])
    expect(await announcedOn(day)).toEqual([`${gap} 2027-06-30 P1,P2`, `${partly} 2027-06-30 P2`]);
});

test('a cursor from before what is kept gets 410, and one that had caught up goes on', async () => {
  const [old, caughtUp] = await Promise.all(
    [1, 1000].map(async (limit) => (await app.get(`/api/events?limit=${limit}`)).body.next),
  );
  await app.setClock('2027-10-01T00:00:00Z');
  await app.runTimer('purgeMessages');
  const ask = (cursor) => app.get(`/api/events?cursor=${cursor}`);
  expect([(await ask(old)).body.code, (await ask(caughtUp)).body]).toEqual([
    'CURSOR_EXPIRED',
    { items: [], next: caughtUp, isCaughtUp: true },
  ]);
  await quotes.approved('autumn', quoteFor('A1', {}));
  expect([(await ask(old)).status, (await ask(caughtUp)).body.items.map(nameOf)]).toEqual([
    410,
    ['quote.submitted', 'quote.approved'],
  ]);
});

test('the OpenAPI document and the manual describe each event', async () => {
  const names = EVENTS.map(({ name }) => name);
  expect(Object.keys((await app.get('/api/openapi.json')).body.webhooks)).toEqual(names);
  const manual = readFileSync('docs/events.md', 'utf8');
  expect(names.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
