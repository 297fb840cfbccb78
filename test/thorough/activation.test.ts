import pMap from 'p-map';
import { afterAll, expect, test } from 'vitest';
import { startApp } from '../support/app.ts';
import { priced } from '../support/company.ts';
import { quoteFor, quotesOf } from '../support/quotes.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { storage, app, quotes, newAccount } = await quotingApp();
const otherApp = await startApp({ storage });
const otherInstance = quotesOf(otherApp);
afterAll(() => otherApp.stop());

const listed = async (account) =>
  Object.fromEntries((await app.all(`/api/quotes?account=${account}`)).map(({ id, status }) => [id, status]));
const priceGivers = async (account) =>
  (await otherApp.all(`/api/prices?account=${account}&date=2027-06-01`)).map(({ quote }) => quote).sort();
const isBooking = ({ isWrite, url }) => isWrite && url.endsWith('/priceBooks');

test('twenty activations for one combination at once, on two instances, leave one active line', async () => {
  const account = await newAccount();
  const ids = Array.from({ length: 20 }, (_, at) => `rival-${at}`);
  await pMap(ids, (id) => quotes.approved(id, quoteFor(account, {})), { concurrency: 4 });
  const answers = await Promise.all(ids.map((id, at) => (at % 2 ? quotes : otherInstance).act(id, 'activate')));
  expect(answers.map(({ status }) => status)).toEqual(ids.map(() => 200));
  expect((await quotes.states(...ids)).sort()).toEqual([
    ...Array(19).fill('closed_expired -'),
    'closed_sales_started +',
  ]);
  expect(Object.values(await listed(account)).sort()).toEqual([
    ...Array(19).fill('closed_expired'),
    'closed_sales_started',
  ]);
});

test('one quote activated ten times at once is activated once', async () => {
  await quotes.approved('eager', quoteFor(await newAccount(), {}));
  const answers = await Promise.all(
    [...Array(10).keys()].map((at) => (at % 2 ? quotes : otherInstance).act('eager', 'activate')),
  );
  expect(new Set(answers.map(({ body }) => body.status))).toEqual(new Set(['closed_sales_started']));
  expect(await quotes.actions('eager')).toEqual(['create', 'submit', 'activate']);
});

test.each([
  ['refuse', 'retry'],
  ['refuse', 'sweep'],
  ['lose-answer', 'retry'],
  ['lose-answer', 'sweep'],
])('with each write in turn failing (%s), a %s ends right and no reader sees half of it', async (kind, remedy) => {
  const BEFORE = ['closed_sales_started +', 'closed_sales_started ++', 'approved --'];
  const AFTER = ['closed_expired -', 'closed_sales_started -+', 'closed_sales_started ++'];
  const outcomes = new Set();
  let failing = 0;
  let writes;
  do {
    failing += 1;
    const account = await newAccount();
    const ids = ['whole', 'part', 'new'].map((name) => `${account}-${name}`);
    await Promise.all([
      quotes.activated(ids[0], quoteFor(account, {})),
      quotes.activated(ids[1], quoteFor(account, { product: 'P2' }, { product: 'P3' })),
      quotes.approved(ids[2], quoteFor(account, {}, { product: 'P2' })),
    ]);

    // From the failing write on, nothing more gets through: as if the process had died there.
    writes = 0;
    storage.fault = ({ isWrite }) =>
      !isWrite || ++writes < failing ? undefined : writes === failing ? kind : 'refuse';
    const answer = await quotes.act(ids[2], 'activate');
    const between = await otherInstance.states(...ids);
    storage.fault = undefined;
    expect(await priceGivers(account)).toEqual(
      between[2] === BEFORE[2] ? [ids[1], ids[1], ids[0]] : [ids[1], ids[2], ids[2]].sort(),
    );
    expect(answer.status === 200 ? [AFTER] : [BEFORE, AFTER]).toContainEqual(between);
    outcomes.add(`${answer.status} ${between[2]}`);

    if (remedy === 'retry') expect((await otherInstance.act(ids[2], 'activate')).status).toBe(200);
    else expect((await otherInstance.sweep()).failures).toEqual([]);
    const expected = remedy === 'retry' ? AFTER : between;
    expect(await quotes.states(...ids)).toEqual(expected);
    expect(await listed(account)).toEqual(Object.fromEntries(ids.map((id, at) => [id, expected[at].split(' ')[0]])));
    const recorded = (await Promise.all(ids.map(quotes.actions))).map((actions) => actions.slice(2).join());
    expect(recorded).toEqual(
      expected[2] === BEFORE[2]
        ? ['activate', 'activate', '']
        : ['activate,supersede,expire', 'activate,supersede', 'activate'],
    );
  } while (writes >= failing);
  expect([...outcomes]).toEqual(['503 approved --', '503 closed_sales_started ++', '200 closed_sales_started ++']);
  expect((await quotes.sweep()).activationsSettled).toBe(0);
});

