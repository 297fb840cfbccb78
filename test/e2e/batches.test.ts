import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { connectHub } from '../../src/batches/hub.ts';
import { SANDBOX_CLIENT } from '../../src/local/sandbox/logon.ts';
import { parseSettings } from '../../src/platform/settings/settings.ts';
import { temporaryFolder } from '../support/app.ts';
import { batchFile, HEADER, uploadsOf } from '../support/batches.ts';
import { qtsFor } from '../support/qts.ts';

import { uploadingApp } from '../support/uploading-app.ts';

const { app, env, peers, storage, messages, uploads, inHub, callsDuring, expectEachOnce } = await uploadingApp();

test('qts uploads the untidy workbook, and its report can be uploaded again', async () => {
  const report = join(temporaryFolder(), 'rejected.xlsx');
  const { code, stdout } = await qtsFor(app.url)(
    'batches',
    'upload',
    'samples/batches/untidy.xlsx',
    '--report',
    report,
  );
  expect(code).toBe(1);
  expect(stdout.trim().split('\n')).toEqual([
    expect.stringMatching(/^Row 9, ID is "B-2702\/04-REWORK": .*longIds=alias/),
    expect.stringMatching(/^Row 10, sourceModifiedAt is "31.02.2027": Expected a date/),
    expect.stringMatching(/^Row 11, quantity is "approx. 20": Expected a number/),
    expect.stringMatching(/^Row 13, unitOfMeasure_ID is "drums": .*table units/),
    expect.stringMatching(/^Row 16: Batch Release Hub refused it: "status_ID: The status does not exist"/),
    'Ignored columns: Checked by.',
    expect.stringMatching(/of 10 rows, 4 created, 1 already present, 5 rejected, 0 failed/),
  ]);
  const staged = await peers.call('GET', '/brh/staged');
  expect(staged.map((each) => [each.ID, each.sourceModifiedAt, each.quantity, each.unitOfMeasure_ID]).sort()).toEqual([
    ['0000004712', '2027-02-01T07:30:00.000Z', 1250.5, 'KG'],
    ['B-2702/02', '2027-02-02T08:15:00.000Z', 1000.25, 'KG'],
    ['B-2702/08', '2027-02-08T11:00:00.000Z', 200, 'L'],
    ["O'Neill 3", '2027-02-03T09:00:00.000Z', null, null],
  ]);

  await app.configure({ units: [{ target: 'brh', from: 'Drums', to: 'DR' }] });
  expect((await uploads.run(readFileSync(report), 'longIds=alias')).counts).toMatchObject({
    total: 5,
    created: 2,
    rejected: 3,
  });
  rmSync(join(report, '..'), { recursive: true });
  const [{ alias }] = await app.all(`/api/batches/aliases?id=${encodeURIComponent('B-2702/04-REWORK')}`);
  expect(await app.all(`/api/batches/aliases?id=${alias}`)).toEqual([{ alias, longId: 'B-2702/04-REWORK' }]);
  expect(await inHub('staged', 'P2')).toContainEqual(expect.objectContaining({ ID: alias, quantity: 80 }));
});

describe('a dry run', () => {
  const dryRun = async (file, query = '') => (await uploads.post(file, `dryRun=true&${query}`)).body;

  test('shows each payload, and calls and stores nothing', async () => {
    const file = `${readFileSync('samples/batches/clean.csv')}A-VERY-LONG-ID,P1,1,2027-01-01,,,A,,S`;
    let answer;
    const requests = await storage.requestsDuring(async () => {
      expect(
        await callsDuring('brh', async () => {
          answer = await dryRun(file, 'longIds=alias');
        }),
      ).toEqual([]);
    });
    expect(requests.filter(({ isWrite }) => isWrite)).toEqual([]);
    expect(answer.counts).toEqual({ total: 4, valid: 4, rejected: 0 });
    expect(answer.items[2].payload).toEqual({
      ...{ ID: '0000000815', material_ID: 'P3', plant_ID: '2000', sourceModifiedAt: '2027-02-16T22:45:00.000Z' },
      ...{
        quantity: null,
        unitOfMeasure_ID: null,
        status_ID: 'A',
        sourceModifiedBy: null,
        sourceIdentifier: 'QA1CLNT100',
      },
    });
  });

  test('a profile maps columns and fills in defaults, but a missing time is never invented', async () => {
    const file =
      'Batch no;Material;Qty;Unit;Last changed;Plant ID;Status ID\n1;M;2,5;kg;01.07.2027 12:00;1;A\n2;M;;;;1;A';
    expect((await dryRun(file, 'profile=lab')).items).toMatchObject([
      {
        payload: {
          ID: '1',
          quantity: 2.5,
          sourceIdentifier: 'LAB-NORTH',
          sourceModifiedAt: '2027-07-01T10:00:00.000Z',
        },
      },
      { payload: null, errors: [{ column: 'sourceModifiedAt' }] },
    ]);
    expect((await dryRun(file.replace('Qty', 'Amount'), 'profile=lab')).errors).toMatchObject([
      { message: 'The column Qty is missing' },
    ]);
    expect((await dryRun(file, 'profile=lap')).code).toBe('PROFILE_NOT_FOUND');
  });

  test('JSON passes its further fields through, and rows with one key that differ are both rejected', async () => {
    const row = {
      ID: '1',
      material_ID: 'M',
      plant_ID: 'P',
      sourceModifiedAt: '2027-01-01T00:00:00.0000000Z',
      status_ID: 'A',
      sourceIdentifier: 'S',
    };
    const rival = { ...row, ID: '2' };
    const rows = [
      { ...row, releaseCountries: [{ country_ID: 'DE' }] },
      rival,
      { ...rival, quantity: 1, sourceModifiedAt: '2027-01-01T01:00:00+01:00' },
      { ...row, colour: 1 },
    ];
    const { items } = await dryRun(JSON.stringify(rows));
    expect(items[0].payload.releaseCountries).toEqual([{ country_ID: 'DE' }]);
    expect(items.map(({ errors }) => errors[0]?.column)).toEqual([undefined, 'ID', 'ID', 'colour']);
  });
});

