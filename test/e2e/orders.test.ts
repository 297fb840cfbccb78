import { describe, expect, test } from 'vitest';
import { orderingApp } from '../support/ordering-app.ts';
import { edited, numbered, SAMPLE, UNKNOWN_ROWS, withRelease } from '../support/orders.ts';
import { qtsFor } from '../support/qts.ts';

const { app, peers, messages, newNumber, post, send, outcomeOf, inSap, replay } = await orderingApp({
  PEER_TIMEOUT_SECONDS: '4',
  ORDER_SETTLE_SECONDS: '600',
  ORDER_CARRIER_FUNCTION: 'U3',
});
const qts = qtsFor(app.url);
const documentFor = (purchaseOrder, xml) => numbered(`D-${newNumber()}`, purchaseOrder, xml);
const csrfFetches = async () => (await peers.requests('s4')).filter(({ path }) => path.includes('_SRV/?')).length;

test('fifty orders at once share one CSRF fetch, and an expired token is renewed once', async () => {
  const many = (count) => Promise.all(Array.from({ length: count }, () => send(documentFor(newNumber()))));
  const ends = async (ids) => {
    for (const id of ids) expect((await messages.settled(id)).attempts.map(({ outcome }) => outcome)).toEqual(['done']);
  };
  await ends(await many(50));
  expect(await csrfFetches()).toBe(1);
  await peers.call('DELETE', '/s4/sessions');
  await ends(await many(8));
  expect([await csrfFetches(), (await peers.call('GET', '/s4/sales-orders')).length]).toEqual([2, 58]);
});

test('the sample becomes the sales order that the dry run shows, and is found by its purchase order', async () => {
  const preview = await post(SAMPLE, '?dryRun=true');
  expect(preview).toMatchObject({ status: 200, body: { findings: [], salesOrder: { SoldToParty: '0000010001' } } });
  expect(await app.all('/api/orders?purchaseOrder=0045001207')).toEqual([]);

  const sent = await qts('orders', 'send', 'samples/orders/order.xml');
  const [{ SalesOrder, to_Item }] = await inSap('0045001207');
  expect(sent).toMatchObject({ code: 0, stdout: expect.stringContaining(`is the sales order ${SalesOrder}`) });
  expect(to_Item.map(({ RequestedQuantity }) => RequestedQuantity)).toEqual(['22000', '6', '1.5']);
  const [found] = await app.all('/api/orders?purchaseOrder=45001207');
  expect(found).toMatchObject({ status: 'done', salesOrder: SalesOrder, header: preview.body.header, warnings: [] });
  expect((await app.get(`/api/orders/${found.id}`)).body).toEqual(found);
  expect(await app.all('/api/ops/messages?flow=order&key=0045001207')).toMatchObject([{ id: found.id }]);
});

test('one dead letter lists all three rows to add; with them, a replay creates the order', async () => {
  const { id, error } = await outcomeOf(UNKNOWN_ROWS);
  const soldTo = '0000010001';
  expect(error).toMatchObject({
    code: 'MAPPING_MISSING',
    message: expect.stringMatching(/0300.*000845.*000846.*Add the 3 rows/),
  });
  expect(error.missingRows).toEqual([
    { table: 'edi-partners', key: { soldTo, partnerFunction: 'SH', externalId: '0300' } },
    { table: 'customer-materials', key: { soldTo, customerMaterial: '000845' } },
    { table: 'customer-materials', key: { soldTo, customerMaterial: '000846' } },
  ]);
  expect((await qts('orders', 'send', 'samples/orders/unknown-rows.xml', '--dry-run')).code).toBe(1);
  expect((await app.post(`/api/ops/messages/${id}/replay?force=true`)).status).toBe(409);
  for (const { table, key } of error.missingRows) {
    await app.configure({ [table]: [{ ...key, [table === 'edi-partners' ? 'customer' : 'material']: '42' }] });
  }
  expect((await replay(id)).status).toBe('done');
  expect(await inSap('0045001208')).toHaveLength(1);
});

