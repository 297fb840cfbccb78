import { execFile } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, expect, test } from 'vitest';
import { listen } from '../../src/local/server.ts';
import { launch, startApp, temporaryFolder } from '../support/app.ts';
import { product } from '../support/company.ts';

const scratch = temporaryFolder();
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('npm start prints commands that validate the samples, and stops when npm is told to', async () => {
  const app = await startApp({ command: ['npm', 'start', '--'] });
  const commands = app.output().match(/^ {2}(TOKEN=|curl |sleep ).*/gm);
  const { stdout } = await promisify(execFile)('sh', ['-ec', commands.join('\n')], { cwd: tmpdir() });
  const atWarehouse = async () => (await app.send('GET', '/local/sandbox/warehouses/NORTH')).body.items;
  await expect.poll(atWarehouse).toMatchObject([{ signed: true, event: { subject: '80000001' } }]);
  await app.stop();
  const [clean, faulty, accepted] = stdout.trim().split('\n').map(JSON.parse);
  expect(clean).toMatchObject({
    canSubmit: true,
    findings: [],
    lines: [{ quotePrice: '9.4' }, { quotePrice: '22.75' }],
  });
  expect(faulty.findings.length).toBeGreaterThan(10);
  expect(accepted.items).toHaveLength(1);
  await expect(fetch(`${app.url}/api/health`)).rejects.toThrow();
});

test('data and tokens outlive a stop, samples are loaded once, and a folder serves one run at a time', async () => {
  const dataDir = join(scratch, 'kept');
  const first = await startApp({ dataDir });
  const authorization = `Bearer ${await first.token('someone')}`;
  await first.post('/api/config/products?replace=true', [product('MINE')]);
  const rival = launch({ dataDir });
  expect(await rival.exited).toBe(1);
  expect(rival.output()).toMatch(/is using .*--data-dir/);
  expect(await first.stop('SIGINT')).toBe(0);

  const second = await startApp({ dataDir });
  const { body } = await second.get('/api/config/products', { authorization });
  expect(await second.stop('SIGTERM')).toBe(0);
  expect(body.items).toMatchObject([{ id: 'MINE' }]);
});

test('--empty loads no samples', async () => {
  const app = await startApp({ args: ['--empty'] });
  const accounts = await app.all('/api/config/accounts');
  await app.stop();
  expect(accounts).toEqual([]);
});

test('bad settings are named at start-up, without their values', async () => {
  const run = launch({ env: { BUSINESS_TIME_ZONE: 'Mars/Olympus', AzureWebJobsStorage: 'hunter2' } });
  expect(await run.exited).toBe(1);
  expect(run.output()).toMatch(/AzureWebJobsStorage: Expected.*\n.*BUSINESS_TIME_ZONE: Expected/);
  expect(run.output()).not.toContain('hunter2');
});

test('a port in use is named', async () => {
  const taken = await listen(0);
  const run = launch({ args: ['--port', new URL(taken.url).port] });
  expect(await run.exited).toBe(1);
  await taken.close();
  expect(run.output()).toMatch(/is in use.*--port/);
});

test('--core-tools starts func with the settings of the local store and issuer, and says so if it fails', async () => {
  const script =
    '#!/bin/sh\necho "func $* | $FUNCTIONS_WORKER_RUNTIME | $AUTH_JWKS_URL | $AzureWebJobsStorage"\nexit 1\n';
  writeFileSync(join(scratch, 'func'), script, { mode: 0o755 });
  const run = launch({ args: ['--core-tools'], env: { PATH: scratch + delimiter + process.env.PATH } });
  expect(await run.exited).toBe(1);
  expect(run.output()).toMatch(/func start --javascript --port 0 \| node \| http:.*\/local\/keys \| .*TableEndpoint=/);
  expect(run.output()).toContain('npm install -g azure-functions-core-tools@4');
});
