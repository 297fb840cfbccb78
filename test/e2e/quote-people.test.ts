import { describe, expect, test } from 'vitest';
import { quoteOf } from '../support/company.ts';
import { quoteFor } from '../support/quotes.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { app, quotes, newAccount } = await quotingApp();
const [PM1, PM2, DIRECTOR] = ['pm1@example.com', 'pm2@example.com', 'coatings@example.com'];
const SALES = 'sales@example.com';
const ids = (items) => items.map(({ id }) => id);
const inbox = async (user) => ids(await app.as(user).all('/api/approvals'));
const actingAs = (user) => ({ 'x-acting-user': user });
const refused = (status, code) => ({ status, body: { code } });
const reassign = (order, query = '') => app.post(`/api/reassignments${query}`, { comment: 'Has left', ...order });
/** Its account has no market cluster, so no director can take the product manager's place. */
const forPm1Alone = quoteFor('NO-TEAM', { price: '9.5' });

describe('nobody approves their own price', () => {
  const put = (client, id, headers) => client.put(`/api/quotes/${id}`, forPm1Alone, headers);
  const act = (client, id, move, headers) => client.post(`/api/quotes/${id}/${move}`, undefined, headers);
  const WAYS_TO_WRITE = {
    'created it': async (who, id) => [await put(who, id), await act(app, id, 'submit')],
    'edited it, before someone else did': async (who, id) => {
      await quotes.create(id, quoteFor('NO-TEAM', {}));
      await who.put(`/api/quotes/${id}`, quoteFor('NO-TEAM', { price: '9.4' }), { 'if-match': '*' });
      await put(app, id, { 'if-match': '*' });
      await act(app, id, 'submit');
    },
    'submitted it': async (who, id) => [await put(app, id), await act(who, id, 'submit')],
    'submitted it once, before a recall': async (who, id) => {
      await put(app, id);
      for (const [client, move] of [
        [who, 'submit'],
        [app, 'recall'],
        [app, 'submit'],
      ])
        await act(client, id, move);
    },
    "wrote it in another's name": async (who, id) => [
      await put(who, id, actingAs(SALES)),
      await act(app, id, 'submit'),
    ],
    'wrote the quote that it is a copy of': async (who, id) => {
      await put(who, `${id}-original`);
      await app.post(`/api/quotes/${id}-original/copy`, { id });
      await act(app, id, 'submit');
    },
  };

  test.each(Object.keys(WAYS_TO_WRITE).map((way, at) => [way, at]))('whoever %s', async (way, at) => {
    await app.configure({
      deputies: [{ approver: PM1, from: '2027-02-01', to: '2027-02-01', deputy: 'author@example.com' }],
    });
    const [own, others] = [`own-${at}`, `others-${at}`];
    const [manager, author] = [PM1, 'author@example.com'].map((user) => app.as(user, undefined, 'person'));
    await Promise.all([WAYS_TO_WRITE[way](manager, own), WAYS_TO_WRITE[way](author, others)]);
    const tries = {
      'as the approver': act(manager, own, 'approve'),
      'in other capitals': act(app.as(PM1.toUpperCase()), own, 'approve'),
      'through a CRM': act(app.as('crm', undefined, 'system'), own, 'approve', actingAs(PM1)),
      'through their own deputy': act(author, own, 'approve'),
      'as a deputy': act(author, others, 'approve'),
      "in the approver's name": act(author, others, 'approve', actingAs(PM1)),
    };
    for (const [how, answer] of Object.entries(tries))
      expect(await answer, how).toMatchObject(refused(403, 'SELF_APPROVAL'));
    expect(await reassign({ role: 'approver', from: PM1, to: 'author@example.com', quote: others })).toMatchObject(
      refused(422, 'SELF_APPROVAL'),
    );
    expect(
      [...(await inbox(PM1)), ...(await inbox('author@example.com'))].filter((id) => [own, others].includes(id)),
    ).toEqual([others]);
    expect((await act(manager, others, 'approve')).body.status).toBe('approved');
  });

  test.each(['system', undefined])('a CRM acts for different people with its one token (%s)', async (holder) => {
    const [crm, id] = [app.as('crm', undefined, holder), `crm-${holder}`];
    await put(crm, id, actingAs(SALES));
    await act(crm, id, 'submit', actingAs(SALES));
    expect((await act(crm, id, 'approve', actingAs(PM1))).body).toMatchObject({ status: 'approved', owner: SALES });
  });

  test("a product manager's place goes to the sales director", async () => {
    await app.as(PM1).put('/api/quotes/upwards', quoteOf({ price: '9.5' }));
    const { body } = await quotes.act('upwards', 'submit');
    expect(body).toMatchObject({ awaitedApprovers: [DIRECTOR], needsReassignment: false });
    expect(body.evaluation.lines[0].approval.reasons.at(-1).rule).toBe('APPROVER_IS_AUTHOR');
    expect(await inbox(DIRECTOR)).toEqual(['upwards']);
  });

  test('where nobody is left, an administrator finds the quote and names someone', async () => {
    const admin = app.as('admin@example.com', ['quotes.admin']);
    const stuck = async () => ids(await admin.all('/api/quotes?needsReassignment=true'));
    await app.as(DIRECTOR).put('/api/quotes/stuck', quoteOf({ price: '5' }));
    expect((await quotes.act('stuck', 'submit')).body.needsReassignment).toBe(true);
    expect(await stuck()).toContain('stuck');
    await reassign({ role: 'approver', from: DIRECTOR, to: 'board@example.com', quote: 'stuck' });
    expect(await stuck()).not.toContain('stuck');
    expect((await quotes.act('stuck', 'approve', 'board@example.com')).body).toMatchObject({
      status: 'approved',
      evaluation: {
        approval: { approvers: ['board@example.com'] },
        lines: [{ approval: { approver: 'board@example.com' } }],
      },
    });
  });
});

