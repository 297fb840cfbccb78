import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeJwt, decodeProtectedHeader, SignJWT, UnsecuredJWT } from 'jose';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { listen } from '../../src/local/server.ts';
import { ROLES } from '../../src/platform/http/auth.ts';
import { startApp } from '../support/app.ts';
import { product } from '../support/company.ts';
import { rowsIn } from '../support/manual.ts';

const OPEN = ['GET health', 'GET openapi.json', 'GET console', 'GET console/{file}', 'GET sign-in'];

let app;
let routes;
let key;
let claims;
let header;
beforeAll(async () => {
  app = await startApp({ args: ['--empty'] });
  key = createPrivateKey(readFileSync(join(app.dataDir, 'issuer-key.pem')));
  const token = await app.token('someone@example.com');
  [claims, header] = [decodeJwt(token), decodeProtectedHeader(token)];
  // From the host, not from the app's own list: a function registered in any other way is walked too.
  routes = (await app.send('GET', '/admin/functions')).body
    .map(({ config }) => config.bindings[0])
    .filter(({ type, route }) => type === 'httpTrigger' && route !== '{*path}')
    .flatMap(({ methods, route }) => methods.map((method) => ({ method, route })))
    .filter(({ method, route }) => !OPEN.includes(`${method} ${route}`));
});
afterAll(() => app.stop());

const sign = (changes, signingKey = key, alg = 'RS256') =>
  new SignJWT({ ...claims, ...changes }).setProtectedHeader({ ...header, alg }).sign(signingKey);
const call = ({ method, route }, token, headers) =>
  app.send(method, `/api/${route.replace(/\{\w+\}/g, 'x')}`, undefined, {
    ...(token && { authorization: `Bearer ${token}` }),
    ...headers,
  });

test.each([
  ['no token', () => undefined, 401, 'TOKEN_REQUIRED'],
  ['what is no token', () => 'abc', 401, 'TOKEN_INVALID'],
  ['an expired token', () => sign({ exp: claims.iat - 1 }), 401, 'TOKEN_EXPIRED'],
  ['a token that never expires', () => sign({ exp: undefined }), 401, 'TOKEN_INVALID'],
  ['a token for another audience', () => sign({ aud: 'api://other' }), 401, 'TOKEN_INVALID'],
  ['a token of another issuer', () => sign({ iss: 'urn:other' }), 401, 'TOKEN_INVALID'],
  ["Entra's ID token", () => sign({ tid: 'tenant' }), 401, 'TOKEN_INVALID'],
  ['alg: none', () => new UnsecuredJWT(claims).encode(), 401, 'TOKEN_INVALID'],
  ['another algorithm', () => sign({}, key, 'RS512'), 401, 'TOKEN_INVALID'],
  [
    'the public key used as a shared secret',
    () => sign({}, Buffer.from(createPublicKey(key).export({ type: 'spki', format: 'pem' })), 'HS256'),
    401,
    'TOKEN_INVALID',
  ],
  [
    "a stranger's signature",
    () => sign({}, generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey),
    401,
    'TOKEN_INVALID',
  ],
  ['a token without roles', () => sign({ roles: undefined }), 403, 'ROLE_REQUIRED'],
])('every route that is not open refuses %s', async (_name, makeToken, status, code) => {
  const token = await makeToken();
  expect(routes.length).toBeGreaterThan(5);
  for (const route of routes) {
    const answer = await call(route, token);
    expect({ ...route, status: answer.status, code: answer.body.code }).toEqual({ ...route, status, code });
    expect(answer.headers.get('www-authenticate')).toBe(status === 401 ? 'Bearer' : null);
  }
});

test('every route admits the roles that the OpenAPI document names, and no other', async () => {
  const { paths } = (await app.send('GET', '/api/openapi.json')).body;
  for (const route of routes) {
    const named = paths[`/api/${route.route}`][route.method.toLowerCase()].security.flatMap(({ bearer }) => bearer);
    const others = await sign({ roles: ROLES.filter((role) => !named.includes(role)) });
    expect((await call(route, others)).status, route.route).toBe(403);
    for (const role of named) {
      expect([200, 202, 400, 404], route.route).toContain(
        (await call(route, await sign({ roles: [role.replace('<business unit>', 'x')] }))).status,
      );
    }
  }
});