test('loading and activating are separate roles', async () => {
  const loader = uploadsOf(app.as('loader', ['batches.write']));
  expect((await loader.post(batchFile('ROLES', 2), 'autoActivate=true')).status).toBe(403);
  await loader.run(batchFile('ROLES', 2));
  const qts = qtsFor(app.url, { QTS_TOKEN: await app.token('releaser', ['batches.activate']) });
  expect((await qts('batches', 'activate')).code).toBe(0);
  expect([await inHub('staged', 'ROLES'), (await inHub('active', 'ROLES')).length]).toEqual([[], 2]);
  expect((await loader.run(batchFile('ROLES', 2))).counts).toMatchObject({ created: 0, alreadyPresent: 2 });
});

test('an Idempotency-Key makes one upload, and is refused with another file', async () => {
  const send = (count) => uploads.post(batchFile('KEYED', count), '', { 'idempotency-key': 'k1' });
  const [one, two] = await Promise.all([send(2), send(2)]);
  expect([two.status, two.body.id, (await send(3)).body.code]).toEqual([202, one.body.id, 'IDEMPOTENCY_KEY_REUSED']);
  await uploads.ended(one.body.id);
});

test('what another tool has sent is found by a refusal if it is staged, and by lookFirst if it is active', async () => {
  const form = new URLSearchParams({
    grant_type: 'client_credentials',
    client_id: SANDBOX_CLIENT.clientid,
    client_secret: SANDBOX_CLIENT.clientsecret,
  });
  const { access_token } = await (await fetch(`${peers.url}/oauth/token`, { method: 'POST', body: form })).json();
  for (const active of [false, true]) {
    const file = batchFile(`OTHER-${active}`, 1);
    const body = JSON.stringify((await uploads.post(file, 'dryRun=true')).body.items[0].payload);
    await fetch(`${env.BRH_URL}/BatchesStage`, {
      method: 'POST',
      body,
      headers: { authorization: `Bearer ${access_token}`, 'x-sapbrh-autoactivate': active },
    });
    expect((await uploads.run(file, `lookFirst=${active}`)).counts).toMatchObject({ alreadyPresent: 1 });
    await expectEachOnce(`OTHER-${active}`, 1);
  }
});

test('a 429 pauses the upload, and costs neither a row nor an attempt', async () => {
  await peers.fault({ peer: 'brh', skip: 1, times: 8, delayMs: 100, status: 429, headers: { 'Retry-After': '1' } });
  let upload;
  const calls = await callsDuring('brh', async () => {
    upload = await uploads.run(batchFile('SLOW', 20));
  });
  expect(Date.parse(calls[9].at) - Date.parse(calls[1].at)).toBeGreaterThanOrEqual(1000);
  expect((await messages.get(upload.id)).attempts).toHaveLength(1);
  await expectEachOnce('SLOW', 20);
});

test('a 429, a refusal or a sign-in page in the middle costs no other row', async () => {
  await peers.fault({ peer: 'brh', skip: 1, times: 1, status: 400, body: 'Bad key' });
  await peers.fault({ peer: 'brh', times: 1, status: 429 });
  const upload = await uploads.run(batchFile('LOOK', 12), 'lookFirst=true');
  expect([upload.counts, (await messages.get(upload.id)).attempts.length]).toMatchObject([
    { created: 11, rejected: 1 },
    1,
  ]);

  await peers.fault({ peer: 'brh', skip: 1, times: 1, status: 200, body: '<html>Sign in</html>' });
  await uploads.run(batchFile('PAGE', 3));
  await expectEachOnce('PAGE', 3);
});

