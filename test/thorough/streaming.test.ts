import { afterAll, expect, test } from 'vitest';
import { onlyFlows, startApp } from '../support/app.ts';
import { company, quoteOf } from '../support/company.ts';

const app = await startApp({ env: { ...onlyFlows(), HTTP_STREAMING: 'true' } });
afterAll(() => app.stop());
await app.configure(company);

/** As .NET's JSON client sends it: with no length. */
async function inChunks(method, path, text, token = undefined) {
  const headers = { authorization: `Bearer ${token ?? (await app.token('crm'))}`, 'content-type': 'application/json' };
  const response = await fetch(app.url + path, { method, headers, body: new Blob([text]).stream(), duplex: 'half' });
  return { status: response.status, body: await response.json() };
}

test.each(['4711', '1e3', 'a/b ü'])('a chunked body arrives, and so does the id %s in the path', async (id) => {
  const path = `/api/quotes/${encodeURIComponent(id)}`;
  expect(await inChunks('PUT', path, JSON.stringify(quoteOf({})))).toMatchObject({ status: 201, body: { id } });
  expect((await app.get(path)).body.id).toBe(id);
});

test('refusals arrive whole, whether or not the body was read', async () => {
  const large = JSON.stringify({ text: 'x'.repeat(2_000_000) });
  expect(await inChunks('PUT', '/api/quotes/large', large)).toMatchObject({
    status: 413,
    body: { code: 'BODY_TOO_LARGE' },
  });
  expect(await inChunks('PUT', '/api/quotes/large', '{}', 'wrong')).toMatchObject({ status: 401 });
  expect(await app.delete('/api/health')).toMatchObject({ status: 405 });
  expect((await app.get('/api/console/')).text).toContain('<!doctype html>');
});