describe('no order is invisible', () => {
  test('what is refused is kept once as a dead letter, and goes through when it is corrected', async () => {
    const number = newNumber();
    const whole = documentFor(number);
    const [first, again] = [(await post(whole.slice(0, 500))).body, (await post(whole.slice(0, 500))).body];
    expect(first).toMatchObject({ status: 400, errors: [{ path: expect.stringMatching(/^\/OrderCreate\/Header/) }] });
    expect(await app.all('/api/ops/messages?code=INVALID_XML')).toMatchObject([
      { id: again.deadLetter, status: 'dead' },
    ]);
    expect((await replay(first.deadLetter)).error.code).toBe('INVALID_XML');
    expect((await replay(first.deadLetter, '', whole)).status).toBe('done');
    expect(await app.all(`/api/orders?purchaseOrder=${number}`)).toMatchObject([
      { salesOrder: (await inSap(number))[0].SalesOrder },
    ]);
    expect((await outcomeOf(whole)).error.code).toBe('DUPLICATE_PURCHASE_ORDER');
  });

  test('so is an incomplete one, and a reused identifier; a dry run and an oversized body are not', async () => {
    const [number, other] = [newNumber(), newNumber()];
    const faulty = edited(documentFor(number), ['22000.000', 'many']);
    expect((await post(faulty, '?dryRun=true')).body).not.toHaveProperty('deadLetter');
    expect(await messages.get((await post(faulty)).body.deadLetter)).toMatchObject({
      key: number,
      error: { code: 'INVALID_ORDER' },
    });
    expect((await post(SAMPLE.padEnd(10 * 2 ** 20 + 1))).status).toBe(413);

    await send(numbered('REUSED', number));
    const { deadLetter } = (await post(numbered('REUSED', other))).body;
    expect((await replay(deadLetter)).error.code).toBe('DOCUMENT_IDENTIFIER_REUSED');
    expect((await replay(deadLetter, '', documentFor(other))).status).toBe('done');
    expect((await app.get('/api/orders/none')).body.code).toBe('ORDER_NOT_FOUND');
  });

  test('a discarded order that is sent again runs again', async () => {
    const xml = documentFor(newNumber());
    await peers.fault({ peer: 's4', method: 'POST', times: 1, status: 400 });
    const { id } = await outcomeOf(xml);
    await app.post(`/api/ops/messages/${id}/discard`, { comment: 'By mistake' });
    expect(await outcomeOf(xml)).toMatchObject({ id, status: 'done' });
  });
});

test('a copy makes no order, unless order-types or an operator says so', async () => {
  const typed = (code, number = newNumber()) => edited(documentFor(number), ['>NE<', `>${code}<`]);
  const { id, error } = await outcomeOf(typed('IN', 'COPY'));
  expect(error).toMatchObject({
    code: 'ORDER_TYPE_NOT_HANDLED',
    missingRows: [{ table: 'order-types', key: { code: 'IN' } }],
  });
  await app.configure({ 'order-types': [{ soldTo: '*', code: 'in', action: 'ignore' }] });
  expect([(await replay(id)).reason, await inSap('COPY')]).toEqual(['ORDER_TYPE_IGNORED', []]);
  expect((await replay((await outcomeOf(typed('BE'))).id, '?force=true')).status).toBe('done');
  await outcomeOf(typed('SP', 'SAMPLES'));
  expect(await inSap('SAMPLES')).toMatchObject([
    { SalesOrderType: 'CBFD', to_Partner: [{}, {}, { PartnerFunction: 'U3' }] },
  ]);
});

test('a material that the table lacks is asked of SAP, if that service is active', async () => {
  const record = {
    SalesOrganization: '1010',
    DistributionChannel: '10',
    Customer: '10001',
    MaterialByCustomer: 'K-7',
    Material: 'P4',
  };
  await peers.call('POST', '/s4/customer-materials', record);
  await peers.fault({ peer: 's4', path: 'CUSTOMER_MATERIAL', times: 1, status: 403 });
  const { id, error } = await outcomeOf(edited(documentFor('BY-SAP'), ['000731', 'K-7']));
  expect([error.code, (await replay(id)).status]).toEqual(['MAPPING_MISSING', 'done']);
  expect((await inSap('BY-SAP'))[0].to_Item[0].Material).toBe('P4');
});

