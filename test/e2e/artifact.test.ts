import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { afterAll, expect, test } from 'vitest';
import { onlyFlows, startApp, temporaryFolder } from '../support/app.ts';
import { messagesOf } from '../support/messages.ts';
import { numbered, SAMPLE, UNKNOWN_ROWS } from '../support/orders.ts';

const folder = temporaryFolder();
const zip = join(folder, 'artifact.zip');
execFileSync(process.execPath, ['scripts/pack-artifact.js', zip]);
const files = unzipSync(readFileSync(zip));
for (const inner of ['lib', 'console']) mkdirSync(join(folder, inner));
for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
const app = await startApp({ args: ['--app', folder] });
const messages = messagesOf(app);
afterAll(async () => {
  await app.stop();
  rmSync(folder, { recursive: true });
});
const logged = (event) =>
  app
    .output()
    .split('\n')
    .filter((line) => line.startsWith('{') && line.endsWith('}'))
    .map((line) => JSON.parse(line))
    .filter((entry) => entry.event === event);

test('the unpacked artifact alone validates a quote, and has nothing of the local runtime', async () => {
  expect(
    Object.keys(files)
      .filter((name) => !/^(lib|console)\//.test(name))
      .sort(),
  ).toEqual(['app.cjs', 'host.json', 'package.json']);
  expect(Object.keys(JSON.parse(Buffer.from(files['package.json'])))).toEqual(['name', 'version', 'private', 'main']);
  expect(/local\/token|sandbox-password|issuer-key/.exec(Buffer.from(files['app.cjs']))?.[0]).toBeUndefined();
  const { body } = await app.post('/api/quotes/validate', readFileSync('samples/quotes/clean.json'));
  expect(body.canSubmit).toBe(true);
  expect((await app.send('GET', '/api/console/main.js')).status).toBe(200);
  expect(app.output()).toContain(`Running the app in ${folder}`);
});

test('with HTTP_PROXY set, it loads the agent and reaches storage through that', async () => {
  const asked = [];
  const proxy = createServer(({ url }, response) => response.writeHead(asked.push(url) && 404).end());
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const env = { ...onlyFlows(), HTTP_PROXY: `http://127.0.0.1:${proxy.address().port}` };
  const behind = await startApp({
    args: ['--app', folder],
    env,
    storage: { connectionString: 'UseDevelopmentStorage=true' },
  });
  await behind.get('/api/config/products');
  await behind.stop();
  proxy.close();
  expect(asked).toContainEqual(expect.stringMatching(/^http:\/\/127.0.0.1:10002\/devstoreaccount1\/config/));
});

test('each of its libraries loads, managed identity and Service Bus included', () => {
  const libraries = Object.keys(files).filter((name) => /^lib\/.*\.cjs$/.test(name));
  expect(libraries).toEqual(expect.arrayContaining(['lib/azure-identity.cjs', 'lib/azure-service-bus.cjs']));
  const script = `console.log(${JSON.stringify(libraries)}.every((name) => Object.keys(require('./' + name)).length > 0))`;
  expect(execFileSync(process.execPath, ['-e', script], { cwd: folder, encoding: 'utf8' })).toBe('true\n');
});

test('traceparent goes from intake, through the queue and a retry, to every call to SAP and into the log', async () => {
  const traceId = 'ab'.repeat(16);
  const traceparent = `00-${traceId}-${'cd'.repeat(8)}-01`;
  await app.send('POST', '/local/sandbox/faults', { peer: 's4', status: 400, times: 1 });
  const { id } = (await app.post('/api/orders', SAMPLE, { traceparent })).body;
  await messages.until(id, 'dead');
  await app.post(`/api/ops/messages/${id}/replay`);
  await messages.until(id, 'done');
  const sent = async () =>
    (await app.send('GET', '/local/sandbox/requests')).body.items.map((each) => each.traceparent);
  expect(await sent()).toEqual(Array(10).fill(traceparent));
  await expect
    .poll(() => logged('message').find(({ status }) => status === 'done'))
    .toMatchObject({ messageId: id, traceId });

  await messages.settled((await app.post('/api/orders', numbered('D2', 'P2'), { traceparent: 'nonsense' })).body.id);
  expect((await sent()).at(-1)).toMatch(/^00-(?!(ab){16})[\da-f]{32}-[\da-f]{16}-01$/);
});

test.each([
  'alerts/dead-letters',
  'alerts/backlog',
  'alerts/missed-sweep',
  'alerts/missed-backup',
  'alerts/silent',
  'workbook/throughput',
  'workbook/backlog-age',
  'workbook/dead-letters',
])('the log has all that the query %s reads', async (name) => {
  const query = readFileSync(`infra/${name}.kql`, 'utf8');
  const [, event] = /entry\.event == "(\w+)"/.exec(query);
  await app.runTimer({ sweep: 'expireQuotes', backup: 'backUp' }[event] ?? 'reportMetrics');
  const read = [...query.matchAll(/entry\.(\w+)/g)].map(([, field]) => field);
  await expect.poll(() => Object.keys(logged(event)[0] ?? {})).toEqual(expect.arrayContaining(read));
});

test('the metrics count dead letters by flow', async () => {
  await messages.settled((await app.post('/api/orders', UNKNOWN_ROWS)).body.id);
  await app.runTimer('reportMetrics');
  await expect
    .poll(() => logged('metrics').findLast(({ flow }) => flow === 'order'))
    .toMatchObject({ dead: 1, causes: ['MAPPING_MISSING'], waiting: 0, oldestWaitingSeconds: 0 });
});
