import { describe, expect, test } from 'vitest';
import { quoteViewSchema } from '../../src/quotes/reading.ts';
import { bracket, priced, product, quote, quoteOf } from '../support/company.ts';
import { lastQuoted, quoteFor, until } from '../support/quotes.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { storage, app, quotes, newAccount } = await quotingApp();
const [PM1, PM2] = ['pm1@example.com', 'pm2@example.com'];
const ids = (items) => items.map(({ id }) => id);
const inbox = async (user) => ids(await app.as(user).all('/api/approvals'));
const validate = async (body) => (await app.post('/api/quotes/validate', body)).body;

test('the whole story: from a refused draft to expiry', async () => {
  const account = await newAccount();
  const first = (annualVolume) => quoteFor(account, { price: '9.5', annualVolume }, { product: 'P2', price: '10.2' });
  const saved = await app.put('/api/quotes/first', first('10'));
  expect(saved).toMatchObject({ status: 201, body: { status: 'draft', evaluation: { canSubmit: false } } });
  expect(await quotes.act('first', 'submit')).toMatchObject({
    status: 422,
    body: { code: 'QUOTE_HAS_ERRORS', findings: [{ code: 'BELOW_MOQ' }], errors: [{ path: 'lines[0].annualVolume' }] },
  });

  await quotes.edit('first', first('2000'));
  expect((await quotes.act('first', 'submit')).body).toMatchObject({
    status: 'pending_approval',
    awaitedApprovers: [PM1],
  });
  expect(await inbox(PM1)).toEqual(['first']);
  expect((await quotes.act('first', 'approve', PM1, { comment: 'Fair' })).body.status).toBe('approved');
  expect(await inbox(PM1)).toEqual([]);
  const { body: activated } = await quotes.act('first', 'activate');
  expect(quoteViewSchema.parse(activated)).toEqual(activated);
  expect(await quotes.state('first')).toBe('closed_sales_started ++');

  const second = await quotes.activated('second', until('2027-03-31', quoteFor(account, { price: '9.9' })));
  expect(lastQuoted(second.evaluation)).toEqual(['9.5']);
  expect(await quotes.states('first', 'second')).toEqual(['closed_sales_started -+', 'closed_sales_started +']);

  await quotes.activated('third', quoteFor(account, { product: 'P2' }));
  expect(await quotes.states('first', 'third')).toEqual(['closed_expired --', 'closed_sales_started +']);
  expect(await app.all('/api/quotes/first/history?limit=1')).toMatchObject([
    { action: 'create', by: 'sales@example.com', from: null, to: 'draft', at: expect.stringMatching(/^2027-02-01/) },
    { action: 'edit' },
    { action: 'submit', to: 'pending_approval' },
    { action: 'approve', by: PM1, to: 'approved', reason: 'Fair' },
    { action: 'activate', to: 'closed_sales_started' },
    { action: 'supersede', reason: 'The quote second took over P1.' },
    { action: 'supersede', reason: 'The quote third took over P2.' },
    { action: 'expire', to: 'closed_expired', reason: 'No active line is left.' },
  ]);

  await app.setClock('2027-04-01T00:30:00Z');
  expect((await app.runTimer('expireQuotes')).status).toBe(202);
  expect(await quotes.states('second', 'third')).toEqual(['closed_expired -', 'closed_sales_started +']);
  expect((await quotes.history('second')).at(-1)).toMatchObject({
    by: 'expireQuotes',
    reason: 'Its last valid day was 2027-03-31.',
  });
  expect(await app.all('/api/ops/sweeps')).toMatchObject([
    { status: 'done', businessDate: '2027-04-01', quotesExpired: 1, linesDeactivated: 1, failures: [] },
  ]);
  expect(ids(await app.all(`/api/quotes?account=${account}&status=closed_expired&limit=1`))).toEqual([
    'first',
    'second',
  ]);
  expect(ids(await app.all('/api/quotes?status=closed_sales_started'))).toEqual(['third']);
});