describe('a deputy', () => {
  const DEPUTY = 'deputy@example.com';
  const submitted = async (id, ...lines) => [
    await quotes.create(id, quoteOf(...lines)),
    await quotes.act(id, 'submit'),
  ];
  const forPm2 = { product: 'P2', price: '9.5' };

  test('sees, approves and rejects from the first day through the last', async () => {
    await app.configure({
      deputies: [{ approver: PM2.toUpperCase(), from: '2027-03-01', to: '2027-03-10', deputy: DEPUTY }],
    });
    for (const id of ['leave-1', 'leave-2', 'leave-3']) await submitted(id, forPm2);
    await app.setClock('2027-02-28T23:00:00Z');
    expect(await quotes.act('leave-1', 'approve', DEPUTY)).toMatchObject(refused(403, 'NOT_AN_APPROVER'));
    await app.setClock('2027-03-01T00:00:00Z');
    expect(ids(await app.as(DEPUTY).all('/api/approvals?limit=1'))).toEqual(['leave-1', 'leave-2', 'leave-3']);
    expect((await quotes.get('leave-1')).awaitedDeputies).toEqual([DEPUTY]);
    for (const user of [DEPUTY, DEPUTY, PM2])
      expect((await quotes.act('leave-1', 'approve', user)).body).toMatchObject({ status: 'approved', revision: 3 });
    await app.setClock('2027-03-10T23:00:00Z');
    await quotes.act('leave-2', 'reject', DEPUTY, { comment: 'Too low' });
    for (const id of ['leave-1', 'leave-2'])
      expect((await quotes.history(id)).at(-1)).toMatchObject({ by: DEPUTY, onBehalfOf: PM2 });
    await app.setClock('2027-03-11T00:00:00Z');
    expect(await inbox(DEPUTY)).toEqual([]);
    expect((await quotes.act('leave-3', 'approve', DEPUTY)).status).toBe(403);
  });

  test('who is an approver too sees the quote once, and approves for both', async () => {
    await app.configure({ deputies: [{ approver: PM2, from: '2027-04-01', to: '2027-04-01', deputy: PM1 }] });
    await app.setClock('2027-04-01T12:00:00Z');
    await submitted('both', { price: '9.5' }, forPm2);
    expect((await inbox(PM1)).filter((id) => id === 'both')).toHaveLength(1);
    expect((await quotes.act('both', 'approve', PM1)).body.status).toBe('approved');
  });
});