test("SAP's errors and warnings reach the operator in its own words, and a correction goes through", async () => {
  const xml = documentFor(newNumber());
  const { id, error } = await outcomeOf(edited(xml, ['>P2<', '>UNKNOWN-1<']));
  expect(error).toMatchObject({
    code: 'SAP_REFUSED',
    message: expect.stringContaining('Material UNKNOWN-1 is not defined'),
  });
  expect((await replay(id, '', '<OrderCreate/>')).error).toMatchObject({
    code: 'ORDER_UNREADABLE',
    message: expect.stringContaining('/OrderCreate/Header'),
  });
  expect((await replay(id, '', edited(xml, ['>P2<', '>DISCONTINUED-1<']))).detail).toContain('to be discontinued');
  expect((await app.get(`/api/orders/${id}`)).body.warnings).toEqual([
    'SAP warning: The material of item 30 is to be discontinued (V1/028)',
  ]);
});

test('doctor finds an extension field that SAP lacks', async () => {
  await app.configure({ 'order-extension-fields': [{ field: 'buyer.email', sapProperty: 'ZZ_MAIL' }] });
  const { checks } = (await app.get('/api/ops/diagnostics')).body;
  await app.delete('/api/config/order-extension-fields?field=buyer.email');
  expect(checks.filter(({ status }) => status === 'failed')).toMatchObject([
    { detail: expect.stringContaining('lacks ZZ_MAIL') },
  ]);
});