describe('saving', () => {
  test('a change needs the current ETag, and a resend needs none', async () => {
    const put = (body, etag) => app.put('/api/quotes/etag', body, etag && { 'if-match': etag });
    expect((await put(quote(), '"1"')).status).toBe(412);
    const etag = (await put(quote())).headers.get('etag');
    expect(await put(quote())).toMatchObject({ status: 200, body: { revision: 1 } });
    expect(await put(quoteOf({ price: '11' }))).toMatchObject({ status: 412, body: { code: 'IF_MATCH_REQUIRED' } });
    const rivals = await Promise.all(['12', '13', '14'].map((price) => put(quoteOf({ price }), etag)));
    expect(rivals.map(({ status }) => status).sort()).toEqual([200, 412, 412]);
    expect((await quotes.get('etag')).lines).toEqual(rivals.find(({ status }) => status === 200).body.lines);
  });

  test("changing the quote's final consignee leaves existing lines as they are", async () => {
    const { lines } = await quotes.create('consignee', quote({ finalConsignee: 'A2' }));
    const edited = { ...quoteOf({ product: 'P2' }, { id: lines[0].id }), finalConsignee: 'A3' };
    expect((await quotes.edit('consignee', edited)).body).toMatchObject({
      lines: [{ finalConsignee: 'A3' }, { id: lines[0].id, finalConsignee: 'A2' }],
      evaluation: { findings: [{ code: 'CONSIGNEE_CONFLICT', line: 1 }] },
    });
  });

  test('so does it for a caller that sends no line ids', async () => {
    await quotes.create('no-ids', quote({ finalConsignee: 'A2' }));
    const { body } = await quotes.edit('no-ids', { ...quoteOf({}, { product: 'P2' }), finalConsignee: 'A3' });
    expect(body.lines.map(({ finalConsignee }) => finalConsignee)).toEqual(['A2', 'A3']);
  });

  test('lines without ids keep their final consignee when they change places', async () => {
    const [p1, p2, large] = [{}, { product: 'P2' }, { annualVolume: '9000' }];
    const consigned = [
      { ...p1, finalConsignee: 'A2' },
      { ...p2, finalConsignee: 'A3' },
      { ...large, finalConsignee: 'A1' },
    ];
    const { lines } = await quotes.create('reordered', quoteOf(...consigned));
    const { body } = await quotes.edit('reordered', quoteOf({ ...large, price: '11' }, p1, p2));
    expect(body.lines.map(({ id, finalConsignee }) => [id, finalConsignee])).toEqual([
      [lines[2].id, 'A1'],
      [lines[0].id, 'A2'],
      [lines[1].id, 'A3'],
    ]);
  });

  test('a new line for another consignee does not take the place of a known one', async () => {
    await quotes.create('joined', quoteOf({ finalConsignee: 'A2' }));
    const { body } = await quotes.edit('joined', quoteOf({ finalConsignee: 'A3' }, {}));
    expect(body.lines.map(({ finalConsignee }) => finalConsignee)).toEqual(['A3', 'A2']);
  });

  test('history shows what an edit changed', async () => {
    await quotes.create('edited', quoteOf({ id: 'L1', price: '11' }, { id: 'L2', product: 'P2' }));
    await quotes.edit('edited', until('2027-06-30', quoteOf({ id: 'L1', price: '10.5' }, { id: 'L3', product: 'P3' })));
    expect((await quotes.history('edited'))[1].changes.map(Object.values)).toEqual([
      [null, null, 'validToInternal', '2027-12-31', '2027-06-30'],
      [null, null, 'validToExternal', '2027-12-31', '2027-06-30'],
      ['L1', 'P1', 'price', '11', '10.5'],
      ['L3', 'P3', 'line', null, 'P3, 2000 a year at the reference price'],
      ['L2', 'P2', 'line', 'P2, 2000 a year at the reference price', null],
    ]);
  });

  test('two lines cannot share an id', async () => {
    const answer = await app.put('/api/quotes/twins', quoteOf({ id: 'L' }, { id: 'L', product: 'P2' }));
    expect(answer).toMatchObject({ status: 400, body: { errors: [{ path: 'lines[1].id' }] } });
  });

  test('a mistyped account can be corrected', async () => {
    const account = await newAccount();
    await quotes.create('moved', quoteFor('TYPO', {}));
    await quotes.edit('moved', quoteFor(account, {}));
    expect(await app.all('/api/quotes?account=TYPO')).toEqual([]);
    expect(ids(await app.all(`/api/quotes?account=${account}`))).toEqual(['moved']);
  });

  test.each(["Q/1#2?3 'x'", 'Προσφορά 株', 'validate', '007', 'a\\b.'])('%s is an id like any other', async (id) => {
    expect(await quotes.activated(id, quoteFor(await newAccount(), {}))).toMatchObject({
      id,
      lines: [{ active: true }],
    });
    const twiceEscaped = encodeURIComponent(id).replace('%2F', '%252F');
    expect((await app.get(`/api/quotes/${twiceEscaped}`)).body.id).toBe(id);
  });

  test('an unknown quote is 404 on every route', async () => {
    const answers = [app.get('/api/quotes/no'), app.get('/api/quotes/no/history'), quotes.act('no', 'activate')];
    for (const answer of answers) expect((await answer).body.code).toBe('QUOTE_NOT_FOUND');
  });
});

