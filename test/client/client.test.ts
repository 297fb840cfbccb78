import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { inspect } from 'node:util';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { ApiError, Client, having, NoAnswerError } from '../../src/client/index.ts';
import { onlyFlows, startApp } from '../support/app.ts';

const app = await startApp({ env: onlyFlows() });
const token = await app.token('sales@example.com');
const quote = JSON.parse(readFileSync('samples/quotes/clean.json', 'utf8'));

/** Stands between the client and the app. A fault spoils the answer to a request that the app has carried out. */
const gateway = { faults: [], seen: [] };
const server = createServer(async (request, response) => {
  const { method, url, headers } = request;
  const chunks = [];
  for await (const chunk of request) chunks.push(chunk);
  const real = await fetch(app.url + url, { method, headers, body: chunks[0] && Buffer.concat(chunks) });
  const text = await real.text();
  gateway.seen.push({ url, text, at: performance.now() });
  const fault = gateway.faults.shift() ?? { status: real.status, text };
  if (fault === 'drop') response.destroy();
  else if (fault !== 'stall') response.writeHead(fault.status, fault.headers).end(fault.text);
});
await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
const behindGateway = (options) => new Client({ url: `http://127.0.0.1:${server.address().port}`, token, ...options });
const busy = (after = '0', status = 503) => ({ status, headers: { 'Retry-After': after } });

const api = new Client({ url: `${app.url}/api/`, token });
const failureOf = (call) =>
  call.then(
    () => undefined,
    (error) => error,
  );

beforeEach(() => void Object.assign(gateway, { faults: [], seen: [] }));
afterAll(async () => {
  server.closeAllConnections();
  server.close();
  await app.stop();
});

test('an ETag guards a change, and any text can be an id', async () => {
  const params = { id: 'Q/1 ?#ü' };
  const first = await api.send('PUT /api/quotes/{id}', { params, body: quote });
  expect(first).toMatchObject({ status: 201, data: params });
  const change = (region) =>
    api.call('PUT /api/quotes/{id}', { params, body: { ...quote, region }, headers: { 'If-Match': first.etag } });
  expect(await change('APAC')).toMatchObject({ region: 'APAC' });
  expect(await failureOf(change('NA'))).toMatchObject({ status: 412 });
  await expect(api.call('GET /api/quotes/{id}', { params: { id: '..' } })).rejects.toThrow('no id');
});

test('a refusal is an ApiError with its code and every fault', async () => {
  const error = await failureOf(api.call('POST /api/quotes/validate', { body: { ...quote, acount: 'A1' } }));
  expect(error).toBeInstanceOf(ApiError);
  expect(error).toMatchObject({ status: 400, code: 'INVALID_REQUEST', errors: [{ path: 'acount' }] });
  expect(error.problem.correlationId).toMatch(/\w/);
});

test.each([200, 302, 502])("a page of HTML with status %i is not taken for the app's answer", async (status) => {
  gateway.faults.push({ status, text: '<html>', headers: { Location: `${app.url}/api/health` } });
  expect(await failureOf(behindGateway().call('GET /api/config'))).toMatchObject({ status, code: 'UNEXPECTED_ANSWER' });
});

describe('tokens', () => {
  test('a refused token is renewed once, and the body sent again', async () => {
    const asked = [];
    const source = ({ refresh }) => (asked.push(refresh) && refresh ? token : 'stale');
    const body = new Blob([JSON.stringify(quote)], { type: 'application/json' });
    expect(await behindGateway({ token: source }).call('POST /api/quotes/validate', { body })).toHaveProperty(
      'canSubmit',
      true,
    );
    expect(asked).toEqual([false, true]);
  });

  test.each([
    ['a fixed one', 'wrong', 1],
    ['none', undefined, 1],
    ['a new one that is refused too', ({ refresh }) => `wrong-${refresh}`, 2],
  ])('with %s, 401 stands', async (_, source, requests) => {
    expect(await failureOf(behindGateway({ token: source }).call('GET /api/config'))).toMatchObject({ status: 401 });
    expect(gateway.seen).toHaveLength(requests);
  });

  test('no secret shows in an error or a logged client', async () => {
    const client = behindGateway({ token: 'sec\nret-token' });
    const error = await failureOf(client.call('GET /api/config'));
    expect(error.message).toContain('characters that no token has');
    expect(inspect([client, error])).not.toContain('ret-token');
    expect(() => new Client({ url: 'https://me:secret@qts.example' })).toThrow('no user or password');
  });
});