test('every route admits the roles that the manual gives it, and no other', async () => {
  const [described, table] = readFileSync('docs/roles.md', 'utf8').split('## Each route').map(rowsIn);
  const roles = described.flatMap(([role]) => role);
  expect(roles.filter((role) => !role.includes('<')).sort()).toEqual([...ROLES].sort());
  const fits = (pattern, { method, route }) =>
    new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(`${method} /${route}`);
  const differing = [];
  for (const role of roles) {
    // `call` puts x for every table and business unit.
    const token = await sign({ roles: [role.replace(/<.*>/, 'x')] });
    for (const route of routes) {
      const [, allowed] = table.find(([patterns]) => patterns.some((pattern) => fits(pattern, route)));
      const isAdmitted = (await call(route, token)).body.code !== 'ROLE_REQUIRED';
      if (isAdmitted !== allowed.includes(role))
        differing.push(`${route.method} ${route.route} ${isAdmitted ? 'admits' : 'refuses'} ${role}`);
    }
  }
  expect(differing).toEqual([]);
});

test.each(OPEN)('%s is open', async (name) => {
  const [method, route] = name.split(' ');
  expect((await call({ method, route: route.replace('{file}', 'icon.svg') })).status).toBe(200);
});

const lastAuthor = async () => (await app.get('/api/config/products/history?limit=1')).body.items[0];

test('a system with act-as names the person, and both are recorded', async () => {
  const acting = { 'x-acting-user': 'person@example.com' };
  const without = await app.as('crm', ['config.write']).post('/api/config/products', [product('A')], acting);
  expect(without).toMatchObject({ status: 403, body: { code: 'ROLE_REQUIRED' } });
  await app.as('crm', ['config.write', 'act-as']).post('/api/config/products', [product('A')], acting);
  expect(await lastAuthor()).toMatchObject({ by: 'person@example.com', via: 'crm' });
});

test.each([
  [{ azp: 'client-id', tid: 'tenant' }, 'client-id'],
  [{ upn: 'v1@example.com', appid: 'client-id', scp: 'access' }, 'v1@example.com'],
  [{ azp: 'client-id', scp: 'access', sub: 'the-person' }, 'the-person'],
])('a token with %j is recorded as %s', async (identity, by) => {
  const authorization = `Bearer ${await sign({ preferred_username: undefined, ...identity })}`;
  await app.send('POST', '/api/config/products', [product(by)], { authorization });
  expect(await lastAuthor()).toMatchObject({ by, via: null });
});

test('a token that has been admitted still runs out', async () => {
  const token = await sign({ exp: Math.floor(Date.now() / 1000) + 4 });
  const ask = async () => (await call({ method: 'GET', route: 'config' }, token)).body.code;
  expect(await ask()).toBeUndefined();
  await expect.poll(ask, { timeout: 20_000 }).toBe('TOKEN_EXPIRED');
});

test('token checks keep real time when the business clock moves', async () => {
  await app.setClock('2040-03-01T02:00:00Z');
  await app.configure({ products: [product('LATER')] });
  expect((await lastAuthor()).at).toMatch(/^2040-03-01T02:0/);
});

test("an issuer that is down is a 503, not the caller's fault", async () => {
  const issuer = await listen(0);
  issuer.use(async () => ({ status: 500 }));
  const other = await startApp({ env: { AUTH_JWKS_URL: issuer.url } });
  const answer = await other.get('/api/config');
  await Promise.all([other.stop(), issuer.close()]);
  expect(answer).toMatchObject({ status: 503, body: { code: 'ISSUER_UNAVAILABLE' } });
});

test('a business unit with spaces and umlauts has a role that Entra ID can carry', async () => {
  const statusFor = async (role) =>
    (await app.as('analyst', [role]).get(`/api/pricing/runs?businessUnit=${encodeURIComponent('Öle und Fette')}`))
      .status;
  expect(await statusFor('pricing.read.%C3%96le%20und%20Fette')).toBe(200);
  expect(await statusFor('pricing.read.Öle und Fette')).toBe(200);
  expect(await statusFor('pricing.read.%2A')).toBe(403);
});