describe('approval', () => {
  const forTwo = (price = '9.5') => quoteOf({ price }, { product: 'P2', price: '9.5' });
  const submitted = async (id, by) => {
    await quotes.create(id, forTwo());
    return quotes.act(id, 'submit', by);
  };

  test('one of two approvals releases nothing, however often it is given', async () => {
    await submitted('two');
    for (const user of [PM1, PM1.toUpperCase()]) {
      expect((await quotes.act('two', 'approve', user)).body).toMatchObject({ revision: 3, awaitedApprovers: [PM2] });
    }
    expect(await quotes.act('two', 'activate')).toMatchObject({
      status: 409,
      body: { code: 'MOVE_NOT_ALLOWED', allowedMoves: ['approve', 'reject', 'recall', 'edit'] },
    });
    expect([await inbox(PM1), await inbox(PM2)]).toEqual([[], ['two']]);
    expect((await quotes.act('two', 'approve', PM2)).body.status).toBe('approved');
  });

  test('two approvals at the same moment both count', async () => {
    await submitted('together');
    await Promise.all([PM1, PM2].map((user) => quotes.act('together', 'approve', user)));
    expect((await quotes.get('together')).status).toBe('approved');
  });

  test('nobody who is not named approves or rejects', async () => {
    await submitted('self');
    for (const move of ['approve', 'reject']) {
      const answer = await quotes.act('self', move, 'coatings@example.com', { comment: 'x' });
      expect(answer).toMatchObject({ status: 403, body: { code: 'NOT_AN_APPROVER' } });
    }
  });

  test('lines changed after approval need approval again; a resend of the same lines does not', async () => {
    await quotes.approved('changed', forTwo());
    expect((await quotes.edit('changed', forTwo())).body.status).toBe('approved');
    expect((await quotes.edit('changed', forTwo('9.4'))).body).toMatchObject({ status: 'draft', submission: null });
    expect((await quotes.act('changed', 'activate')).status).toBe(409);
    expect((await quotes.act('changed', 'submit')).body.awaitedApprovers).toEqual([PM1, PM2]);
  });

  test('an approver can insist on the revision that they read', async () => {
    const etag = (await submitted('seen')).headers.get('etag');
    await quotes.edit('seen', forTwo('9.3'));
    await quotes.act('seen', 'submit');
    const repeat = (seen) => app.post('/api/quotes/seen/submit', undefined, { 'if-match': seen });
    expect([(await repeat('"3"')).status, (await repeat('"1"')).status]).toEqual([200, 412]);
    expect((await app.as(PM1).post('/api/quotes/seen/approve', undefined, { 'if-match': etag })).status).toBe(412);
  });

  test('a rejection needs a comment, and a recall makes earlier approvals lapse', async () => {
    await submitted('rejected');
    await quotes.act('rejected', 'approve', PM1);
    expect((await quotes.act('rejected', 'reject', PM2)).body.errors).toMatchObject([{ path: 'comment' }]);
    expect((await quotes.act('rejected', 'reject', PM2, { comment: 'Too low' })).body.status).toBe('rejected');
    expect((await quotes.history('rejected')).at(-1)).toMatchObject({ by: PM2, reason: 'Too low' });
    expect((await quotes.act('rejected', 'reject', PM1, { comment: 'Would be lost' })).status).toBe(409);
    await quotes.act('rejected', 'recall');
    expect((await quotes.act('rejected', 'submit')).body.awaitedApprovers).toEqual([PM1, PM2]);
  });

  test('a PRS code that arrives after activation lets the prices go to SAP', async () => {
    const body = quoteFor(await newAccount(), { finalConsignee: 'NO-PRS' });
    expect((await quotes.activated('late-prs', body)).evaluation).toMatchObject({
      canSendToSap: false,
      findings: { length: 1 },
    });
    await app.configure({ accounts: [{ id: 'NO-PRS', name: 'Now in SAP', reportingRegion: 'EU', prsCode: '7' }] });
    expect((await quotes.get('late-prs')).evaluation).toMatchObject({ canSendToSap: true, findings: [] });
  });

  test('a change of the tables alters a draft, but no submitted quote', async () => {
    const account = await newAccount();
    await app.configure(priced(['MOVING']));
    const body = quoteFor(account, { product: 'MOVING', discount: '0.5' });
    await Promise.all(['fixed', 'floating'].map((id) => quotes.create(id, body)));
    await quotes.act('fixed', 'submit');
    await app.configure({
      products: [product('MOVING', { productManager: 'new@example.com' })],
      'price-brackets': [bracket('MOVING', { referencePrice: '12' })],
    });
    expect((await quotes.get('floating')).evaluation.lines[0].quotePrice).toBe('11.5');
    expect((await quotes.act('fixed', 'approve', 'new@example.com')).status).toBe(403);
    await quotes.act('fixed', 'approve', PM1);
    expect((await quotes.act('fixed', 'activate')).body.evaluation.lines[0].quotePrice).toBe('9.5');
    expect(lastQuoted(await validate(body))).toEqual(['9.5']);
  });
});

