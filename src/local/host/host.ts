import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { json, type LocalServer } from '../server.ts';
import { httpTriggers } from './http-triggers.ts';
import { indexFunctions, isEnabled } from './indexing.ts';
import { runTimerOnRequest, scheduleTimers } from './timer-triggers.ts';
import { loadBundle } from './worker.ts';

const manifestSchema = z.object({ main: z.string() });
const hostJsonSchema = z.object({
  version: z.literal('2.0'),
  extensions: z.object({ http: z.object({ routePrefix: z.string().default('api') }).prefault({}) }).prefault({}),
});

/** Runs the function app in a folder, as its package.json and host.json say, with this process's settings. Answers how to stop its triggers. */
export async function startHost(
  folder: string,
  server: LocalServer,
  businessTime: () => Date,
): Promise<() => Promise<void>> {
  const read = async (file: string): Promise<unknown> => JSON.parse(await readFile(join(folder, file), 'utf8'));
  const { main } = manifestSchema.parse(await read('package.json'));
  const { extensions } = hostJsonSchema.parse(await read('host.json'));
  const functions = indexFunctions(await loadBundle(join(folder, main), { businessTime }), process.env);

  server.use(httpTriggers(functions.filter(isEnabled), extensions.http.routePrefix));
  server.use(async ({ method, url }) =>
    method === 'GET' && url.pathname === '/admin/functions'
      ? json(functions.map(({ name, trigger }) => ({ name, config: { bindings: [trigger] } })))
      : undefined,
  );
  server.use(runTimerOnRequest(functions));
  const stopTimers = scheduleTimers(functions);
  return async () => stopTimers();
}