test.each([
  ['refuse', 'retry'],
  ['refuse', 'sweep'],
  ['lose-answer', 'retry'],
  ['lose-answer', 'sweep'],
])(
  'with each write of a cancellation in turn failing (%s), status and price agree, and a %s ends right',
  async (kind, remedy) => {
    const outcomes = new Set();
    let failing = 0;
    let writes;
    do {
      failing += 1;
      const id = await newAccount();
      await quotes.activated(id, quoteFor(id, {}));
      const cancel = (instance) => instance.act(id, 'cancel', undefined, { comment: 'Lost' });
      const seen = async () => [await otherInstance.state(id), await priceGivers(id)];
      const [RUNNING, ENDED] = [
        ['closed_sales_started +', [id]],
        ['closed_expired -', []],
      ];

      writes = 0;
      storage.fault = ({ isWrite }) =>
        !isWrite || ++writes < failing ? undefined : writes === failing ? kind : 'refuse';
      const answer = await cancel(quotes);
      const between = await seen();
      storage.fault = undefined;
      expect(answer.status === 200 ? [ENDED] : [RUNNING, ENDED]).toContainEqual(between);
      outcomes.add(`${answer.status} ${between[0]}`);

      if (remedy === 'retry') expect((await cancel(otherInstance)).status).toBe(200);
      else expect((await otherInstance.sweep()).failures).toEqual([]);
      const expected = remedy === 'retry' ? ENDED : between;
      expect(await seen()).toEqual(expected);
      expect(await listed(id)).toEqual({ [id]: expected[0].split(' ')[0] });
      expect((await quotes.actions(id)).slice(3)).toEqual(expected[0] === ENDED[0] ? ['cancel'] : []);
    } while (writes >= failing);
    expect([...outcomes]).toEqual(['503 closed_sales_started +', '503 closed_expired -', '200 closed_expired -']);
    expect((await quotes.sweep()).activationsSettled).toBe(0);
  },
);

test('an activation that failed does not come back later to take over from a newer quote', async () => {
  const account = await newAccount();
  await quotes.approved('given-up', quoteFor(account, {}));
  storage.fault = (request) => (isBooking(request) ? 'refuse' : undefined);
  expect((await quotes.act('given-up', 'activate')).status).toBe(503);
  storage.fault = undefined;
  await quotes.activated('instead', quoteFor(account, {}));
  expect((await quotes.sweep()).activationsSettled).toBe(1);
  expect(await quotes.states('given-up', 'instead')).toEqual(['approved -', 'closed_sales_started +']);
});

test('an edit that gets in ahead of a slow activation wins, and the old prices never become active', async () => {
  const account = await newAccount();
  await quotes.approved('overtaken', quoteFor(account, { price: '11' }));
  let edit;
  storage.fault = async (request) => {
    if (!isBooking(request)) return;
    storage.fault = undefined;
    edit = await otherInstance.edit('overtaken', quoteFor(account, { price: '5' }));
  };
  expect((await quotes.act('overtaken', 'activate')).status).toBe(409);
  expect(edit.status).toBe(200);
  expect(await quotes.state('overtaken')).toBe('draft -');
  expect((await app.post('/api/quotes/validate', quoteFor(account, {}))).body.lines[0].lastQuotedPrice).toBe(null);
});

test("500 lines with long descriptions take over from 150 quotes, within Azure's limits", async () => {
  const account = await newAccount();
  const products = Array.from({ length: 500 }, (_, at) => `BULK-${at}`);
  await app.configure(priced(products));
  const older = products.slice(0, 150);
  await pMap(older, (id) => quotes.activated(id, quoteFor(account, { product: id })), { concurrency: 2 });

  const lines = products.map((product) => ({
    product,
    price: '9.9',
    discountDescription: `${product} ${'ausführlich '.repeat(125)}`.trim(),
    pricePerReleaseOrder: true,
    orderVolumes: [{ from: 1, to: 99, price: '10.1' }],
  }));
  const written = [];
  storage.fault = ({ service, isWrite, body }) =>
    void (service === 'Table' && isWrite && written.push(body.toString()));
  const big = await quotes.activated('big', quoteFor(account, ...lines));
  expect(big.lines.map(({ active, discountDescription }) => [active, discountDescription])).toEqual(
    lines.map(({ discountDescription }) => [true, discountDescription]),
  );
  expect(big.evaluation.lines.filter(({ lastQuotedPrice }) => lastQuotedPrice === '10')).toHaveLength(150);
  expect(Object.values(await listed(account)).filter((status) => status === 'closed_expired')).toHaveLength(150);

  // Measured on the wire, since Azurite would let more through than Azure.
  const transactions = written.map((body) => (body.match(/^\{.*\}/gm) ?? []).map(JSON.parse));
  const bytesOf = (row) => Object.values(row).map((value) => String(value).length * 2);
  expect(transactions.flat().length).toBeGreaterThan(300);
  expect(Math.max(...transactions.map((rows) => rows.length))).toBeLessThanOrEqual(100);
  expect(Math.max(...transactions.flat().flatMap(bytesOf))).toBeLessThanOrEqual(64 * 1024);
  expect(Math.max(...written.map((body) => body.length * 2))).toBeLessThan(1024 * 1024);
});

test("an answer that storage loses, at any write, is ridden out by the SDK's own retry and does nothing twice", async () => {
  let losing = 0;
  let writes;
  do {
    losing += 1;
    const account = await newAccount();
    const [older, newer] = [`${account}-older`, `${account}-newer`];
    await Promise.all([quotes.activated(older, quoteFor(account, {})), quotes.approved(newer, quoteFor(account, {}))]);
    writes = 0;
    storage.fault = ({ isWrite }) => (isWrite && ++writes === losing ? 'lose-answer' : undefined);
    expect((await quotes.act(newer, 'activate')).body.status).toBe('closed_sales_started');
    storage.fault = undefined;
    expect(await listed(account)).toEqual({ [older]: 'closed_expired', [newer]: 'closed_sales_started' });
    expect(await quotes.actions(newer)).toEqual(['create', 'submit', 'activate']);
  } while (writes >= losing);
});