describe('exactly one sales order', () => {
  test('for the same document many times, in any encoding; other content under its identifier gets 409', async () => {
    const number = `O'Neil & 5% #${newNumber()}+`;
    const xml = documentFor(number.replace('&', '&amp;'));
    const answers = await Promise.all(
      [xml, xml, xml, Buffer.from(`\ufeff${xml}`, 'utf16le')].map((each) => post(each)),
    );
    expect(answers.map(({ status, body }) => [status, body.id])).toEqual(Array(4).fill([202, answers[0].body.id]));
    await messages.settled(answers[0].body.id);
    expect((await post(edited(xml, ['22000', '2200']))).body).toMatchObject({
      status: 409,
      code: 'DOCUMENT_IDENTIFIER_REUSED',
    });
    expect(await inSap(number)).toHaveLength(1);
  });

  test('for several documents of one purchase order at once; force makes another', async () => {
    const number = newNumber();
    await peers.fault({ peer: 's4', delayMs: 300 });
    const ended = await Promise.all([1, 2, 3].map(() => outcomeOf(documentFor(number))));
    expect(ended.map(({ error }) => error?.code ?? 'done').sort()).toEqual([
      'DUPLICATE_PURCHASE_ORDER',
      'DUPLICATE_PURCHASE_ORDER',
      'done',
    ]);
    await peers.heal();
    const { id } = ended.find(({ error }) => error);
    expect((await replay(id)).status).toBe('dead');
    expect(await inSap(number)).toHaveLength(1);
    expect((await qts('messages', 'replay', id, '--force')).code).toBe(0);
    expect(await inSap(number)).toHaveLength(2);
    expect((await messages.get(id)).actions.map(({ forced }) => forced)).toEqual([false, true]);
  });

  test("after a late 500, which may be the Web Dispatcher's while SAP works on", async () => {
    const number = newNumber();
    await peers.fault({ peer: 's4', method: 'POST', times: 1, delayMs: 2200, status: 500 });
    const id = await send(documentFor(number));
    await expect.poll(() => messages.get(id)).toMatchObject({ status: 'queued', attempts: { length: 1 } });
    expect(await inSap(number)).toEqual([]);
  });

  test('when another spelling of the purchase order settles a lost answer', async () => {
    const number = newNumber();
    await peers.fault({ peer: 's4', method: 'POST', times: 1, drop: true, afterWork: true });
    await peers.fault({ peer: 's4', method: 'GET', skip: 2, times: 2, status: 403 });
    const first = await outcomeOf(documentFor(`00${number}`));
    await peers.heal();
    expect([first.status, (await outcomeOf(documentFor(number))).error?.code]).toEqual([
      'dead',
      'DUPLICATE_PURCHASE_ORDER',
    ]);
    expect([(await replay(first.id)).status, await inSap(`00${number}`), await inSap(number)]).toMatchObject([
      'done',
      { length: 1 },
      [],
    ]);
  });

  test('for each release, even when the answer for the second is lost', async () => {
    const number = newNumber();
    const release = (its) => outcomeOf(documentFor(number, withRelease(SAMPLE, its)));
    await release('1');
    await peers.fault({ peer: 's4', method: 'POST', times: 1, afterWork: true, drop: true });
    const { id } = await release('2');
    expect((await release('02')).error.code).toBe('DUPLICATE_PURCHASE_ORDER');
    expect(await inSap(number)).toMatchObject([
      {},
      { SalesOrder: (await app.get(`/api/orders/${id}`)).body.salesOrder },
    ]);
  });

  test.each([
    ['creates it and then times out', { afterWork: true, delayMs: 5000 }],
    ['creates it only after we have timed out and looked', { delayMs: 5500 }],
    ['creates it and answers 503', { afterWork: true, status: 503 }],
    ['creates it and a proxy answers 408', { afterWork: true, status: 408 }],
    ['creates it and answers nonsense', { afterWork: true, status: 201 }],
    ['answers 500 and has not created it', { status: 500 }],
  ])('when SAP %s', async (_, fault) => {
    const number = newNumber();
    await peers.fault({ peer: 's4', method: 'POST', times: 1, ...fault });
    const { id, attempts } = await outcomeOf(documentFor(number));
    expect(attempts.map(({ outcome }) => outcome)).toEqual(['retrying', 'done']);
    expect(await inSap(number)).toMatchObject([{ SalesOrder: (await app.get(`/api/orders/${id}`)).body.salesOrder }]);
  });

  test('when a post is lost on its way: it is repeated only once SAP can no longer be working on it', async () => {
    const number = newNumber();
    await peers.fault({ peer: 's4', method: 'POST', times: 1, drop: true });
    const id = await send(documentFor(number));
    await expect.poll(async () => (await messages.get(id)).detail).toMatch(/may still be working/);
    expect(await inSap(number)).toEqual([]);
    await app.setClock(new Date(Date.now() + 700_000).toISOString());
    expect((await messages.settled(id)).status).toBe('done');
    expect(await inSap(number)).toHaveLength(1);
  });

  test('when the answer is lost and the payload is then corrected to another purchase order', async () => {
    const [number, other] = [newNumber(), newNumber()];
    await peers.fault({ peer: 's4', method: 'POST', times: 1, afterWork: true, drop: true });
    await peers.fault({ peer: 's4', method: 'GET', skip: 1, status: 503 });
    const { id, status, error } = await outcomeOf(documentFor(number));
    expect(error.message).toContain('SAP may have created the order');
    await peers.heal();
    expect([status, (await replay(id, '', documentFor(other))).status]).toEqual(['dead', 'done']);
    expect([(await inSap(number)).length, (await inSap(other)).length]).toEqual([1, 0]);
    expect((await messages.get(id)).detail).toContain('correction was NOT applied');
  });

  test('when the document comes again after retention has removed its message', async () => {
    const number = newNumber();
    const xml = documentFor(number);
    const { id } = await outcomeOf(xml);
    await app.setClock(new Date(Date.now() + 100 * 86_400_000).toISOString());
    await app.runTimer('purgeMessages');
    expect((await messages.get(id)).code).toBe('MESSAGE_NOT_FOUND');
    expect((await post(xml)).body).toEqual({ id, duplicate: true });
    expect((await app.get(`/api/orders/${id}`)).body).toMatchObject({
      status: 'done',
      salesOrder: (await inSap(number))[0].SalesOrder,
    });
  });
});
