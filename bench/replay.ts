// An outage, and one command that replays it. Arguments: the number of dead letters, and the rate.
import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import { followSandbox } from '../src/local/samples.ts';
import { startApp } from '../test/support/app.ts';
import { event, messagesOf } from '../test/support/messages.ts';
import { startPeers } from '../test/support/peers.ts';
import { qtsFor } from '../test/support/qts.ts';
import { startStorage } from '../test/support/storage.ts';

const [count = 1000, perSecond = 5] = process.argv.slice(2).map(Number);
const [storage, peers] = await Promise.all([startStorage(), startPeers()]);
const env = { ...peers.env, RETRY_MAX_ATTEMPTS: '1', AzureWebJobsStorage: storage.directConnectionString };
const app = await startApp({ env, samples: true });
try {
  await followSandbox(app.url, await app.token('samples'), new URL(peers.url).origin);
  await peers.fault({ peer: 'warehouses/NORTH', status: 503 });
  const deliveries = Array.from({ length: count }, (_, at) => String(81_000_000 + at));
  const raise = (id) => peers.putDelivery(id).then(() => messagesOf(app).post(event('Created', id)));
  await pMap(deliveries, raise, { concurrency: 4 });
  const summary = async () => (await app.get('/api/ops/summary')).body.flows[0];
  for (let waits = 0; waits < 200 && (await summary()).counts.dead < count; waits++) await sleep(3000);
  const { deadLetters } = await summary();

  await peers.heal();
  const { code } = await qtsFor(app.url)(
    'messages',
    'replay',
    '--code',
    deadLetters[0].code,
    '--per-second',
    String(perSecond),
  );
  const messages = await app.all('/api/ops/messages?flow=delivery&limit=1000');
  const times = messages.flatMap(({ actions }) => actions.map(({ at }) => Date.parse(at)));
  const received = await peers.received('NORTH');
  const result = {
    groups: deadLetters.map((group) => group.count).join(),
    exitCode: code,
    askedRate: perSecond,
    rate: Number((((times.length - 1) * 1000) / (Math.max(...times) - Math.min(...times))).toFixed(2)),
    arrived: new Set(received.map(({ event }) => event.subject)).size,
    requestsTaken: received.reduce((sum, { repeats }) => sum + 1 + repeats, 0),
  };
  console.table([result]);
  if (code !== 0 || [Number(result.groups), result.arrived, result.requestsTaken].some((each) => each !== count)) {
    throw new Error('Not every dead letter was in the group and arrived once');
  }
} finally {
  await app.stop();
  await Promise.all([storage.stop(), peers.stop()]);
}
