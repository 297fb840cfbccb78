import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/app.ts';
import { batchFile, uploadsOf } from '../support/batches.ts';
import { qtsFor } from '../support/qts.ts';

import { uploadingApp } from '../support/uploading-app.ts';

const { app, peers, storage, messages, uploads, inHub, callsDuring, expectEachOnce, withOwnApp } = await uploadingApp();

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

describe('the wrong file', () => {
  const statusOf = async (id) => (await app.get(`/api/batches/uploads/${id}`)).body;
  const cancel = (id, who = app) => who.post(`/api/batches/uploads/${id}/cancel`, { comment: 'Wrong file' });

  test('its uploader stops it for good, and the counts say what the hub has, lost answers included', async () => {
    await peers.fault({ peer: 'brh', method: 'POST', skip: 3, times: 2, afterWork: true, drop: true });
    await peers.fault({ peer: 'brh', method: 'POST', delayMs: 150 });
    const lab = app.as('lab', ['batches.write']);
    const id = await uploadsOf(lab).start(batchFile('WRONG', 900));
    await expect.poll(async () => (await statusOf(id)).counts.created).toBeGreaterThan(10);
    expect([(await cancel(id, app.as('other', ['batches.write']))).status, (await cancel(id, lab)).status]).toEqual([
      403, 202,
    ]);
    const { counts, cancelled } = await uploads.ended(id);
    expect([counts.failed > 500, cancelled.by]).toEqual([true, 'lab']);
    await app.post(`/api/ops/messages/${id}/replay`);
    expect((await messages.settled(id)).reason).toBe('CANCELLED');
    await expectEachOnce('WRONG', counts.created);
    expect((await qtsFor(app.url)('batches', 'list')).stdout).toMatch(
      new RegExp(`${id} +upload +lab .* cancelled +900 +${counts.created}`),
    );
  });

  test('one that has died is cancelled too, and one that is done cannot be', async () => {
    await peers.fault({ peer: 'brh', method: 'POST', afterWork: true, status: 403 });
    const { id } = await uploads.run(batchFile('DIED', 40));
    const { stdout } = await qtsFor(app.url)('batches', 'cancel', id, '--comment', 'Wrong');
    expect(stdout).toContain(`of 40 rows, ${(await inHub('created', 'DIED')).length} created`);
    await peers.heal();
    expect((await cancel((await uploads.run(batchFile('OVER', 1))).id)).status).toBe(409);
  });

  test('a discarded one has true counts too', async () => {
    await peers.fault({ peer: 'brh', method: 'POST', delayMs: 150 });
    const id = await uploads.start(batchFile('DROP', 900));
    await expect.poll(() => inHub('created', 'DROP')).not.toEqual([]);
    expect((await app.post(`/api/ops/messages/${id}/discard`, { comment: 'Wrong file' })).status).toBe(200);
    await expect.poll(app.output).toMatch(new RegExp(`lease lost.*${id}`));
    await expectEachOnce('DROP', (await statusOf(id)).counts.created);
  });

  test('Ctrl-C says how to cancel it', async () => {
    const file = join(temporaryFolder(), 'long.csv');
    writeFileSync(file, batchFile('LONG', 900));
    await peers.fault({ peer: 'brh', method: 'POST', delayMs: 500 });
    const running = promisify(execFile)(process.execPath, ['dist/qts.js', '--url', app.url, 'batches', 'upload', file]);
    await expect.poll(() => inHub('created', 'LONG')).not.toEqual([]);
    running.child.kill('SIGINT');
    const [, id] = /qts batches cancel (\S+)/.exec((await running.catch((error) => error)).stderr);
    await cancel(id);
    expect((await uploads.ended(id)).cancelled.comment).toBe('Wrong file');
  });

  test('different units for one material get a warning, and the template can be filled in', async () => {
    const { body } = await uploads.post(batchFile('MIXED', 2).replace('KG', 'L'), 'dryRun=true');
    expect(body.warnings).toEqual([expect.stringContaining('MIXED has the units L, KG')]);
    const file = join(temporaryFolder(), 'template.xlsx');
    await qtsFor(app.url)('batches', 'template', file);
    expect((await uploads.post(readFileSync(file), 'dryRun=true')).body.code).toBe('NO_ROWS');
  });
});
