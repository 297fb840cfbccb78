import { HttpRequest } from '@azure/functions';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { jsonBody, NO_BODY, rawBody } from '../../src/platform/http/bodies.ts';

test.each([
  ['JSON', jsonBody(z.object({})), { 'content-type': 'application/json' }],
  ['optional JSON without a content type', jsonBody(z.object({}), { optional: true }), {}],
  ['a document without a content type', rawBody(['application/xml'], 1), {}],
  ['a route that takes none', NO_BODY, {}],
])('a chunked body that the Functions host dropped is answered with the remedy: %s', async (_kind, body, more) => {
  const headers = { 'transfer-encoding': 'chunked', ...more };
  const request = new HttpRequest({ method: 'POST', url: 'http://127.0.0.1/api/x', headers });
  await expect(body.read(request)).rejects.toMatchObject({ status: 411, code: 'LENGTH_REQUIRED' });
});
