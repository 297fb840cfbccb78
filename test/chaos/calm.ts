import { poll } from '../../src/cli/waiting.ts';

const MOST_CALM_ROUNDS = 12;

/** Waits, as an operator would, and replays what has died. Answers the messages that are still not done. */
export async function calmDown(world, alsoRight = []) {
  const list = (...statuses) =>
    Promise.all(statuses.map((status) => world.apps[0].all(`/api/ops/messages?limit=1000&status=${status}`))).then(
      (all) => all.flat(),
    );
  const isRightlyUndone = ({ error, reason }) =>
    error?.code === 'DUPLICATE_PURCHASE_ORDER' || ['ALREADY_CREATED', ...alsoRight].includes(reason);
  const open = async () =>
    (await world.apps[0].get('/api/ops/summary')).body.flows.reduce(
      (sum, { counts }) => sum + counts.queued + counts.processing + counts.retrying,
      0,
    );
  let [left, replayed] = [[], 0];
  for (let round = 0; round < MOST_CALM_ROUNDS; round++) {
    await world.fiveMinutesLater();
    // It finishes the activations that were cut short, which are then sent.
    await world.apps[0].post('/api/ops/sweeps');
    for (const { id } of (await list('dead')).filter((message) => !isRightlyUndone(message))) {
      await world.apps[0].post(`/api/ops/messages/${id}/replay`);
      replayed += 1;
    }
    // For as long as it is getting on.
    for (let before = Number.POSITIVE_INFINITY, now = await open(); now > 0 && now < before; ) {
      [before, now] = [now, await poll(open, (count) => count === 0, 8)];
    }
    left = (await list('queued', 'processing', 'retrying', 'dead', 'skipped')).filter(
      (message) => !isRightlyUndone(message),
    );
    if (left.length === 0) break;
  }
  return { left, replayed };
}
