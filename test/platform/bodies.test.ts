import { HttpRequest } from '@azure/functions';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { jsonBody } from '../../src/platform/http/bodies.ts';

test('a chunked body that the Functions host dropped is answered with the remedy', async () => {
  const headers = { 'transfer-encoding': 'chunked', 'content-type': 'application/json' };
  const request = new HttpRequest({ method: 'POST', url: 'http://127.0.0.1/api/x', headers });
  await expect(jsonBody(z.object({})).read(request)).rejects.toMatchObject({ status: 411, code: 'LENGTH_REQUIRED' });
});
