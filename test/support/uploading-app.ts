import { expect } from 'vitest';
import { onlyFlows, startApp } from './app.ts';
import { uploadsOf } from './batches.ts';
import { deliveringApp } from './delivering-app.ts';

/** For a whole test file: an app that uploads batches, and the ways to see what the hub got. */
export async function uploadingApp() {
  const { app, env, storage, peers, messages } = await deliveringApp({
    ...onlyFlows('batch'),
    BUSINESS_TIME_ZONE: 'Europe/Berlin',
  });
  const uploads = uploadsOf(app);
  const inHub = async (where, material) =>
    (await peers.call('GET', `/brh/${where}`)).filter((each) => each.material_ID === material);
  const callsDuring = async (peer, action) => {
    const { length } = await peers.requests(peer);
    await action();
    return (await peers.requests(peer)).slice(length);
  };
  async function expectEachOnce(material, count) {
    const ids = (await inHub('created', material)).map(({ ID }) => ID);
    expect([ids.length, new Set(ids).size]).toEqual([count, count]);
  }
  /** Only this other instance works meanwhile. */
  async function withOwnApp(more, action) {
    const own = await startApp({ storage, env: { ...env, ...more } });
    app.pause();
    try {
      await action(own);
    } finally {
      await own.stop();
      app.resume();
    }
  }

  return { app, env, peers, storage, messages, uploads, inHub, callsDuring, expectEachOnce, withOwnApp };
}