describe('lists and files', () => {
  const [route, params] = ['GET /api/config/{table}', { table: 'products' }];

  test('pages are fetched as they are needed, and a list stops at its limit', async () => {
    const { items } = await api.list(route, { params });
    const paged = [];
    for await (const page of behindGateway().pages(route, { params, query: { limit: 2, q: null } })) {
      expect(gateway.seen).toHaveLength(paged.push(page.items));
    }
    expect(paged.length).toBeGreaterThan(1);
    expect(paged.flat()).toEqual(items);
    expect(await api.list(route, { params, query: { limit: 3 } })).toEqual({
      items: items.slice(0, 3),
      unreadable: [],
    });
  });

  test('a list goes on past an empty page, and keeps the rows that could not be read', async () => {
    const first = await api.page(route, { params, query: { limit: 1 } });
    const unreadable = [{ id: 'P1', code: 'DAMAGED', message: 'It is not JSON.' }];
    gateway.faults.push({ status: 200, text: JSON.stringify({ items: [], next: first.next, unreadable }) });
    const { items } = await api.list(route, { params });
    expect(await behindGateway().list(route, { params })).toEqual({ items: items.slice(1), unreadable });
  });

  test('a downloaded workbook uploads unchanged, as bytes or as a Blob', async () => {
    const call = { params, query: { format: 'xlsx' } };
    const { name, mediaType, bytes } = await api.download(route, call);
    expect([name, mediaType]).toEqual(['products.xlsx', expect.stringContaining('spreadsheetml')]);
    const { length: unchanged } = (await api.list(route, { params })).items;
    for (const body of [bytes, new Blob([bytes])]) {
      expect(await api.call('POST /api/config/{table}', { params, body })).toMatchObject({ changed: 0, unchanged });
    }
    await expect(api.call(route, call)).rejects.toThrow('download()');
  });

  test('having tells a dry run from a receipt', async () => {
    const preview = await api.call('POST /api/ops/sweeps', { query: { dryRun: true } });
    expect(having(preview, 'items')).toBe(preview);
    expect(() => having(preview, 'id')).toThrow('no "id"');
  });
});

describe('Retry-After', () => {
  test('is waited for', async () => {
    gateway.faults.push(busy('1'));
    expect(await behindGateway().call('GET /api/config')).toHaveProperty('items');
    expect(gateway.seen[1].at - gateway.seen[0].at).toBeGreaterThan(990);
  });

  test('an Idempotency-Key makes a repeated start the same job', async () => {
    gateway.faults.push(busy());
    const { id } = await behindGateway().call('POST /api/batches/activations', { headers: { 'Idempotency-Key': 'a' } });
    expect(gateway.seen.map(({ text }) => JSON.parse(text).id)).toEqual([id, id]);
  });

  test.each([
    ['a read, twice at most', 'GET /api/config', {}, busy(), 3],
    ['a read, after a date', 'GET /api/config', {}, busy(new Date(0).toUTCString()), 3],
    ['a dry run', 'POST /api/ops/sweeps', { query: { dryRun: true } }, busy(), 3],
    ['a write that was throttled', 'POST /api/quotes/validate', { body: quote }, busy('0', 429), 3],
    ['no write that may have been done', 'POST /api/batches/activations', {}, busy(), 1],
    ['no write with an empty key', 'POST /api/batches/activations', { headers: { 'Idempotency-Key': '' } }, busy(), 1],
    ['nothing after too long a wait', 'GET /api/config', {}, busy('3600'), 1],
    ['nothing without the header', 'GET /api/config', {}, { status: 503 }, 1],
    ['nothing after a 500', 'GET /api/config', {}, busy('0', 500), 1],
  ])('repeats %s', async (_, route, call, fault, requests) => {
    gateway.faults.push(...Array(5).fill(fault));
    expect(await failureOf(behindGateway().call(route, call))).toMatchObject({ status: fault.status });
    expect(gateway.seen).toHaveLength(requests);
  });

  test('a signal ends the wait', async () => {
    gateway.faults.push(busy('30'));
    const stop = new AbortController();
    const failure = failureOf(behindGateway().call('GET /api/config', { signal: stop.signal }));
    await expect.poll(() => gateway.seen).toHaveLength(1);
    stop.abort('enough');
    expect(await failure).toBe('enough');
  });
});

test('a lost or late answer is a NoAnswerError, and nothing is sent again', async () => {
  gateway.faults.push('drop', 'stall');
  expect(await failureOf(behindGateway().call('POST /api/batches/activations'))).toBeInstanceOf(NoAnswerError);
  expect(gateway.seen).toHaveLength(1);
  const late = await failureOf(behindGateway({ timeoutSeconds: 0.2 }).call('GET /api/config'));
  expect(late).toMatchObject({ name: 'NoAnswerError', reason: 'TimeoutError' });
});
