import { Validator } from '@seriousme/openapi-schema-validator';
import { describe, expect, test } from 'vitest';
import { account, line, priced, quote, quoteOf } from '../support/company.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { storage, app } = await quotingApp();

const validate = (body, headers) => app.post('/api/quotes/validate', body, headers);

function expectProblem(answer, status, code) {
  expect(answer.body).toMatchObject({ status, code, correlationId: answer.headers.get('x-correlation-id') });
  expect(answer.status).toBe(status);
  expect(answer.headers.get('content-type')).toBe('application/problem+json');
}

describe('bad input', () => {
  test.each([
    ['broken JSON', '{"account": ', 400, 'INVALID_JSON'],
    ['no body', undefined, 400, 'INVALID_JSON'],
    ['bytes that are not UTF-8', Buffer.from('{"account":"Gr\xfcn"}', 'latin1'), 400, 'INVALID_JSON'],
    ['null', 'null', 400, 'INVALID_REQUEST'],
    ['nesting without end', `${'['.repeat(200_000)}${']'.repeat(200_000)}`, 400, 'INVALID_REQUEST'],
    ['a number past all bounds', JSON.stringify(quote()).replace('"2000"', '1e999'), 400, 'INVALID_REQUEST'],
    ['51 order volumes', quoteOf({ orderVolumes: Array(51).fill({ from: 1, price: 1 }) }), 400, 'INVALID_REQUEST'],
    ['501 lines', quote({ lines: Array(501).fill(line()) }), 422, 'TOO_MANY_LINES'],
  ])('%s', async (_name, body, status, code) => expectProblem(await validate(body), status, code));

  test('a body of 1 MB passes, and one byte more does not', async () => {
    expect((await validate(JSON.stringify(quote()).padEnd(1024 * 1024))).status).toBe(200);
    expectProblem(await validate(JSON.stringify(quote()).padEnd(1024 * 1024 + 1)), 413, 'BODY_TOO_LARGE');
  });

  test('a body sent to a route that takes none is refused, not ignored', async () => {
    expectProblem(await app.post('/api/ops/sweeps', { dryRun: true }), 400, 'INVALID_REQUEST');
    expect(await app.all('/api/ops/sweeps')).toEqual([]);
  });

  test('another media type', async () => {
    expectProblem(await validate(quote(), { 'content-type': 'text/plain' }), 415, 'UNSUPPORTED_MEDIA_TYPE');
  });

  test('every fault of the shape is listed, unknown fields included', async () => {
    const lines = [line({ discout: '1', price: '1,5' }), line({ annualVolume: -1, product: 7 })];
    const answer = await validate(quote({ validFrom: '2027-02-30', region: undefined, colour: 'red', lines }));
    expectProblem(answer, 400, 'INVALID_REQUEST');
    expect(answer.body.errors.map(({ path }) => path).sort()).toEqual([
      'colour',
      'lines[0].discout',
      'lines[0].price',
      'lines[1].annualVolume',
      'lines[1].product',
      'region',
      'validFrom',
    ]);
  });

  test.each(['dryrun=true', 'dryRun=maybe', 'dryRun=', 'dryRun=true&dryRun=false'])(
    'the query %s is refused, not ignored',
    async (query) => expectProblem(await app.post(`/api/config/products?${query}`, []), 400, 'INVALID_REQUEST'),
  );

  test.each(['limit=0', 'limit=x', 'limit=1001', "cursor=')%20or%201", 'cursor=', 'format=pdf'])(
    'the list query %s is refused',
    async (query) => expectProblem(await app.get(`/api/config/products?${query}`), 400, 'INVALID_REQUEST'),
  );

  test('unknown routes, tables and methods', async () => {
    expectProblem(await app.get('/api/nothing/here'), 404, 'NOT_FOUND');
    expectProblem(await app.get('/elsewhere'), 404, 'NOT_FOUND');
    expectProblem(await app.get('/api/config/%E0%A4%A'), 404, 'TABLE_NOT_FOUND');
    const wrongMethod = await app.get('/api/classifications');
    expectProblem(wrongMethod, 405, 'METHOD_NOT_ALLOWED');
    expect(wrongMethod.headers.get('allow')).toBe('POST');
  });

  test.each([
    'a/b#c?d',
    "O'Brien' or RowKey ne '",
    'back\\slash %2F 100% $& !~',
    'Ελληνικά 株式会社 🙂',
    '__proto__',
    '000123',
    'tab\tand\u2028separator',
    '漢'.repeat(128),
  ])('%s works as an id everywhere', async (id) => {
    const endUse = { account: id, matchType: 'product', matchValue: id, endUse: id, marketSegment: id };
    await app.configure({ accounts: [account(id)], ...priced([id]), 'end-uses': [endUse] });
    const body = { ...quoteOf({ product: id, finalConsignee: id }), account: id };
    expect((await validate(body)).body).toMatchObject({ findings: [], lines: [{ referencePrice: '10', endUse: id }] });
    expect((await app.delete(`/api/config/accounts?${new URLSearchParams({ id })}`)).body.removed).toBe(1);
    expect((await validate(body)).body.findings[0].code).toBe('UNKNOWN_ACCOUNT');
  });
});

describe('correlation ids', () => {
  test("the caller's own is repeated on the response and in the log", async () => {
    const answer = await validate(quote(), { 'x-correlation-id': 'crm-4711' });
    expect(answer.headers.get('x-correlation-id')).toBe('crm-4711');
    await expect.poll(app.output).toMatch(/"function":"validateQuote","correlationId":"crm-4711"/);
  });

  test('one that is unsafe to repeat is replaced', async () => {
    const answer = await validate(quote(), { 'x-correlation-id': '"}{ <b>' });
    expect(answer.headers.get('x-correlation-id')).toMatch(/^[0-9a-f-]{36}$/);
  });

  test('every log line is JSON and has one', () => {
    const lines = app.output().split('Ctrl-C stops.')[1].split('\n').slice(0, -1).filter(Boolean);
    expect(lines.length).toBeGreaterThan(10);
    for (const text of lines) expect(JSON.parse(text).correlationId).toMatch(/\w/);
  });
});

test('while storage is down the answer is 503 with Retry-After, and no failure is cached', async () => {
  const body = quote({ account: 'A3' });
  storage.fault = () => 'refuse';
  for (const answer of [await validate(body), await app.send('GET', '/api/health')]) {
    expectProblem(answer, 503, 'STORAGE_UNAVAILABLE');
    expect(answer.headers.get('retry-after')).toMatch(/^\d+$/);
    expect(answer.text).not.toMatch(/\.cjs|127\.0\.0\.1/);
  }
  storage.fault = undefined;
  expect((await validate(body)).body.canSubmit).toBe(true);
  const accountKey = /AccountKey=([^;]+)/.exec(storage.connectionString)[1];
  for (const secret of [accountKey, 'SharedKey', await app.token('sales@example.com')]) {
    expect(app.output()).not.toContain(secret);
  }
});

test('the OpenAPI document is valid 3.1 and comes from the schemas', async () => {
  const { body } = await app.send('GET', '/api/openapi.json');
  const validator = new Validator();
  expect(await validator.validate(structuredClone(body))).toEqual({ valid: true });
  expect(validator.version).toBe('3.1');
  const { requestBody } = validator.resolveRefs().paths['/api/quotes/validate'].post;
  expect(requestBody.content['application/json'].schema).toMatchObject({
    additionalProperties: false,
    required: ['account', 'region', 'currency', 'validFrom', 'validToInternal', 'validToExternal'],
    properties: { lines: { maxItems: 500 } },
  });
});