describe('owners', () => {
  const [ann, bob] = ['ann@example.com', 'bob@example.com'].map((user) => app.as(user, ['quotes.sell']));

  test('a seller reaches only their own quotes and prices, on every route', async () => {
    const account = await newAccount();
    expect((await ann.put('/api/quotes/anns', quoteFor(account, {}))).body.owner).toBe('ann@example.com');
    for (const move of ['submit', 'activate']) expect((await ann.post(`/api/quotes/anns/${move}`)).status).toBe(200);
    const tries = [
      bob.get('/api/quotes/anns'),
      bob.get('/api/quotes/anns/history'),
      bob.put('/api/quotes/anns', quoteFor(account, {}), { 'if-match': '*' }),
      bob.post('/api/quotes/anns/copy', { id: 'stolen' }),
      ...['submit', 'recall', 'activate', 'activate?dryRun=true', 'cancel'].map((move) =>
        bob.post(`/api/quotes/anns/${move}`, { comment: 'x' }),
      ),
    ];
    for (const answer of tries) expect(await answer).toMatchObject(refused(403, 'NOT_THE_OWNER'));
    for (const list of [
      'quotes',
      `quotes?account=${account}`,
      'quotes?q=anns',
      'quotes?product=P1',
      'quotes?owner=ann@example.com',
      'prices',
    ]) {
      expect([(await ann.all(`/api/${list}`)).length, (await bob.all(`/api/${list}`)).length], list).toEqual([1, 0]);
    }
    expect((await bob.get('/api/prices?format=csv')).text).not.toContain('anns');
    expect((await quotes.get('anns')).id).toBe('anns');
  });

  test("all of a leaver's open and running quotes move, after a dry run", async () => {
    const leaver = app.as('leaver@example.com', ['quotes.sell']);
    const account = await newAccount();
    for (const id of ['left-draft', 'left-running', 'left-ended'])
      await leaver.put(`/api/quotes/${id}`, quoteFor(account, {}));
    for (const move of ['submit', 'activate']) await leaver.post(`/api/quotes/left-running/${move}`);
    await leaver.post('/api/quotes/left-ended/cancel', { comment: 'Lost' });
    const order = { role: 'owner', from: 'LEAVER@example.com', to: 'bob@example.com' };
    const moved = ['left-draft', 'left-running'];
    expect((await reassign(order, '?dryRun=true')).body).toEqual({ dryRun: true, moved, notMoved: [] });
    expect(await bob.all('/api/quotes')).toEqual([]);
    expect((await reassign(order)).body.moved).toEqual(moved);
    expect((await reassign(order)).body.moved).toEqual([]);
    expect([ids(await bob.all('/api/quotes')).sort(), ids(await leaver.all('/api/quotes'))]).toEqual([
      moved,
      ['left-ended'],
    ]);
    expect((await quotes.history('left-draft')).at(-1)).toMatchObject({
      action: 'reassign',
      reason: 'Has left',
      changes: [{ field: 'owner', after: 'bob@example.com' }],
    });
    expect(await reassign({ ...order, quote: 'left-ended' })).toMatchObject(refused(409, 'NOTHING_TO_REASSIGN'));
  });

  test('a former approver loses the power, and a quote that its author would get stays', async () => {
    await app.configure({ products: [{ id: 'P3', name: 'Third', productManager: 'gone@example.com' }] });
    for (const [id, user] of [
      ['passed-on', SALES],
      ['kept', 'heir@example.com'],
    ]) {
      await app.as(user).put(`/api/quotes/${id}`, quoteOf({ product: 'P3', price: '9.5' }));
      await quotes.act(id, 'submit');
    }
    expect((await reassign({ role: 'approver', from: 'gone@example.com', to: 'heir@example.com' })).body).toMatchObject(
      {
        moved: ['passed-on'],
        notMoved: [{ quote: 'kept', code: 'SELF_APPROVAL' }],
      },
    );
    expect([await inbox('gone@example.com'), await inbox('heir@example.com')]).toEqual([['kept'], ['passed-on']]);
    expect(await quotes.act('passed-on', 'approve', 'gone@example.com')).toMatchObject(refused(403, 'NOT_AN_APPROVER'));
  });
});

describe('a person is known by their stable id', () => {
  const seller = (name, id, ...roles) => app.as(name, ['quotes.sell', ...roles], 'person', id);

  test('they keep their quotes under a new name, and whoever gets the old name has none', async () => {
    const [before, after, namesake] = [
      seller('a.old@example.com', 'id-1'),
      seller('a.new@example.com', 'id-1'),
      seller('a.old@example.com', 'id-2'),
    ];
    await before.put('/api/quotes/under-old-name', forPm1Alone);
    await after.put('/api/quotes/under-new-name', forPm1Alone);
    expect(ids(await after.all('/api/quotes?limit=1'))).toEqual(['under-new-name', 'under-old-name']);
    expect(await after.post('/api/quotes/under-old-name/submit')).toMatchObject({ status: 200 });
    expect(await namesake.all('/api/quotes')).toEqual([]);
    expect(await namesake.get('/api/quotes/under-old-name')).toMatchObject(refused(403, 'NOT_THE_OWNER'));
    expect(await app.all('/api/quotes/under-old-name/history')).toMatchObject([
      { by: 'a.old@example.com', byId: 'id-1' },
      { by: 'a.new@example.com', byId: 'id-1' },
    ]);
  });

  test("they cannot approve their own quote under the approver's name", async () => {
    await seller('soon-pm1@example.com', 'id-3').put('/api/quotes/renamed', forPm1Alone);
    await app.post('/api/quotes/renamed/submit');
    const approve = (client, headers) => client.post('/api/quotes/renamed/approve', undefined, headers);
    expect(await approve(seller(PM1, 'id-3', 'quotes.approve'))).toMatchObject(refused(403, 'SELF_APPROVAL'));
    expect(await approve(app.as('other@example.com', undefined, 'person', 'id-3'), actingAs(PM1))).toMatchObject(
      refused(403, 'SELF_APPROVAL'),
    );
    expect(await approve(seller(PM1, 'id-4', 'quotes.approve'))).toMatchObject({
      status: 200,
      body: { status: 'approved' },
    });
  });
});
