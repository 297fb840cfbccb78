import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { onlyFlows } from '../support/app.ts';
import { deliveringApp } from '../support/delivering-app.ts';
import { event } from '../support/messages.ts';
import { qtsFor } from '../support/qts.ts';

const { app, peers, messages, newNumber, newDelivery } = await deliveringApp({
  ...onlyFlows('delivery', 'reconciliation'),
  BUSINESS_TIME_ZONE: 'Asia/Tokyo',
  S4_DELIVERY_TIMES: 'utc',
  RECONCILIATION_SCHEDULE: '0 0 3 * * *',
});
const sample = (name) => readFileSync(`samples/events/${name}.json`);
const sent = async (id, warehouse = 'NORTH') => (await peers.received(warehouse, id)).map((each) => each.event.data);
const readsOf = async (id) => (await peers.requests('s4')).filter(({ path }) => path.includes(`('${id}')`));
const monitored = (query) => app.all(`/api/deliveries/transmissions?${query}`);

describe('the samples', () => {
  test('one read of SAP puts the whole delivery at the warehouse, signed, and a row in the monitoring table', async () => {
    await app.setClock('2027-02-26T20:00:00Z');
    const message = await messages.outcomeOf(sample('sent-created'), { 'x-correlation-id': 'mesh-1' });
    expect(message).toMatchObject({ flow: 'delivery', key: '80000001', status: 'done', correlationId: 'mesh-1' });
    expect(await readsOf('80000001')).toHaveLength(1);

    const [{ signed, idempotencyKey, event }] = await peers.received('NORTH', '80000001');
    expect(signed).toBe(true);
    expect(JSON.stringify(event)).not.toMatch(/__metadata|__deferred|"results"|\/Date\(/);
    expect(event).toMatchObject({ specversion: '1.0', id: idempotencyKey, type: 'quote-to-ship.delivery.created.v1' });
    expect(event.data).toMatchObject({ docId: '80000001', event: 'CREATED', sequence: 1, shippingPoint: '0010' });
    expect(event.data.delivery).toMatchObject({
      header: {
        deliveryDate: '2027-03-01',
        deliveryTime: '14:30:00',
        headerGrossWeight: '1312.5',
        sdDocumentCategory: 'J',
      },
      texts: [{ textElementText: 'Book a slot at gate 2.\nNo deliveries after 16:00.' }],
      partners: [{ partnerFunction: 'SH', address: { cityName: 'Alderwick', emailAddress: 'goods-in@example.com' } }],
      items: [
        { deliveryDocumentItem: '000010', batch: '0000004711', texts: [{ textElementText: 'Protect from frost.' }] },
        { actualDeliveryQuantity: '250.5', shelfLifeExpirationDate: null, texts: [] },
      ],
    });

    const row = { docType: 'DELIVERY', docId: '80000001', warehouse: 'NORTH', event: 'CREATED', messageId: message.id };
    const inTokyo = { dateSent: '2027-02-27', timeSent: expect.stringMatching(/^05:0\d:\d\d$/) };
    expect(await monitored('docId=0080000001')).toMatchObject([{ ...row, ...inTokyo }]);
    expect(await monitored('warehouse=NORTH&from=2027-02-27&to=2027-02-27')).toMatchObject([row]);
    for (const query of ['to=2027-02-26', 'from=2027-02-26T21:00:00Z', 'docId=80000001&warehouse=SOUTH']) {
      expect(await monitored(query)).toEqual([]);
    }
    await expect.poll(app.output).toMatch(/"function":"deliveryWorker","correlationId":"mesh-1"/);
  });

  test('a return comes from the returns service, and the older envelope is understood', async () => {
    await Promise.all(['sent-return', 'sent-older-format'].map((name) => messages.outcomeOf(sample(name))));
    expect(await sent('84000001')).toMatchObject([
      { api: 'returns', delivery: { texts: [], items: [{ texts: [] }], partners: [{ address: { country: 'GB' } }] } },
    ]);
    expect(await peers.received('SOUTH', '80000002')).toMatchObject([
      { signed: false, event: { data: { event: 'CREATED' } } },
    ]);
  });

  test.each(['NO_ASSIGNMENT', 'INTERFACE_INACTIVE', 'EVENT_NOT_RELEVANT', 'NEVER_TRANSMITTED'])(
    'a skipped one shows %s, and can be found by it',
    async (reason) => {
      const message = await messages.outcomeOf(sample(`skipped-${reason.toLowerCase().replaceAll('_', '-')}`));
      expect(message).toMatchObject({ status: 'skipped', reason });
      expect(await app.all(`/api/ops/messages?flow=delivery&status=skipped&code=${reason}`)).toEqual([message]);
    },
  );
});

describe('intake', () => {
  test('the handshake is answered', async () => {
    const headers = { authorization: `Bearer ${await app.token('mesh')}`, 'webhook-request-origin': 'mesh.example' };
    const answer = await app.send('OPTIONS', '/api/deliveries/events', undefined, headers);
    expect([answer.status, answer.headers.get('webhook-allowed-origin')]).toEqual([200, 'mesh.example']);
  });

  test("Event Grid's own schema: its handshake, and its events, each once", async () => {
    const topic = '/subscriptions/0/topics/s4';
    const handshake = {
      id: '1',
      topic,
      eventType: 'Microsoft.EventGrid.SubscriptionValidationEvent',
      data: { validationCode: '512d' },
    };
    expect(await app.post('/api/deliveries/events', [handshake])).toMatchObject({
      status: 200,
      body: { validationResponse: '512d' },
    });
    const { type: eventType, data } = event('Created', await newDelivery());
    const ids = await messages.post(
      [1, 2].map((minute) => ({ id: '2', topic, eventType, data, eventTime: `2027-03-01T00:0${minute}:00Z` })),
    );
    expect([ids[1], (await messages.settled(ids[0])).status]).toEqual([ids[0], 'done']);
  });

  test('the same event is one message and one transmission: at once, later, and in any format', async () => {
    const id = await newDelivery();
    const body = event('Created', `00${id}`);
    const binary = { 'ce-specversion': '1.0', 'ce-id': body.id, 'ce-source': body.source, 'ce-type': body.type };
    const ids = await Promise.all([messages.post(body), messages.post(body), messages.post([body, body])]);
    await messages.settled(ids[0]);
    const again = await app.post('/api/deliveries/events', body.data, binary);
    expect(again.body.items).toEqual([{ id: ids[0], duplicate: true }]);
    expect(new Set(ids.flat()).size).toBe(1);
    expect(await peers.received('NORTH', id)).toMatchObject([{ repeats: 0 }]);
    expect(await messages.post({ ...body, source: 'another' })).not.toBe(ids[0]);
  });

  test('binary mode, data as base64 or as text, and a batch with a bad element', async () => {
    const id = await newDelivery();
    const { data, type } = event('Changed', id);
    const first = await messages.post(data, { 'ce-id': 'b1', 'ce-source': 's', 'ce-type': type });
    const batch = await messages.post([
      { id: 'b2', source: 's', type, data_base64: btoa(JSON.stringify(data)) },
      7,
      { id: 'b3', source: 's', type, data: JSON.stringify(data) },
    ]);
    const settled = await Promise.all([first, ...batch].map(messages.settled));
    expect(settled.map(({ status }) => status)).toEqual(['done', 'done', 'dead', 'done']);
  });

  test.each([
    ['broken JSON', '{"type": ', 'dead', 'EVENT_UNREADABLE'],
    ['nothing', '', 'dead', 'EVENT_UNREADABLE'],
    ['no delivery number', event('Created', null), 'dead', 'EVENT_UNREADABLE'],
    ['a number that SAP refuses', event('Created', "1')/x?y=#123"), 'dead', 'SAP_REFUSED'],
    [
      'another object',
      { ...event('Created', '1'), type: 'BO.BusinessPartner.Created' },
      'skipped',
      'UNKNOWN_EVENT_TYPE',
    ],
  ])('%s still gets 202, and is kept with its cause', async (_name, body, status, code) => {
    const message = await messages.outcomeOf(body);
    expect([message.status, message.error?.code ?? message.reason, message.attempts.length]).toEqual([status, code, 1]);
  });

  test('event-types adds a type', async () => {
    const id = await newDelivery();
    await app.configure({
      'event-types': [{ type: 'z.Released', event: 'CHANGED', api: 'outbound', keyField: 'Vbeln' }],
    });
    expect(await messages.outcomeOf({ id, source: 'z', type: 'z.Released', data: { VBELN: id } })).toMatchObject({
      status: 'done',
      key: id,
    });
  });

  test('an event of 1 MB', async () => {
    const id = await newDelivery();
    expect((await messages.outcomeOf(event('Created', id, { Note: 'x'.repeat(1024 * 1024) }))).status).toBe('done');
  });
});

describe('the filter', () => {
  test.each([
    ['GIStatusChanged', {}, 'EVENT_NOT_RELEVANT'],
    ['Created', { SDDocumentCategory: '7' }, 'CATEGORY_NOT_HANDLED'],
    ['Created', { DeliveryDocumentType: 'NL' }, 'EVENT_NOT_RELEVANT'],
    ['Created', { ShippingPoint: '10' }, 'NO_ASSIGNMENT'],
    ['Created', { ShippingPoint: '0030' }, 'INTERFACE_INACTIVE'],
  ])('%s with %j is skipped as %s without a call to SAP', async (name, data, reason) => {
    const id = await newDelivery();
    expect((await messages.outcomeOf(event(name, id, data))).reason).toBe(reason);
    expect(await readsOf(id)).toEqual([]);
  });

  test('a decision can be asked for', async () => {
    const ask = async (shippingPoint, event) =>
      (await app.post('/api/deliveries/relevance', { shippingPoint, deliveryType: 'LF', event })).body;
    expect(await ask('0020', 'CREATED')).toMatchObject({ relevant: true, warehouse: 'SOUTH' });
    expect(await ask('0020', 'DELETED')).toMatchObject({
      relevant: false,
      detail: 'delivery-events has no row 0020, LF, DELETED.',
    });
  });

  test("the row's api wins over the event, even where the rows that could match disagree", async () => {
    const row = { deliveryType: 'ZR', event: 'CREATED' };
    await app.configure({
      'delivery-events': [
        { ...row, shippingPoint: '0010', api: 'returns' },
        { ...row, shippingPoint: '0020' },
      ],
    });
    const id = await newDelivery({ DeliveryDocumentType: 'ZR', SDDocumentCategory: 'T' });
    await messages.outcomeOf(event('Created', id, { DeliveryDocumentType: 'ZR' }));
    expect(await sent(id)).toMatchObject([{ api: 'returns' }]);
  });

  test.each([
    [{ url: 'http://warehouse.example/in' }, 'url'],
    [{ url: 'https://user:hunter2@warehouse.example/in' }, 'url'],
    [{ secretName: 'hunter2' }, 'secretName'],
    [{ secretName: 'S4_PASSWORD' }, 'secretName'],
  ])('a warehouse with %j is refused, without repeating it', async (fields, column) => {
    const answer = await app.post('/api/config/warehouses', [
      { id: 'W', name: 'W', url: 'https://w.example', ...fields },
    ]);
    expect(answer.body.errors).toMatchObject([{ column }]);
    expect(answer.text).not.toContain('hunter2');
  });
});

describe('order', () => {
  test('Changed before Created: the first word is CREATED, and there is no second', async () => {
    const id = await newDelivery({ DeliveryVersion: '0002' });
    await messages.outcomeOf(event('Changed', id));
    expect((await messages.outcomeOf(event('Created', id))).reason).toBe('ALREADY_CREATED');
    await peers.putDelivery(id, { DeliveryVersion: '0003' });
    await messages.outcomeOf(event('Created', id));
    expect(
      (await sent(id)).map(({ event, sequence, delivery }) => [event, sequence, delivery.header.deliveryVersion]),
    ).toEqual([
      ['CREATED', 1, '0002'],
      ['CHANGED', 2, '0003'],
    ]);
  });

  test('ten events at once, with a slow warehouse: never an older state after a newer one', async () => {
    const id = newNumber();
    // The first is the slowest, so whatever could overtake it would.
    await peers.fault({ peer: 'warehouses/NORTH', delayMs: 1500, times: 1 });
    await peers.fault({ peer: 'warehouses/NORTH', delayMs: 50 });
    const ids = [];
    for (let version = 1; version <= 10; version++) {
      await peers.putDelivery(id, { DeliveryVersion: String(version) });
      ids.push(await messages.post(event('Changed', id)));
      if (version === 1) await expect.poll(() => readsOf(id)).toHaveLength(1);
    }
    const settled = await Promise.all(ids.map(messages.settled));
    expect(settled.map(({ status, attempts }) => [status, attempts.length])).toEqual(Array(10).fill(['done', 1]));
    const received = await sent(id);
    const versions = received.map(({ delivery }) => Number(delivery.header.deliveryVersion));
    expect(versions).toEqual(versions.toSorted((one, other) => one - other));
    expect([versions[0], versions[9]]).toEqual([1, 10]);
    expect(received.map(({ sequence }) => sequence)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
    expect(await readsOf(id)).toHaveLength(10);
  });

  test('an event ahead of its delivery waits for it; one whose delivery never comes is a dead letter', async () => {
    const [early, never] = [newNumber(), newNumber()];
    const ids = await messages.post([event('Created', early), event('Created', never)]);
    await expect.poll(() => readsOf(early)).not.toEqual([]);
    await peers.putDelivery(early);
    const [found, lost] = await Promise.all(ids.map(messages.settled));
    expect(found.status).toBe('done');
    expect(found.attempts[0]).toMatchObject({ outcome: 'retrying', error: { code: 'DELIVERY_NOT_FOUND' } });
    expect(lost).toMatchObject({ status: 'dead', error: { code: 'DELIVERY_NOT_FOUND' }, attempts: { length: 4 } });
  });

  test('Deleted goes to the warehouse that has the delivery, even after a reassignment, and nothing follows it', async () => {
    const assign = (warehouse) =>
      app.configure({
        'warehouse-assignments': [{ orgType: 'VSTEL', orgValue: '0010', docType: 'DELIVERY', warehouse, active: true }],
      });
    const id = await newDelivery();
    await messages.outcomeOf(event('Created', id));
    await peers.call('DELETE', `/s4/deliveries/${id}`);
    await assign('SOUTH');
    const deleted = await messages.outcomeOf(event('Deleted', id));
    await assign('NORTH');
    expect(deleted.status).toBe('done');
    expect((await messages.outcomeOf(event('Changed', id))).reason).toBe('DELIVERY_DELETED');
    expect(await sent(id)).toMatchObject([{ event: 'CREATED' }, { event: 'DELETED', sequence: 2, delivery: null }]);
    expect([await sent(id, 'SOUTH'), (await readsOf(id)).length]).toEqual([[], 1]);
  });

  test('Deleted is skipped when the warehouse refused the delivery, and sent when its answer was lost', async () => {
    const [refused, unknown] = [await newDelivery(), await newDelivery()];
    await peers.fault({ peer: 'warehouses/NORTH', status: 400, times: 1 });
    await messages.outcomeOf(event('Created', refused));
    expect((await messages.outcomeOf(event('Deleted', refused))).reason).toBe('NEVER_TRANSMITTED');

    await peers.fault({
      peer: 'warehouses/NORTH',
      status: 502,
      headers: { 'Retry-After': '600' },
      afterWork: true,
      times: 1,
    });
    await messages.until(await messages.post(event('Created', unknown)), 'retrying');
    expect((await messages.outcomeOf(event('Deleted', unknown))).status).toBe('done');
  });
});

test('a delivery of 1,000 items arrives whole, across SAP pages', async () => {
  const numbers = Array.from({ length: 1000 }, (_, at) => String((at + 1) * 10).padStart(6, '0'));
  const id = await newDelivery({
    to_DeliveryDocumentItem: numbers.map((number) => ({
      DeliveryDocumentItem: number,
      to_DeliveryDocumentItemText: [{ TextElementText: `Text ${number}` }],
    })),
  });
  await messages.outcomeOf(event('Created', id));
  const [{ delivery }] = await sent(id);
  expect(delivery.items.map((item) => [item.deliveryDocumentItem, item.texts[0].textElementText])).toEqual(
    numbers.map((number) => [number, `Text ${number}`]),
  );
  expect(await readsOf(id)).toHaveLength(3);
});

test('a quantity that is no number is not sent', async () => {
  const id = await newDelivery({ to_DeliveryDocumentItem: [{ ActualDeliveryQuantity: '1.000,5' }] });
  expect((await messages.outcomeOf(event('Created', id))).error.message).toContain(
    'ActualDeliveryQuantity is "1.000,5"',
  );
  expect(await sent(id)).toEqual([]);
});

test('time zones, local times and further address lines arrive', async () => {
  const day = `/Date(${Date.UTC(2030, 0, 1)})/`;
  const id = await newDelivery({
    ...{
      DeliveryDate: day,
      DeliveryTime: 'PT15H30M00S',
      Receivinglocationtimezone: 'JAPAN',
      LoadingDate: day,
      Shippinglocationtimezone: 'ZPLANT',
    },
    to_DeliveryDocumentPartner: [{ PartnerFunction: 'SH', to_Address2: { AdditionalStreetPrefixName: 'Gate 2' } }],
  });
  expect((await messages.outcomeOf(event('Created', id))).detail).toContain('time-zones has no row for ZPLANT');
  await app.configure({ 'time-zones': [{ sapZone: 'zplant', ianaZone: 'America/St_Johns' }] });
  expect((await qtsFor(app.url)('deliveries', 'resend', `00${id}`)).code).toBe(0);
  const header = {
    deliveryDate: '2030-01-01',
    receivingLocationTimeZone: 'JAPAN',
    deliveryAt: '2030-01-02T00:30:00+09:00',
  };
  expect(await sent(id)).toMatchObject([
    {
      delivery: {
        header: { ...header, loadingAt: null },
        partners: [{ address: { additionalStreetPrefixName: 'Gate 2' } }],
      },
    },
    { event: 'CHANGED', delivery: { header: { loadingAt: '2029-12-31T20:30:00-03:30', pickingAt: null } } },
  ]);
});

describe("a warehouse's picture", () => {
  const words = async (id, warehouse) =>
    (await sent(id, warehouse)).map(({ event, reason }) => [event, reason].join(' ').trim());
  const serve = (orgValue, warehouse, active = true) =>
    app.configure({
      'warehouse-assignments': [{ orgType: 'VSTEL', orgValue, docType: 'DELIVERY', warehouse, active }],
    });
  async function moved(id, ShippingPoint, more) {
    await peers.putDelivery(id, { ShippingPoint, ...more });
    return messages.outcomeOf(event('Changed', id, more));
  }

  test('a move tells the old warehouse, whatever it has subscribed to, and the delivery can come back', async () => {
    const type = { DeliveryDocumentType: 'ZM' };
    await app.configure({
      'delivery-events': ['0010', '0020'].map((shippingPoint) => ({
        shippingPoint,
        deliveryType: 'ZM',
        event: 'Created',
      })),
    });
    const id = await newDelivery(type);
    await messages.outcomeOf(event('Created', id, type));
    await peers.fault({ peer: 'warehouses/NORTH', status: 502, times: 1 });
    expect((await moved(id, '0020', type)).attempts).toHaveLength(2);
    await moved(id, '0010', type);
    await moved(id, '0099', type);
    expect(await words(id, 'NORTH')).toEqual(['CREATED', 'DELETED moved', 'CREATED', 'DELETED moved']);
    expect(await words(id, 'SOUTH')).toEqual(['CREATED', 'DELETED moved']);
  });

  test('an interface that is switched off tells nobody', async () => {
    const id = await newDelivery({ ShippingPoint: '0020' });
    await messages.outcomeOf(event('Created', id));
    await serve('0020', 'SOUTH', false);
    expect((await moved(id, '0020')).reason).toBe('INTERFACE_INACTIVE');
    await serve('0020', 'SOUTH');
    expect(await words(id, 'SOUTH')).toEqual(['CREATED']);
  });

  test('a creation whose answer was lost is not repeated by the next event', async () => {
    const id = await newDelivery();
    await peers.fault({
      peer: 'warehouses/NORTH',
      status: 502,
      headers: { 'Retry-After': '600' },
      afterWork: true,
      times: 1,
    });
    await messages.until(await messages.post(event('Created', id)), 'retrying');
    await moved(id, '0010', { HeaderGrossWeight: '5' });
    expect(await words(id)).toEqual(['CREATED', 'CHANGED']);
  });

  test('a shipped delivery is no new one, unless it is forced; its goods issue is still told, here by a row for any event', async () => {
    await serve('0040', 'SOUTH');
    await app.configure({ 'delivery-events': [{ shippingPoint: '0040', deliveryType: '*', event: '*' }] });
    const id = await newDelivery({ ShippingPoint: '0040', OverallGoodsMovementStatus: 'C' });
    await messages.outcomeOf(event('GIStatusChanged', id));
    const late = await messages.outcomeOf(event('Created', id));
    expect([late.reason, await words(id, 'SOUTH')]).toEqual(['ALREADY_SHIPPED', ['GOODSISSUE']]);
    await app.post(`/api/ops/messages/${late.id}/replay?force=true`);
    await messages.settled(late.id);
    expect(await words(id, 'SOUTH')).toEqual(['GOODSISSUE', 'CREATED']);
  });

  test('a reconciliation makes up for lost events, and then finds nothing', async () => {
    for (const { DeliveryDocument } of await peers.call('GET', '/s4/deliveries'))
      await peers.call('DELETE', `/s4/deliveries/${DeliveryDocument}`);
    await app.setClock('2031-03-01T00:00:00Z');
    const [changed, deleted, same] = [await newDelivery(), await newDelivery(), await newDelivery()];
    await Promise.all([changed, deleted, same].map((id) => messages.outcomeOf(event('Created', id))));
    await peers.putDelivery(changed, { HeaderGrossWeight: '7' });
    await peers.call('DELETE', `/s4/deliveries/${deleted}`);
    const lost = await newDelivery();
    await Promise.all(
      [{ OverallGoodsMovementStatus: 'C' }, { CreationDate: '/Date(0)/' }, { ShippingPoint: '0030' }].map(newDelivery),
    );
    const preview = async () =>
      (await app.post('/api/deliveries/reconciliations?dryRun=true&from=2031-02-01')).body.items;
    expect(await preview()).toEqual(
      [
        [changed, 'CHANGED'],
        [deleted, 'DELETED'],
        [lost, 'CREATED'],
      ].map(([delivery, event]) => ({ delivery, event, warehouse: 'NORTH' })),
    );

    await app.runTimer('reconcileDeliveries');
    await expect
      .poll(() => Promise.all([changed, deleted, lost].map((id) => words(id))))
      .toEqual([['CREATED', 'CHANGED'], ['CREATED', 'DELETED'], ['CREATED']]);
    await expect.poll(preview).toEqual([]);
    expect((await qtsFor(app.url)('deliveries', 'reconcile', '--from', '2031-02-01')).stdout).toContain(
      'Queued to be sent: 0',
    );
  });
});
