import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import cds from '@sap/cds';
import express from 'express';
import { afterAll, expect, test } from 'vitest';
import { connectHub, Tenant } from '../../src/batches/hub.ts';
import { parseSettings } from '../../src/platform/settings/settings.ts';
import { differingFields } from '../../src/rules/index.ts';
import { startPeers } from '../support/peers.ts';

// SAP's own OData V4 server, on which Batch Release Hub is built. The model is ours, and spells one field another way.
const model = cds.compile.for.nodejs(
  cds.parse(`
    aspect Batch {
      key ID: String(10); key material_ID: String(18); key plant_ID: String(4); key sourceModifiedAt: Timestamp;
      quantity: Decimal(15, 3); unitofmeasure_ID: String(3); status_ID: String(1) @mandatory;
      sourceModifiedBy: String; sourceIdentifier: String @mandatory;
    }
    service Batches { entity BatchesStage: Batch {} entity BatchesActive: Batch {} action activateAll(); }`),
);
const sets = { BatchesStage: new Map(), BatchesActive: new Map() };
const keyOf = ({ ID, material_ID, plant_ID, sourceModifiedAt }) =>
  JSON.stringify([ID, material_ID, plant_ID, Date.parse(sourceModifiedAt)]);
const server = express();
cds.env.requires.auth = { kind: 'dummy' };
cds.model = model;
for (const logger of ['odata', 'error']) cds.log(logger, 'silent');
await cds
  .serve('Batches')
  .from(model)
  .at('/batches')
  .in(server)
  .with((service) => {
    service.on('CREATE', 'BatchesStage', (request) => {
      if (sets.BatchesStage.has(keyOf(request.data))) return request.reject(409, 'Entity already exists');
      sets[request.headers['x-sapbrh-autoactivate'] === 'true' ? 'BatchesActive' : 'BatchesStage'].set(
        keyOf(request.data),
        request.data,
      );
      return request.data;
    });
    for (const [name, set] of Object.entries(sets))
      service.on('READ', name, ({ data, query: { SELECT } }) => {
        if (SELECT.one) return set.get(keyOf(data));
        const values = (SELECT.where ?? []).flatMap((term) => term.val ?? []);
        const found = [...set.values()].filter((record) =>
          values.every((value) => Object.values(record).includes(value)),
        );
        return Object.assign(found.slice(SELECT.limit?.offset?.val), { $count: found.length });
      });
    service.on('activateAll', () => {
      for (const entry of sets.BatchesStage) sets.BatchesActive.set(...entry);
      sets.BatchesStage.clear();
    });
  });
const listening = server.listen(0, '127.0.0.1');
await once(listening, 'listening');
const peers = await startPeers();
afterAll(() => Promise.all([peers.stop(), listening.close().closeAllConnections()]));

function tenantWith(more) {
  const example = JSON.parse(readFileSync('local.settings.example.json', 'utf8')).Values;
  const settings = parseSettings({
    ...example,
    ...peers.env,
    BRH_URL: `http://127.0.0.1:${listening.address().port}/batches`,
    ...more,
  });
  return Tenant.of(connectHub(settings), settings);
}
const tenant = await tenantWith();
const batch = (ID, more) => ({
  ...{ ID, material_ID: 'M 1', plant_ID: 'P1', sourceModifiedAt: '2027-04-13T15:51:04.120Z', quantity: 1200.125 },
  ...{ unitOfMeasure_ID: 'KG', status_ID: 'A', sourceModifiedBy: null, sourceIdentifier: 'ERP', ...more },
});

test.each(['Lot 0123', "O'Neill", '27/02', 'Größe', '0001', '5% #?&+', "a'),b"])(
  '%s is created, and read by its key',
  async (id) => {
    expect(await tenant.find(batch(id))).toBeUndefined();
    expect(await tenant.create([batch(id)], false)).toMatchObject([{ status: 201 }]);
    const stored = await tenant.find(batch(id));
    expect(stored).toMatchObject({ ID: id, unitofmeasure_ID: 'KG' });
    expect(differingFields(batch(id), stored)).toEqual([]);
    expect(differingFields(batch(id, { quantity: 1, unitOfMeasure_ID: null }), stored)).toHaveLength(2);
  },
);

test('a batch is searched without its time, and staging is counted', async () => {
  const named = { ID: "O'Neill", material_ID: 'M 1', plant_ID: 'P1' };
  expect(await tenant.search(named)).toMatchObject([{ state: 'staged', record: named }]);
  expect(await tenant.staged(5)).toMatchObject({
    count: sets.BatchesStage.size,
    keys: { length: sets.BatchesStage.size - 5 },
  });
});

test('an id in non-Latin letters is read by its key, though the server stores it and then never answers', async () => {
  const hasty = await tenantWith({ PEER_TIMEOUT_SECONDS: '3' });
  await expect(hasty.create([batch('Партия株')], false)).rejects.toMatchObject({
    code: 'BRH_TIMEOUT',
    particulars: { isPassing: true },
  });
  expect(await tenant.find(batch('Партия株'))).toMatchObject({ ID: 'Партия株' });
});

test('its $metadata gives the lengths, the action, and a set that is misnamed', async () => {
  expect(tenant.objectionTo(batch('1', { plant_ID: 'P0001' }))).toMatchObject({
    column: 'plant_ID',
    message: expect.stringContaining('at most 4'),
  });
  expect(tenant.model.actions).toEqual(['activateAll']);
  await expect(tenantWith({ BRH_ACTIVE_SET: 'Batches' })).rejects.toThrow(
    /no set Batches, only BatchesStage, BatchesActive/,
  );
});

test('its error bodies are put in words, one fault or several', async () => {
  const wordsFor = async (more) => tenant.hub.wordsOf((await tenant.create([batch('bad', more)], false))[0]);
  expect(await wordsFor({ status_ID: null })).toMatch(/^status_ID: \w/);
  expect(await wordsFor({ status_ID: null, sourceIdentifier: null })).toMatch(/^status_ID: .*; sourceIdentifier: /);
});

test('in a $batch each row succeeds or fails alone, and auto-activation reaches each', async () => {
  const batching = await tenantWith({ BRH_BATCH_SIZE: '10' });
  const answers = await batching.create(
    [batch('b1'), batch('b2', { status_ID: null }), batch('b3', { sourceModifiedBy: 'б\r\n\r\n--' })],
    true,
  );
  expect(answers.map(({ status }) => status)).toEqual([201, 400, 201]);
  expect(batching.hub.wordsOf(answers[1])).toMatch(/^status_ID: /);
  expect([...sets.BatchesActive.values()].map(({ ID }) => ID)).toEqual(['b1', 'b3']);
});

test('what is activated is still found', async () => {
  await tenant.create([batch('moved')], false);
  await tenant.activateAll();
  expect([sets.BatchesStage.size, (await tenant.find(batch('moved'))).ID]).toEqual([0, 'moved']);
});
