import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { listen } from '../../src/local/server.ts';
import { startApp, temporaryFolder } from '../support/app.ts';
import { event, messagesOf } from '../support/messages.ts';
import { qtsFor } from '../support/qts.ts';
import { quotesOf } from '../support/quotes.ts';

const app = await startApp({ env: { SMTP_URL: undefined } });
const qts = qtsFor(app.url);
const scratch = temporaryFolder();
afterAll(async () => {
  await app.stop();
  rmSync(scratch, { recursive: true });
});
function file(name, content, mode) {
  writeFileSync(join(scratch, name), content, { mode });
  return join(scratch, name);
}
const printed = (code, pattern) => ({ code, stdout: expect.stringMatching(pattern), stderr: '' });
const oneLine = (pattern) => ({
  code: 1,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^.*${pattern}.*\\n$`)),
});
const fault = (body) => app.send('POST', '/local/sandbox/faults', body);

describe('one clear line, and a non-zero exit', () => {
  test('when the app is down, or is something else', async () => {
    const stranger = await listen(0);
    stranger.use(async () => ({ status: 502, body: '<html>\nBad gateway' }));
    expect(await qtsFor(stranger.url)('doctor', '--token', 'x')).toEqual(oneLine('answered 502'));
    expect(await qtsFor(stranger.url)('demo')).toEqual(oneLine('writes data'));
    await stranger.close();
    expect(await qtsFor(stranger.url)('messages', 'list')).toEqual(oneLine('No answer from .*ECONNREFUSED.*qts start'));
  });

  test('when the token is wrong, or lacks the role', async () => {
    expect(await qts('messages', 'list', '--token', 'wrong')).toEqual(oneLine('401 TOKEN_INVALID'));
    expect(await qts('sweep', '--token', await app.token('x', ['quotes.write']))).toEqual(
      oneLine('needs the role ops'),
    );
  });

  test.each([
    [['quotes', 'validate', 'no-such.json'], 'Cannot read no-such.json'],
    [['messages', 'replay'], 'Name the messages'],
    [['messages', 'show', 'a/b'], 'There is no message a/b'],
    [['doctor', '--url', 'http://qts.example'], 'must be an https URL'],
    [['doctor', '--url', 'https://qts.example'], 'Give --token, or --resource'],
  ])('for %j', async (args, words) => expect(await qts(...args)).toEqual(oneLine(words)));
});

test('a list names the rows that could not be read, and fails', async () => {
  const unreadable = [{ id: 'P9', code: 'RECORD_DAMAGED', message: 'It is not JSON.' }];
  const damaged = await listen(0);
  onTestFinished(() => damaged.close());
  const headers = { 'X-Unreadable-Rows': 'P9' };
  damaged.use(async () => ({
    status: 200,
    headers,
    body: JSON.stringify({ items: [{ id: 'P1' }], next: null, unreadable }),
  }));
  expect(await qtsFor(damaged.url)('config', 'export', 'products', join(scratch, 'part.csv'), '--token', 'x')).toEqual(
    oneLine('lacks rows .*P9'),
  );
  for (const command of [['list'], ['export', '--json']]) {
    expect(await qtsFor(damaged.url)('config', ...command, 'products', '--token', 'x')).toEqual({
      ...oneLine('P9 could not be read.*not JSON.*RECORD_DAMAGED'),
      stdout: expect.stringContaining('P1'),
    });
  }
});

test("with --resource it uses the Azure CLI's sign-in", async () => {
  const token = await app.token('signed.in@example.com');
  file(
    'az',
    `#!/bin/sh\n[ "$1 $2 $3 $4" = "account get-access-token --resource api://qts" ] && echo ${token}\n`,
    0o755,
  );
  const signedIn = qtsFor(app.url, { PATH: scratch + delimiter + process.env.PATH });
  expect(await signedIn('config', 'list', '--resource', 'api://qts')).toEqual(printed(0, /warehouses/));
  expect(await signedIn('config', 'list', '--resource', 'api://other')).toEqual(oneLine('az login'));
});

test('every command has an example in its help', async () => {
  const walk = async (path) => {
    const { stdout } = await qts(...path, '--help');
    expect(stdout, path.join(' ')).toContain(`Example:\n  qts ${path.join(' ')}`);
    const names =
      stdout
        .split('Commands:')[1]
        ?.split('Example:')[0]
        .match(/(?<=^ {2})(?!help)\w+/gm) ?? [];
    return [path, ...(await Promise.all(names.map((name) => walk([...path, name])))).flat()];
  };
  expect((await walk([])).length).toBeGreaterThan(15);
});

test('demo drives every flow, a dead letter included, and can be run again', async () => {
  expect(await qts('demo')).toEqual(
    printed(
      0,
      /Activate .*\nSend .*\nPrice check .* matches .*\nDead letter .*Add the row.*\nReplay .*it is done.*1 is staged/s,
    ),
  );
  expect(JSON.parse((await qts('demo', '--json')).stdout).steps).toHaveLength(14);
  expect((await app.send('GET', '/local/sandbox/warehouses/DEMO')).body.items).toHaveLength(2);
});