test('a row with shifted cells does not come back from the report looking right', async () => {
  const { id } = await uploads.run(`${HEADER}\nS1,M,P,2027-02-14,1,250,KG,A,TEST`);
  const { bytes } = await app.get(`/api/batches/uploads/${id}/rows?format=csv`);
  expect((await uploads.post(bytes, 'dryRun=true')).body.items).toMatchObject([
    { payload: null, errors: [{ message: expect.stringContaining('take #CHECK! off') }] },
  ]);
});

test('verify finds a record that was accepted and not kept', async () => {
  expect((await uploads.run(batchFile('READ', 3), 'verify=true')).status).toBe('done');
  await peers.fault({ peer: 'brh', skip: 1, times: 1, status: 201, body: '{}' });
  expect(await uploads.run(batchFile('UNKEPT', 1), 'verify=true')).toMatchObject({
    counts: { failed: 1 },
    error: { code: 'BRH_NOT_READ_BACK' },
  });
});

test('missing rights make one dead letter, and its replay sends only the failed rows', async () => {
  await peers.fault({ peer: 'brh', skip: 31, status: 403 });
  const upload = await uploads.run(`${batchFile('DENIED', 200)}\nbad`);
  expect(upload).toMatchObject({
    status: 'done_with_errors',
    counts: { created: 30, rejected: 1, failed: 170 },
    error: { code: 'BRH_UNAUTHORIZED' },
  });
  expect(await app.all(`/api/ops/messages?key=${upload.id}`)).toMatchObject([
    { status: 'dead', attempts: { length: 1 } },
  ]);
  expect(await app.all(`/api/batches/uploads/${upload.id}/rows?outcome=failed`)).toHaveLength(170);
  await peers.heal();
  const calls = await callsDuring('brh', () =>
    app.post(`/api/ops/messages/${upload.id}/replay`).then(() => uploads.ended(upload.id)),
  );
  expect(calls.filter(({ method }) => method === 'POST')).toHaveLength(170);
  await expectEachOnce('DENIED', 200);
});

test('a batch is found by key where it is ours, and an activation says beforehand what it would take', async () => {
  const find = async (id) => (await app.get(`/api/batches?id=${id}&material=FOUND&plant=1000`)).body;
  const activate = async () => messages.settled((await app.post('/api/batches/activations')).body.id);
  await activate();
  const { id: upload } = await uploads.run(batchFile('FOUND', 2));
  const [{ ID, correlationIdentifier, quantity }] = await inHub('staged', 'FOUND');
  const calls = await callsDuring('brh', async () =>
    expect(await find(ID)).toMatchObject({ state: 'staged', upload, correlationIdentifier, values: { quantity } }),
  );
  expect(calls.filter(({ path }) => path.includes('$filter'))).toEqual([]);

  const settings = parseSettings({
    ...JSON.parse(readFileSync('local.settings.example.json', 'utf8')).Values,
    ...peers.env,
  });
  const foreign = {
    ID: "O'NEIL",
    material_ID: 'FOUND',
    plant_ID: '1000',
    sourceModifiedAt: '2027-01-01T00:00:00Z',
    status_ID: 'A',
    sourceIdentifier: 'X',
  };
  await connectHub(settings).post('BatchesStage', {
    ...foreign,
    quantity: 1,
    unitOfMeasure_ID: null,
    sourceModifiedBy: null,
  });
  expect((await app.post('/api/batches/activations?dryRun=true')).body).toEqual({ staged: 3, ours: 2, examined: 3 });
  await activate();
  expect([await find("O'NEIL"), await find('NONE')]).toMatchObject([
    { state: 'active', upload: null },
    { state: 'absent' },
  ]);
  expect((await qtsFor(app.url)('batches', 'find', ID, '--material', 'FOUND', '--plant', '1000')).stdout).toContain(
    `${ID} is active`,
  );
  expect((await app.get('/api/batches/uploads?limit=2')).body.items).toMatchObject([
    { kind: 'activation' },
    { id: upload },
  ]);
});

test('retention removes the rows of an upload, and still nothing is sent twice', async () => {
  const { id } = await uploads.run(batchFile('OLD', 2), 'autoActivate=true');
  await app.setClock(new Date(Date.now() + 91 * 86_400_000));
  const requests = await storage.requestsDuring(() => app.runTimer('purgeMessages'));
  expect(requests).toContainEqual(
    expect.objectContaining({ method: 'DELETE', url: expect.stringMatching(/\/batches\/.*\/rows-0/) }),
  );
  expect((await app.get(`/api/batches/uploads/${id}`)).body.code).toBe('UPLOAD_NOT_FOUND');
  expect((await uploads.run(batchFile('OLD', 2), 'autoActivate=true')).counts.alreadyPresent).toBe(2);
  expect((await uploads.post(HEADER)).body.code).toBe('NO_ROWS');
});
