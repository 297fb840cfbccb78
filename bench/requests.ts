// What does one piece of work ask of storage, with a warm cache? Empty polls of the queues are left out.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { followSandbox } from '../src/local/samples.ts';
import { groupBy } from '../src/rules/index.ts';
import { startApp } from '../test/support/app.ts';
import { batchFile, uploadsOf } from '../test/support/batches.ts';
import { event } from '../test/support/messages.ts';
import { numbered } from '../test/support/orders.ts';
import { startPeers } from '../test/support/peers.ts';
import { startStorage } from '../test/support/storage.ts';

const [storage, peers] = await Promise.all([startStorage(), startPeers()]);
const app = await startApp({ storage, env: peers.env, samples: true });
await followSandbox(app.url, await app.token('samples'), new URL(peers.url).origin);
let serial = 83_000_000;

/** By the log, since asking the app would add requests. */
async function untilFinished(post) {
  const finished = () => app.output().match(/"event":"message".*"status":"(done|skipped)"/g)?.length ?? 0;
  const before = finished();
  await post();
  while (finished() === before) await sleep(20);
  await sleep(50);
}

const postEvent = (name) =>
  peers.putDelivery(++serial).then(() => app.post('/api/deliveries/events', event(name, String(serial))));
const WORK = {
  validation: { times: 50, run: () => app.post('/api/quotes/validate', readFileSync('samples/quotes/clean.json')) },
  'event, sent': { times: 20, run: () => untilFinished(() => postEvent('Created')) },
  'event, skipped': { times: 20, run: () => untilFinished(() => postEvent('GIStatusChanged')) },
  'event, skipped, of 100 in a request': {
    times: 5,
    units: 500,
    run: () =>
      app.post(
        '/api/deliveries/events',
        Array.from({ length: 100 }, () => event('GIStatusChanged', String(++serial))),
      ),
  },
  order: { times: 20, run: () => untilFinished(() => app.post('/api/orders', numbered(`D${++serial}`, `P${serial}`))) },
  'batch row, of 5,000': {
    times: 1,
    units: 5000,
    run: () => untilFinished(() => uploadsOf(app).start(batchFile(`M${++serial}`, 5000))),
  },
};

/** The table and partition of each entity that a request names. A transaction names many. */
function entitiesOf({ url, body }) {
  const texts = url.includes('$batch')
    ? body
        .toString()
        .split(/^(?=(?:POST|PUT|DELETE|PATCH) )/m)
        .slice(1)
    : [url + body];
  return texts.map(
    (text) => `${/devstoreaccount1\/(\w+)/.exec(text)?.[1]} ${/PartitionKey(?:=| eq |":)['"]([^'"]*)/.exec(text)?.[1]}`,
  );
}

try {
  const results = [];
  for (const [work, { times, units = times, run }] of Object.entries(WORK)) {
    await run();
    const seen = [];
    storage.fault = (request) => void seen.push(request);
    for (let time = 0; time < times; time++) await run();
    storage.fault = undefined;
    const each = (count) => Number((count / units).toPrecision(3));
    const [tables, blobs, queues] = ['Table', 'Blob', 'Queue'].map((name) =>
      seen.filter(({ service }) => service === name),
    );
    const entities = tables.flatMap(entitiesOf);
    const [[busiest, its]] = [...groupBy(entities, String)].sort(([, one], [, other]) => other.length - one.length);
    const queueMessages = each(queues.filter(({ method }) => method === 'POST').length);
    results.push({
      work,
      table: each(tables.length),
      entities: each(entities.length),
      blob: each(blobs.length),
      queueMessages,
      busiest,
      itsEntities: each(its.length),
    });
  }
  console.table(results);
} finally {
  await app.stop();
  await Promise.all([storage.stop(), peers.stop()]);
}
