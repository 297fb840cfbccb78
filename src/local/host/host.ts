import { setMaxListeners } from 'node:events';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { json, type LocalServer } from '../server.ts';
import { hostJsonSchema, withOverrides } from './host-json.ts';
import { httpTriggers } from './http-triggers.ts';
import { connectionStringOf, indexFunctions, isEnabled } from './indexing.ts';
import { pollQueue } from './queue-triggers.ts';
import { receiveFromServiceBus } from './service-bus-triggers.ts';
import { runTimerOnRequest, scheduleTimers } from './timer-triggers.ts';
import { loadBundle } from './worker.ts';

const manifestSchema = z.object({ main: z.string() });
const MS_TO_FINISH = 3000;

/** Runs the function app in a folder, as its package.json and host.json say. Answers how to stop its triggers. */
export async function startHost(
  folder: string,
  server: LocalServer,
  businessTime: () => Date,
  log: (line: string) => void,
): Promise<() => Promise<void>> {
  const read = async (file: string): Promise<unknown> => JSON.parse(await readFile(join(folder, file), 'utf8'));
  const { main } = manifestSchema.parse(await read('package.json'));
  const { extensions } = hostJsonSchema.parse(withOverrides(await read('host.json'), process.env));
  const functions = indexFunctions(await loadBundle(join(folder, main), { businessTime }, log), process.env);
  const triggeredBy = (type: string): typeof functions =>
    functions.filter((hosted) => hosted.trigger.type === type && isEnabled(hosted));

  server.use(httpTriggers(triggeredBy('httpTrigger'), extensions.http.routePrefix));
  server.use(runTimerOnRequest(functions));
  server.use(async ({ method, url }) =>
    method === 'GET' && url.pathname === '/admin/functions'
      ? json(functions.map(({ name, trigger }) => ({ name, config: { bindings: [trigger] } })))
      : undefined,
  );
  const stopping = new AbortController();
  // Each queue listens, and Node would take more than ten for a leak.
  setMaxListeners(0, stopping.signal);
  const listeners = [
    ...triggeredBy('queueTrigger').map((each) =>
      pollQueue(each, connectionStringOf(each), extensions.queues, stopping.signal),
    ),
    ...triggeredBy('serviceBusTrigger').map((each) =>
      receiveFromServiceBus(each, connectionStringOf(each), extensions.serviceBus, stopping.signal),
    ),
  ];
  const stopTimers = scheduleTimers(triggeredBy('timerTrigger'));
  return async () => {
    stopTimers();
    stopping.abort();
    await Promise.race([Promise.all(listeners), sleep(MS_TO_FINISH)]);
  };
}
