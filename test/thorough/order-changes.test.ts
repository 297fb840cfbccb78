import { beforeEach, describe, expect, test } from 'vitest';
import { onlyFlows } from '../support/app.ts';
import { event } from '../support/messages.ts';
import { orderingApp } from '../support/ordering-app.ts';
import { DELETE, edited, openItemsOf, revised, withRelease } from '../support/orders.ts';
import { qtsFor } from '../support/qts.ts';

const { app, peers, messages, newNumber, newDelivery, post, send, outcomeOf, inSap, replay, apply, setSender } =
  await orderingApp(onlyFlows('order', 'delivery'));
const qts = qtsFor(app.url);
const [DAY, LATER] = ['2027-02-22', '2027-03-05'];
const orderOf = async (id) => (await app.get(`/api/orders/${id}`)).body;
beforeEach(() => setSender({}));

/** A sales order of two lines, and the ways to revise it. */
async function placed() {
  const number = newNumber();
  const { id } = await outcomeOf(
    revised('OrderCreate', number, 1, [
      [1, 100],
      [2, 200],
    ]),
  );
  const { salesOrder, warnings } = await orderOf(id);
  return {
    ...{ number, salesOrder, warnings },
    change: (revision, ...lines) => revised('OrderChange', number, revision, lines),
    whole: (revision, ...lines) => revised('OrderCreate', number, revision, lines),
    items: async () => (await inSap(number)).flatMap(openItemsOf),
    byHand: (item, changes) => peers.call('PATCH', `/s4/sales-orders/${salesOrder}/items/${item}`, changes),
  };
}

test('the sample change waits for review, shows its difference with what SAP holds now, and is applied in one request', async () => {
  await qts('orders', 'send', 'samples/orders/order.xml');
  const sent = await qts('orders', 'send', 'samples/orders/change.xml');
  const [{ id, changeOf }, first] = await app.all('/api/orders?purchaseOrder=0045001207');
  expect(sent.stdout).toMatch(new RegExp(`CHANGE_NEEDS_REVIEW.*qts orders apply ${id}`, 's'));
  await peers.call('PATCH', `/s4/sales-orders/${changeOf}/items/10`, { RequestedQuantity: '23000' });
  const changes = [
    { line: '10', field: 'quantity', before: '23000', after: '24000' },
    { line: '10', field: 'date', before: DAY, after: '2027-02-24' },
    { line: '40', field: 'line', before: null, after: '1.5 TO of P2 on 2027-03-08' },
    { line: '20', field: 'line', before: '6 DR of P3 on 2027-03-01', after: null },
  ];
  expect(await orderOf(id)).toMatchObject({ status: 'dead', salesOrder: null, areChangesCurrent: true, changes });
  expect((await app.as('edi', ['orders.write']).post(`/api/orders/${id}/apply`)).status).toBe(403);
  expect((await app.post(`/api/orders/${first.id}/apply`)).status).toBe(409);

  expect(await qts('orders', 'apply', id)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`applied to the sales order ${changeOf}`),
  });
  expect((await inSap('0045001207')).map(openItemsOf)).toEqual([['24000 2027-02-24', `1.5 ${DAY}`, '1.5 2027-03-08']]);
  expect((await peers.requests('s4')).filter(({ method }) => method !== 'GET')).toMatchObject([
    {},
    { path: expect.stringContaining('$batch') },
  ]);
  expect(await app.all('/api/events?type=order.*')).toMatchObject([
    {},
    { type: 'quote-to-ship.order.changed.v1', data: { changes } },
  ]);
});

test('a revised OrderCreate keeps its code, deletes the lines that it leaves out, and can still be forced', async () => {
  const order = await placed();
  expect((await post(order.whole(2, [1, 150]), '?dryRun=true')).body.changes).toHaveLength(2);
  const { id, error } = await outcomeOf(order.whole(2, [1, 150]));
  expect([error.code, (await apply(id)).status, await order.items()]).toEqual([
    'DUPLICATE_PURCHASE_ORDER',
    'done',
    [`150 ${DAY}`],
  ]);
  await replay((await outcomeOf(order.whole(3, [1, 7]))).id, '?force=true');
  expect(await order.items()).toEqual([`150 ${DAY}`, `7 ${DAY}`]);
  expect((await outcomeOf(order.change(4, [1, 8]))).error.message).toMatch(/any of the sales orders/);
});

test('an older revision is skipped, even while the newer one waits, unless that is discarded', async () => {
  const order = await placed();
  const newer = await outcomeOf(order.change(3, [1, 300]));
  const older = await outcomeOf(order.change(2, [1, 222]));
  expect([older.reason, (await outcomeOf(order.whole(0, [1, 1]))).reason]).toEqual(
    Array(2).fill('REVISION_SUPERSEDED'),
  );
  await app.post(`/api/ops/messages/${newer.id}/discard`, { comment: 'Refused' });
  await apply(older.id);
  expect(await order.items()).toEqual([`222 ${DAY}`, `200 ${DAY}`]);
});

