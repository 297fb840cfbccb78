import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startApp, temporaryFolder } from '../support/app.ts';

const scratch = temporaryFolder();
const source = join(scratch, 'source');
// What `npm run` sets would lead the inner npm back to this project.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);
const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd, env })).stdout;

beforeAll(async () => {
  const isSource = (path) => !['node_modules', 'dist', '.git', '.data'].includes(basename(path));
  cpSync('.', source, { recursive: true, filter: isSource });
  await run(source, 'git', 'init');
  await run(source, 'git', 'add', '.');
  await run(source, 'git', '-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-m', 'All');
});
afterAll(() => rmSync(scratch, { recursive: true }));

const USER_CODE = `
import { type Quote, decimal, plain, quoteSchema } from 'quote-to-ship/rules';
const quote: Quote | undefined = quoteSchema.safeParse({}).data;
// @ts-expect-error The types are real, and not any.
quote?.noSuchField;
console.log(plain(decimal('0.1').plus('0.2')), quote === undefined);
`;

const CLIENT_CODE = `
import { ApiError, type Body, Client, having } from 'quote-to-ship/client';

const url = APP_URL;
const clientOf = (user: string) =>
  new Client({ url, token: async () => (await fetch(url + '/local/token?user=' + user)).text() });
const sales = clientOf('sales@example.com');
const params = { id: 'OUTSIDE/1' };
const body: Body<'PUT /api/quotes/{id}'> = CLEAN_QUOTE;

const draft = await sales.send('PUT /api/quotes/{id}', { params, body });
const submitted = await sales.call('POST /api/quotes/{id}/submit', { params, headers: { 'If-Match': draft.etag } });
const early = await sales.call('POST /api/quotes/{id}/activate', { params }).catch((error: unknown) => error);
for (const approver of submitted.awaitedApprovers) await clientOf(approver).call('POST /api/quotes/{id}/approve', { params });
const active = having(await sales.call('POST /api/quotes/{id}/activate', { params }), 'status');
const { items } = await sales.list('GET /api/quotes/{id}/history', { params });

// An answer's amounts are text, and its fields with defaults are there.
const volumes: string[] = active.lines.flatMap((line) => line.orderVolumes.map(({ from }) => from));
console.log(JSON.stringify({
  statuses: [draft.data.status, submitted.status, active.status],
  early: early instanceof ApiError && early.status,
  active: active.lines.map((line) => line.active),
  last: items.at(-1)?.to,
  volumes,
}));

export function mistakes() {
  // @ts-expect-error No such route.
  sales.call('GET /api/quote');
  // @ts-expect-error The id is missing.
  sales.call('GET /api/quotes/{id}');
  // @ts-expect-error No such status.
  sales.call('GET /api/quotes', { query: { status: 'open' } });
  // @ts-expect-error A misspelt field.
  sales.call('PUT /api/quotes/{id}', { params, body: { ...body, acount: 'A1' } });
  // @ts-expect-error This route heeds no such header.
  sales.call('POST /api/ops/replays', { body: {}, headers: { 'Idempotency-Key': 'a' } });
  // @ts-expect-error This is no list.
  sales.list('GET /api/quotes/{id}', { params });
  // @ts-expect-error No such field.
  return active.noSuchField;
}
`;

async function activateThroughClient(folder, url) {
  const quote = readFileSync('samples/quotes/clean.json', 'utf8');
  writeFileSync(join(folder, 'quote.ts'), CLIENT_CODE.replace('APP_URL', `'${url}'`).replace('CLEAN_QUOTE', quote));
  await run(folder, resolve('node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', 'quote.ts');
  return JSON.parse(await run(folder, process.execPath, 'quote.js'));
}

test.each([
  [
    'tarball',
    async () => join(scratch, (await run('.', 'npm', 'pack', '--silent', '--pack-destination', scratch)).trim()),
  ],
  ['git', async () => `git+file://${source}`],
])('installed from a %s in an empty folder: qts, the demo, the client and the rules work', async (kind, address) => {
  const folder = join(scratch, kind);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
  await run(folder, 'npm', 'install', '--no-audit', '--prefer-offline', await address());

  const app = await startApp({ command: [join(folder, 'node_modules/.bin/qts'), 'start'], cwd: folder });
  onTestFinished(() => app.stop());
  expect(await run(folder, 'npx', 'qts', 'demo', '--url', app.url)).toContain('All went as it should');

  expect(await activateThroughClient(folder, app.url)).toEqual({
    statuses: ['draft', 'pending_approval', 'closed_sales_started'],
    early: 409,
    active: [true, true],
    last: 'closed_sales_started',
    volumes: ['1000'],
  });

  writeFileSync(join(folder, 'use.ts'), USER_CODE);
  await run(folder, resolve('node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', 'use.ts');
  expect(await run(folder, process.execPath, 'use.js')).toBe('0.3 true\n');

  const bundled = await build({
    absWorkingDir: folder,
    entryPoints: ['use.ts'],
    bundle: true,
    platform: 'browser',
    write: false,
    metafile: true,
  });
  const packages = Object.keys(bundled.metafile.inputs).flatMap(
    (path) => /node_modules\/(?!.*node_modules)([^/]+)/.exec(path)?.[1] ?? [],
  );
  const forCountries = ['country-region-data', 'diacritics', 'i18n-iso-countries'];
  expect(new Set(packages)).toEqual(new Set(['quote-to-ship', 'zod', 'big.js', '@noble', ...forCountries]));
  const printed = [];
  runInNewContext(bundled.outputFiles[0].text, { console: { log: (...words) => printed.push(...words) } });
  expect(printed).toEqual(['0.3', true]);
});
