// How much sooner than in release 0.1.0 are 1,000 delivery events through? Argument: a built checkout of that release.
import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import { withBuiltRelease } from '../scripts/built-release.js';
import { followSandbox } from '../src/local/samples.ts';
import { startApp } from '../test/support/app.ts';
import { event, messagesOf } from '../test/support/messages.ts';
import { startPeers } from '../test/support/peers.ts';

const [EVENTS, WARM_UP, CONNECTIONS, ROUNDS, TARGET] = [1000, 100, 16, 3, 2.5];

/** Seconds from the first post until the last event has ended, on a new store. */
async function measure(cwd) {
  const peers = await startPeers();
  const app = await startApp({ cwd, env: peers.env });
  let serial = 84_000_000;
  // By the log, since asking the app would add to its work.
  const ended = () => app.output().match(/"event":"message".*"status":"(done|skipped)"/g)?.length ?? 0;
  async function through(count) {
    const events = Array.from({ length: count }, (_, at) =>
      event(at % 10 === 0 ? 'Created' : 'GIStatusChanged', String(++serial)),
    );
    for (const { data } of events.filter((_, at) => at % 10 === 0)) await peers.putDelivery(data.OutboundDelivery);
    const [before, started] = [ended(), performance.now()];
    await pMap(events, (each) => messagesOf(app).post(each), { concurrency: CONNECTIONS });
    while (ended() < before + count) await sleep(100);
    return (performance.now() - started) / 1000;
  }
  try {
    await followSandbox(app.url, await app.token('samples'), new URL(peers.url).origin);
    await through(WARM_UP);
    const seconds = await through(EVENTS);
    const received = (await peers.received('NORTH')).length;
    if (received !== (WARM_UP + EVENTS) / 10) throw new Error(`The warehouse got ${received} events`);
    return seconds;
  } finally {
    await app.stop();
    await peers.stop();
  }
}

await withBuiltRelease('98fa5a6', process.argv[2], async (folder) => {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [release, today] = [await measure(folder), await measure('.')];
    rounds.push({ release, today, timesAsFast: release / today });
  }
  console.table(rounds);
  const median = rounds.map(({ timesAsFast }) => timesAsFast).sort((one, other) => one - other)[(ROUNDS - 1) / 2];
  if (median < TARGET) throw new Error(`The median is ${median.toFixed(2)} times as fast, and the target ${TARGET}`);
});
