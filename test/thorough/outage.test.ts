import { expect, test } from 'vitest';
import { outageApp } from '../support/outages.ts';

const BASE_SECONDS = 2;
const { app, peers, until, create, hoursLater, peer } = await outageApp({
  RETRY_BASE_SECONDS: String(BASE_SECONDS),
  CATCH_UP_PER_SECOND: '50',
});
const [NORTH, IN_SANDBOX] = ['warehouse:NORTH', 'warehouses/NORTH'];
const counts = async () => (await app.get('/api/ops/summary')).body.flows[0].counts;

test('500 messages ride out 72 hours, while the peer gets little more than probes, and are each delivered once', async () => {
  const startedAt = performance.now();
  await peers.fault({ peer: IN_SANDBOX, status: 503 });
  const { numbers } = await create(500);
  await expect
    .poll(async () => (await peer(NORTH)).waiting, { interval: 1000, timeout: 200_000 })
    .toBeGreaterThanOrEqual(499);
  for (let hours = 12; hours <= 72; hours += 12) {
    await hoursLater(hours);
    await expect
      .poll(async () => Date.parse((await peer(NORTH)).lastError.at) - Date.now(), { interval: 500 })
      .toBeGreaterThan((hours - 1) * 3_600_000);
  }
  const [calls, seconds] = [(await peers.requests(IN_SANDBOX)).length, (performance.now() - startedAt) / 1000];
  // Those that were under way when it went down, one for each jump of the clock, and the probes.
  expect(calls).toBeLessThan(32 + 6 + seconds / BASE_SECONDS);

  await peers.heal();
  await until(NORTH, { state: 'up', waiting: 0 });
  await expect.poll(counts, { interval: 1000, timeout: 200_000 }).toMatchObject({ done: 500, dead: 0 });
  const received = await peers.received('NORTH');
  expect(received.map(({ event, repeats }) => `${event.subject} ${repeats}`).sort()).toEqual(
    numbers.map((number) => `${number} 0`),
  );
  const lateness = received.map(({ event }, at) => Math.abs(numbers.indexOf(event.subject) - at));
  expect(lateness.filter((places) => places > 64).length).toBeLessThan(5);
});
