import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SANDBOX_CLIENT } from '../../src/local/sandbox/logon.ts';
import { onlyFlows, startApp, temporaryFolder } from '../support/app.ts';
import { batchFile, HEADER, uploadsOf } from '../support/batches.ts';
import { deliveringApp } from '../support/delivering-app.ts';
import { qtsFor } from '../support/qts.ts';

const { app, env, storage, peers, messages } = await deliveringApp({
  ...onlyFlows('batch'),
  BUSINESS_TIME_ZONE: 'Europe/Berlin',
});
const uploads = uploadsOf(app);
const inHub = async (where, material) =>
  (await peers.call('GET', `/brh/${where}`)).filter((each) => each.material_ID === material);
const callsDuring = async (peer, action) => {
  const { length } = await peers.requests(peer);
  await action();
  return (await peers.requests(peer)).slice(length);
};
async function expectEachOnce(material, count) {
  const ids = (await inHub('created', material)).map(({ ID }) => ID);
  expect([ids.length, new Set(ids).size]).toEqual([count, count]);
}
/** Only this other instance works meanwhile. */
async function withOwnApp(more, action) {
  const own = await startApp({ storage, env: { ...env, ...more } });
  app.pause();
  try {
    await action(own);
  } finally {
    await own.stop();
    app.resume();
  }
}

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

describe.each([false, true])('with autoActivate=%s, every batch is there once', (autoActivate) => {
  const query = `autoActivate=${autoActivate}`;

  test('after two uploads at once and a third, which reports other values', async () => {
    const material = `TWICE-${autoActivate}`;
    await peers.fault({ peer: 'brh', delayMs: 40 });
    const both = await Promise.all([1, 2].map(() => uploads.run(batchFile(material, 40), query)));
    expect(both.map(({ status }) => status)).toEqual(['done', 'done']);
    expect(both[0].counts.created + both[1].counts.created).toBe(40);
    const third = await uploads.run(batchFile(material, 42).replace(',1.5,', ',7,'), query);
    expect(third.counts).toMatchObject({ created: 2, alreadyPresent: 39, rejected: 1 });
    expect(await app.all(`/api/batches/uploads/${third.id}/rows?outcome=rejected&limit=1`)).toMatchObject([
      { row: 3, errors: [{ message: expect.stringContaining('quantity is 1.5 there') }] },
    ]);
    await expectEachOnce(material, 42);
    expect(await inHub(autoActivate ? 'active' : 'staged', material)).toHaveLength(42);
  });

  test('after a peer that stores a record and then drops the connection', async () => {
    const material = `DROP-${autoActivate}`;
    await peers.fault({ peer: 'brh', skip: 5, times: 3, drop: true, afterWork: true });
    expect((await uploads.run(batchFile(material, 20), query)).counts).toMatchObject({ created: 20, failed: 0 });
    await expectEachOnce(material, 20);
  });

  test('after a post that a gateway gave up on, which is not repeated while it may still land', async () => {
    const material = `LATE-${autoActivate}`;
    await peers.fault({ peer: 'brh', method: 'POST', times: 1, status: 504 });
    const id = await uploads.start(batchFile(material, 1), query);
    await expect.poll(() => messages.get(id)).toMatchObject({ status: 'queued', attempts: { length: 1 } });
    expect(await inHub('created', material)).toEqual([]);
    await app.setClock(new Date(Date.now() + 200_000));
    await uploads.ended(id);
    await app.setClock(new Date());
    await expectEachOnce(material, 1);
  });

  test('after the app is killed in the middle', async () => {
    const material = `KILL-${autoActivate}`;
    await peers.fault({ peer: 'brh', skip: 21, times: 8, delayMs: 600_000, afterWork: true });
    let id;
    await withOwnApp({}, async (doomed) => {
      id = await uploadsOf(doomed).start(batchFile(material, 60), query);
      await expect.poll(() => inHub('created', material)).toHaveLength(28);
      await doomed.stop('SIGKILL');
    });
    await app.setClock(new Date(Date.now() + 240_000));
    await app.runTimer('recoverMessages');
    expect((await uploads.ended(id)).counts).toMatchObject({ created: 60 });
    await app.setClock(new Date());
    await expectEachOnce(material, 60);
  });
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

test('10,000 rows in $batch fetch one token, a revoked one costs one more and no row, and none is shown', async () => {
  await withOwnApp({ BRH_BATCH_SIZE: '100' }, async (own) => {
    const written = [];
    let results = 0;
    storage.fault = async ({ isWrite, url, body }) => {
      if (isWrite) written.push(body.toString());
      if (isWrite && url.endsWith('/batchResults') && ++results === 5) await peers.call('DELETE', '/oauth/tokens');
    };
    const file = `${batchFile('MANY', 10_000)}\nREFUSED,MANY,1,2027-01-01,,,unknown,TEST`;
    const tokens = await callsDuring('oauth', async () => {
      expect((await uploadsOf(own).run(file)).counts).toMatchObject({ created: 10_000, rejected: 1, failed: 0 });
    });
    expect(tokens).toHaveLength(2);
    await expectEachOnce('MANY', 10_000);
    expect(
      [own.output(), app.output(), ...written].filter((text) =>
        /sandbox-token|client\/secret|client%2Fsecret/.test(text),
      ),
    ).toEqual([]);
  });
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
