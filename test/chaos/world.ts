import { setTimeout as sleep } from 'node:timers/promises';
import { followSandbox, loadSamples } from '../../src/local/samples.ts';
import { onlyFlows, startApp } from '../support/app.ts';
import { account, priced, setting } from '../support/company.ts';
import { startPeers } from '../support/peers.ts';
import { TARGET } from '../support/sap-prices.ts';
import { startStorage } from '../support/storage.ts';

export const ACCOUNTS = Array.from({ length: 12 }, (_, at) => `CHAOS-${at}`);
export const PRODUCTS = ['X1', 'X2', 'X3'];

const TIMEOUT_SECONDS = 2;
const LONGEST_STALL_MS = 7000;
const PEER_FAULTS = [
  { status: 500 },
  { status: 503 },
  { status: 429, headers: { 'Retry-After': '1' } },
  { drop: true },
  { drop: true, afterWork: true },
  { status: 502, afterWork: true },
  { delayMs: 800 },
  // Past the time-out, with the work done before the stall, or only after it.
  { delayMs: 3000, afterWork: true },
  { delayMs: LONGEST_STALL_MS },
];

/** Two instances of the app on one store, and all that can go wrong around them. */
export async function startWorld(
  random,
  { args, flows = ['delivery', 'order', 'batch', 'price', 'notification'] } = {},
) {
  const [storage, peers] = await Promise.all([startStorage(), startPeers()]);
  const env = {
    ...peers.env,
    ...onlyFlows(...flows),
    PEER_TIMEOUT_SECONDS: String(TIMEOUT_SECONDS),
    RETRY_BASE_SECONDS: '0.2',
    // Few enough that some messages die, and are replayed.
    RETRY_MAX_ATTEMPTS: '2',
  };
  const counts = { kills: 0, storageFaults: 0, peerFaults: 0, pauses: 0 };
  const apps = [];
  let clockAhead = Date.parse('2027-02-01T08:00:00Z') - Date.now();
  let [isStormy, outageUntil, starting] = [false, 0, Promise.resolve()];

  storage.fault = async ({ service, isWrite }) => {
    // No instance may take work before its clock is set.
    if (service === 'Queue' && !isWrite) await starting;
    const roll = random.next();
    if (!isStormy || (roll > 0.02 && Date.now() > outageUntil)) return undefined;
    counts.storageFaults += 1;
    const fault = random.pick(['refuse', 'lose-answer', 'drop', 'stall']);
    return fault === 'stall' ? sleep(1000 * random.next()) : fault;
  };

  async function start(...places) {
    starting = Promise.all(
      places.map(async (at) => {
        const app = await startApp({ storage, env, args });
        await app.setClock(new Date(Date.now() + clockAhead));
        apps[at] = app;
      }),
    );
    await starting;
  }

  await start(0, 1);
  const token = await apps[0].token('samples');
  await loadSamples('.', apps[0].url, token);
  await followSandbox(apps[0].url, token, new URL(peers.url).origin);
  await apps[0].configure({
    accounts: ACCOUNTS.map((id) => account(id, { prsCode: id })),
    ...priced(PRODUCTS),
    'pricing-settings': PRODUCTS.map((id) => setting(id, { unit: 'kg' })),
    subscriptions: [{ id: 'crm', kind: 'webhook', target: `${peers.url}/subscribers/crm`, types: '*' }],
    'price-targets': [{ ...TARGET, automatic: true }],
  });

  /** Both instances die, and come back when every lease has run out. Moving the clock of a live one would be no fair fault. */
  async function fiveMinutesLater() {
    await Promise.all(apps.map((app) => app.stop('SIGKILL')));
    counts.kills += apps.length;
    await sleep(LONGEST_STALL_MS);
    clockAhead += 5 * 60_000;
    await start(0, 1);
    await apps[0].runTimer('recoverMessages');
  }

  async function pauseOne() {
    const [peer, until] = [random.pick(['s4', 'brh', 'warehouse:NORTH']), new Date(Date.now() + clockAhead + 3000)];
    const answer = await random
      .pick(apps)
      .post(`/api/ops/peers/${peer}/pause`, { comment: 'Chaos', until })
      .catch(() => undefined);
    if (answer?.status === 200) counts.pauses += 1;
  }

  async function misbehave(isOver) {
    for (let tick = 1; !isOver(); tick++) {
      const peer = random.pick([
        's4',
        's4',
        'brh',
        'brh',
        'warehouses/NORTH',
        'warehouses/NORTH',
        'subscribers/crm',
        'oauth',
      ]);
      const method = random.pick([
        'POST',
        'POST',
        'POST',
        'POST',
        peer === 's4' ? 'PATCH' : 'POST',
        undefined,
        undefined,
      ]);
      await peers.fault({ peer, method, times: 1, ...random.pick(PEER_FAULTS) });
      counts.peerFaults += 1;
      if (tick % 23 === 0) outageUntil = Date.now() + 700;
      if (tick % 37 === 0) await peers.fault({ peer, status: 503, times: 12 });
      if (tick % 13 === 0) await pauseOne();
      if (tick % 31 === 0) await peers.call('DELETE', random.pick(['/oauth/tokens', '/s4/sessions']));
      await sleep(250);
    }
  }

  async function kill(isOver) {
    for (await sleep(4000); !isOver(); await sleep(6000 + 4000 * random.next())) {
      const at = random.pick([0, 1]);
      await apps[at].stop('SIGKILL');
      counts.kills += 1;
      await start(at);
    }
  }

  return {
    peers,
    apps,
    counts,
    fiveMinutesLater,
    /** Runs `work` while things break. */
    async storm(work) {
      isStormy = true;
      const trouble = [misbehave, kill].map((cause) => cause(() => !isStormy));
      await work().finally(() => {
        isStormy = false;
      });
      await Promise.all(trouble);
      await peers.heal();
    },
    async stop() {
      await Promise.all(apps.map((app) => app.stop('SIGKILL')));
      await Promise.all([storage.stop(), peers.stop()]);
    },
  };
}