describe('with applyChanges', () => {
  beforeEach(() => setSender({ applyChanges: true }));

  test('a change waits for its order, and a late one still gives the lines that only it names', async () => {
    const number = newNumber();
    const id = await send(revised('OrderChange', number, 3, [[1, 300]]));
    await expect.poll(async () => (await messages.get(id)).detail).toMatch(/waits for the order/);
    await send(
      revised('OrderCreate', number, 1, [
        [1, 100],
        [2, 200],
      ]),
    );
    await messages.settled(id);
    await outcomeOf(
      revised('OrderChange', number, 2, [
        [1, 222],
        [2, 5],
      ]),
    );
    expect((await inSap(number)).map(openItemsOf)).toEqual([[`300 ${DAY}`, `5 ${DAY}`]]);
  });

  test('a lost answer adds no line twice, and a deleted line can come back', async () => {
    const order = await placed();
    await peers.fault({ peer: 's4', method: 'POST', times: 1, afterWork: true, drop: true });
    const { id, attempts } = await outcomeOf(order.change(2, [2, 200, DAY, DELETE], [3, 30]));
    expect([attempts.length, (await orderOf(id)).changes.length, await order.items()]).toEqual([
      2,
      2,
      [`100 ${DAY}`, `30 ${DAY}`],
    ]);
    await outcomeOf(order.change(3, [2, 250]));
    expect(await order.items()).toEqual([`100 ${DAY}`, `250 ${DAY}`, `30 ${DAY}`]);
  });

  test.each([
    [/Line 2 .* already in delivery/, [], { DeliveryStatus: 'B' }],
    [/rejected in SAP, for the reason 02/, [], { SalesDocumentRjcnReason: '02' }],
    [/ship-to 0000020002, and SAP has 20001/, [['>0100<', '>0200<']]],
    [/ship-to's city Elsewhere/, [[/(?<=<ShipTo>.*)Musterstadt/s, 'Elsewhere']]],
    [/material P3, and SAP has P1/, [['000731', '47E2']]],
    [/unit TO/, [['KGM', 'TNE']]],
    [/Incoterm FCA/, [['CPT', 'FCA']]],
    [/Material UNKNOWN-1/, [[/Buyer">000731(?!.*000731)/s, 'Seller">UNKNOWN-1']]],
  ])('nothing is applied in part: %s', async (words, edits, byHand) => {
    const order = await placed();
    if (byHand) await order.byHand(20, byHand);
    const before = await inSap(order.number);
    const { error } = await outcomeOf(edited(order.change(2, [1, 111], [2, 222], [3, 333]), ...edits));
    expect([error.message, await inSap(order.number)]).toEqual([expect.stringMatching(words), before]);
  });

  test('new instructions, and a revision number that says nothing, still go to a person', async () => {
    const order = await placed();
    const { error } = await outcomeOf(edited(order.change(2, [1, 111]), ['6 bis 14', '8 bis 12']));
    expect(error).toMatchObject({ code: 'CHANGE_NEEDS_REVIEW', message: expect.stringContaining('instructions') });
    expect((await outcomeOf(order.change(2, [1, 112]))).error.code).toBe('CHANGE_NEEDS_REVIEW');
  });

  test('each release has its own changes, and release 1 is the order that had none', async () => {
    const order = await placed();
    expect((await outcomeOf(withRelease(order.whole(1, [1, 100]), '1'))).error.code).toBe('DUPLICATE_PURCHASE_ORDER');
    await outcomeOf(withRelease(order.whole(1, [1, 5]), '2'));
    await outcomeOf(withRelease(order.change(2, [1, 6]), '2'));
    expect(await order.items()).toEqual([`100 ${DAY}`, `200 ${DAY}`, `6 ${DAY}`]);
  });

  test('on SAP 2020, orders and deliveries are fitted to what it has, and a date cannot be changed', async () => {
    await peers.call('PUT', '/s4/release', { release: '2020' });
    // The instance still knows the newer service, until SAP refuses something.
    expect((await replay((await outcomeOf(revised('OrderCreate', newNumber(), 1, [[1, 1]]))).id)).status).toBe('done');
    const order = await placed();
    expect(order.warnings.join()).toMatch(/no to_Address.*no UnderlyingPurchaseOrderItem/);
    await outcomeOf(order.change(2, [2, 222], [7, 70]));
    await outcomeOf(order.change(3, [7, 77]));
    const { error } = await outcomeOf(order.change(4, [1, 111], [2, 222, LATER]));
    expect([error.code, await order.items()]).toEqual([
      'CHANGE_NOT_APPLICABLE',
      [`100 ${DAY}`, `222 ${DAY}`, `77 ${DAY}`],
    ]);
    expect(await messages.outcomeOf(event('Created', await newDelivery()))).toMatchObject({
      status: 'done',
      detail: expect.stringContaining('no to_Address2'),
    });
  });
});

test('a change whose order never comes is shown to an operator', async () => {
  const id = await send(revised('OrderChange', newNumber(), 2, [[1, 1]]));
  await app.setClock(new Date(Date.now() + 25 * 3_600_000));
  expect((await messages.settled(id)).error.code).toBe('CHANGE_WITHOUT_ORDER');
});
