import { startApp } from '../../support/app.ts';
import { startPeers } from '../../support/peers.ts';
import { startStorage } from '../../support/storage.ts';
import { loadPeers } from './peer-records.ts';
import { readRelease } from './releases.ts';
import { loadQueues, loadRecords } from './store.ts';

/** Today's app on the store that a release left, at the time that it left it. No message moves before `fillQueues`. */
export async function startOnRelease(name, env) {
  const [storage, peers] = await Promise.all([startStorage(), startPeers()]);
  let app;
  const stop = async () => {
    await app?.stop();
    await Promise.all([storage.stop(), peers.stop()]);
  };
  try {
    const release = readRelease(name, peers.url);
    const connectionString = storage.directConnectionString;
    await Promise.all([loadRecords(connectionString, release.store), loadPeers(peers, release.peers)]);
    app = await startApp({ storage, env: { ...peers.env, RETRY_BASE_SECONDS: '0.1', ...env } });
    await app.setClock(release.contents.leftAt);
    return { app, storage, peers, release, stop, fillQueues: () => loadQueues(connectionString, release.store) };
  } catch (error) {
    await stop();
    throw error;
  }
}