test('quotes validate fails for a quote with errors', async () => {
  expect(await qts('quotes', 'validate', 'samples/quotes/clean.json')).toEqual(
    printed(0, /9\.4 .*pm.resins@example.com must approve/s),
  );
  expect(await qts('quotes', 'validate', 'samples/quotes/faulty.json')).toEqual(printed(1, /error +BELOW_MOQ/));
});

test('config exports what imports again, previews a change, and names bad rows', async () => {
  const exported = join(scratch, 'products.csv');
  await qts('config', 'export', 'products', exported);
  expect(await qts('config', 'import', 'products', exported, '--replace')).toEqual(
    printed(0, /0 added, 0 changed, 0 removed/),
  );
  const changed = file('changed.csv', readFileSync(exported, 'utf8').replace('Defoamer', '\x1b[2JFoamer'));
  expect(await qts('config', 'import', 'products', changed, '--dry-run')).toEqual(
    printed(0, /P3 +name: Defoamer DF-210 -> Foamer/),
  );
  expect(await qts('config', 'list', 'products')).toEqual(printed(0, /P3 +Defoamer/));
  const bad = await qts('config', 'import', 'products', file('bad.csv', 'id,name,productManager\nP9,,x'));
  expect(bad).toMatchObject({ code: 1, stderr: expect.stringMatching(/Nothing was written.*\n {2}Row 2, name/) });
});

test('messages are listed, shown, discarded, and replayed with a correction', async () => {
  const { id } = await messagesOf(app).outcomeOf('{"broken');
  expect(await qts('messages', 'summary')).toEqual(printed(0, /delivery +EVENT_UNREADABLE +1/));
  expect(await qts('messages', 'list', '--status', 'dead')).toEqual(printed(0, new RegExp(`${id} .*EVENT_UNREADABLE`)));
  expect((await qts('messages', 'show', id, '--payload')).stdout).toBe('{"broken');
  expect(await qts('messages', 'replay', id)).toEqual(printed(1, /is dead, EVENT_UNREADABLE/));
  expect(await qts('messages', 'replay', '--all')).toEqual(printed(1, /replayed dead EVENT_UNREADABLE +1/));
  expect(await qts('messages', 'discard', id, '--comment', 'Junk')).toEqual(printed(0, /is discarded/));
  const corrected = file('event.json', JSON.stringify(event('Created', '80000001')));
  expect(await qts('messages', 'replay', id, '--payload', corrected)).toEqual(printed(0, /\(80000001\) is done/));
  expect(await qts('messages', 'show', id)).toEqual(
    printed(0, /discard by \S+ +Junk.*replay \(corrected\).*attempt: done/s),
  );
});

test('sweep previews, and then expires', async () => {
  await quotesOf(app).create('OLD', {
    ...JSON.parse(readFileSync('samples/quotes/clean.json', 'utf8')),
    validToInternal: '2020-01-01',
  });
  expect(await qts('sweep', '--dry-run')).toEqual(printed(0, /OLD .*1 quotes would expire/s));
  expect((await qts('sweep', '--as-of', '2099-01-01')).code).toBe(1);
  expect(await qts('sweep')).toEqual(printed(0, /1 quotes expired/));
});

describe('doctor', () => {
  const failing = async () => {
    const { code, stdout } = await qts('doctor', '--json');
    return [
      code,
      ...JSON.parse(stdout)
        .checks.filter(({ status }) => status !== 'ok')
        .map(({ status, detail }) => `${status}: ${detail}`),
    ];
  };

  test('finds nothing wrong with the samples', async () => expect(await failing()).toEqual([0]));

  test('finds refused credentials, and what a live SAP lacks', async () => {
    await fault({ peer: 's4', status: 401, times: 4 });
    expect(await failing()).toEqual([1, ...Array(4).fill(expect.stringMatching(/^failed: SAP answered 401/))]);

    const authorization = `Basic ${btoa('SANDBOX:sandbox-password')}`;
    const path = '/local/sandbox/s4/sap/opu/odata/sap/API_OUTBOUND_DELIVERY_SRV;v=0002/$metadata';
    const { text } = await app.send('GET', path, undefined, { authorization });
    for (const [name, verdict] of [
      ['to_Address2', /^warning: .*no to_Address2.*S4_ADDRESS_NAVIGATION/],
      ['to_DeliveryDocumentText', /^failed: .*lacks to_DeliveryDocumentText/],
      ['StorageBin', /^warning: .*lacks to_DeliveryDocumentItem\/StorageBin/],
    ]) {
      await fault({ peer: 's4', status: 200, body: text.replace(`Name="${name}"`, 'Name="Other"'), times: 4 });
      expect((await failing())[1]).toMatch(verdict);
    }
  });

  test('finds rows that point at nothing, and a secret that is not set', async () => {
    await app.delete('/api/config/products?id=P4');
    await app.configure({
      warehouses: [{ id: 'W', name: 'W', url: 'https://w.example', secretName: 'WAREHOUSE_SECRET_W' }],
    });
    expect(await failing()).toEqual([
      1,
      expect.stringContaining('Set the app setting WAREHOUSE_SECRET_W'),
      expect.stringContaining('products has no row P4 (for P4-EMEA)'),
    ]);
  });
});
