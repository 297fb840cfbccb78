import * as z from 'zod';
import { parseInput } from '../platform/http/bodies.ts';
import { parseJson } from '../platform/http/json.ts';
import { json, type LocalServer } from './server.ts';

const moveSchema = z.strictObject({
  now: z.iso.datetime({ offset: true, error: 'Expected a time such as 2027-03-01T02:00:00Z' }),
});

/** A business clock that `PUT /local/clock` moves, and that then runs on. */
export function movableClock(server: LocalServer): () => Date {
  let offset = 0;
  const now = (): Date => new Date(Date.now() + offset);
  server.use(async ({ method, url, body }) => {
    if (url.pathname !== '/local/clock' || !['GET', 'PUT'].includes(method)) return undefined;
    if (method === 'PUT') offset = Date.parse(parseInput(moveSchema, parseJson(body), 'body').now) - Date.now();
    return json({ now: now() });
  });
  return now;
}
