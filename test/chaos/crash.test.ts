import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../support/app.ts';
import { randomFrom } from '../support/random.ts';
import { calmDown } from './calm.ts';
import { breachesIn } from './judge.ts';
import { trafficIn } from './traffic.ts';
import { startWorld } from './world.ts';

// The seed settles what is drawn. Which request meets which fault also depends on timing, so no two runs are alike.
const SEED = process.env.SEED ?? '1';
const OPERATIONS = Number(process.env.OPERATIONS ?? 2000);
const OPERATIONS_A_STORM = 250;
const MIX = ['delivery', 'delivery', 'delivery', 'delivery', 'order', 'upload', 'activation'];

test(`of ${OPERATIONS} operations among crashes and faults, none that got 2xx is lost or doubled`, async () => {
  const world = await startWorld(randomFrom(`faults ${SEED}`));
  onTestFinished(world.stop);
  const traffic = trafficIn(world, randomFrom(`traffic ${SEED}`));
  for (let sent = 0; sent < OPERATIONS; sent += OPERATIONS_A_STORM) {
    if (sent > 0) await world.fiveMinutesLater();
    await world.storm(() => traffic.send(Math.min(OPERATIONS_A_STORM, OPERATIONS - sent), MIX));
  }
  const { left, replayed } = await calmDown(world);

  const promised = Object.fromEntries(Object.entries(traffic.promised).map(([kind, all]) => [kind, all.length]));
  const outages = (await world.apps[0].all('/api/events?type=peer.down&limit=1000')).length;
  console.log(JSON.stringify({ promised, ...world.counts, outages, replayed }));
  expect([...left, ...(await breachesIn(world, traffic))]).toEqual([]);
  // A run in which nothing got through, or nothing broke, would prove nothing.
  expect(Math.min(...Object.values(promised))).toBeGreaterThan(OPERATIONS / 20);
  expect(outages).toBeGreaterThan(0);
  expect(Math.min(...Object.values(world.counts))).toBeGreaterThan(2);
});

test('with the look-up before a post switched off, the same judge finds a doubled order', async () => {
  const folder = temporaryFolder();
  cpSync('dist/azure', folder, { recursive: true });
  const bundle = join(folder, 'app.cjs');
  writeFileSync(
    bundle,
    readFileSync(bundle, 'utf8').replace(/async function salesOrdersFor\([^)]*\)\{/, '$&return [];'),
  );
  const world = await startWorld(randomFrom(SEED), { args: ['--app', folder] });
  onTestFinished(() => world.stop().then(() => rmSync(folder, { recursive: true })));
  const traffic = trafficIn(world, randomFrom(SEED));
  await world.peers.fault({ peer: 's4', method: 'POST', times: 2, drop: true, afterWork: true });
  await traffic.send(6, ['order']);
  await expect.poll(() => world.peers.call('GET', '/s4/sales-orders')).not.toEqual([]);
  await calmDown(world);
  expect(await breachesIn(world, traffic)).toContainEqual(expect.stringMatching(/^doubled order/));
});