describe('last quoted price', () => {
  test('an active line, then an inactive one of a running quote, then one of an expired quote', async () => {
    const account = await newAccount();
    const ask = async () => lastQuoted(await validate(quoteFor(account, {})))[0];
    await quotes.approved('never', quoteFor(account, { price: '19' }));
    expect(await ask()).toBe(null);
    await quotes.activated('long', until('2027-06-30', quoteFor(account, { price: '11' }, { product: 'P2' })));
    await quotes.activated('short', until('2027-03-31', quoteFor(account, { price: '12.5', discount: '0.5' })));
    await app.setClock('2027-03-31T23:00:00Z');
    expect(await ask()).toBe('12');
    await app.setClock('2027-04-01T00:00:00Z');
    expect(await ask()).toBe('11');
    await app.setClock('2027-07-01T00:00:00Z');
    expect(await ask()).toBe('12');
  });

  test('every part of the combination counts, and no consignee is a value of its own', async () => {
    const account = await newAccount();
    await quotes.activated('combination', quoteFor(account, { price: '11', finalConsignee: 'A2' }));
    const same = quoteFor(account, { finalConsignee: 'A2' });
    const others = [{ account: 'A3' }, { region: 'APAC' }, { currency: 'USD' }, quoteFor(account, {})];
    expect(lastQuoted(await validate(same))).toEqual(['11']);
    for (const other of others) expect(lastQuoted(await validate({ ...same, ...other }))).toEqual([null]);
  });

  test('an order volume takes the price of a range that contains it, from the best line that has one', async () => {
    const account = await newAccount();
    const ranges = (...given) =>
      quoteFor(account, {
        pricePerReleaseOrder: true,
        orderVolumes: given.map(([from, to, price = '10']) => ({ from, to, price })),
      });
    await quotes.activated('wide', ranges([1, 999, '13'], [1000, null, '12']));
    await quotes.activated('narrow', ranges([100, 200, '11']));
    await quotes.activated('flat', quoteFor(account, { price: '15' }));
    const [asked] = (await validate(ranges([100, 200], [99, 200], [900, 1100], [2000, null], [150, null]))).lines;
    expect(asked.lastQuotedPrice).toBe('15');
    expect(asked.orderVolumes.map(({ lastQuotedPrice }) => lastQuotedPrice)).toEqual(['11', '13', null, '12', null]);
  });

  test('it is frozen at activation, and never shows a successor', async () => {
    const account = await newAccount();
    await quotes.activated('before', quoteFor(account, { price: '11' }));
    await quotes.activated('frozen', quoteFor(account, { price: '12' }, { product: 'P2' }));
    await quotes.activated('after', quoteFor(account, { price: '13' }));
    expect(lastQuoted((await quotes.get('frozen')).evaluation)).toEqual(['11', null]);
    await quotes.activated('last', quoteFor(account, { product: 'P2', price: '14' }));
    expect(lastQuoted((await quotes.get('frozen')).evaluation)).toEqual(['11', null]);
    await quotes.create('dropped', quoteFor(account, {}));
    await quotes.act('dropped', 'cancel', undefined, { comment: 'Lost' });
    await quotes.activated('later', quoteFor(account, { price: '15' }));
    expect(lastQuoted((await quotes.get('dropped')).evaluation)).toEqual(['13']);
  });

  test('with a history and a warm cache, validating takes at most 2 storage requests', async () => {
    const account = await newAccount();
    const body = (price) => quoteFor(account, { price }, { product: 'P2', price });
    for (let round = 0; round < 12; round++) await quotes.activated(`round-${round}`, body(10 + round));
    const requests = await storage.requestsDuring(async () =>
      expect(lastQuoted(await validate(body()))).toEqual(['21', '21']),
    );
    expect(requests.length).toBeLessThanOrEqual(2);
  });
});
