import { startApp } from '../../support/app.ts';
import { startPeers } from '../../support/peers.ts';
import { startStorage } from '../../support/storage.ts';
import { answerTo } from '../support/answers.ts';
import { dumpPeers } from '../support/peer-records.ts';
import { writeRelease } from '../support/releases.ts';
import { dumpStore } from '../support/store.ts';
import { surfaceOf } from '../support/surface.ts';
import { writeConfig } from './config.ts';
import { writeMessages } from './messages.ts';
import { questionsAbout } from './questions.ts';
import { QUOTES, writeQuotes } from './quotes.ts';

/** What two answers have in common, which leaves out ages and the like. */
function steady(one, other) {
  if (typeof one !== 'object' || one === null) return one === other ? one : undefined;
  if (Array.isArray(one)) return one.map((item, at) => steady(item, other[at]));
  return Object.fromEntries(Object.entries(one).map(([name, value]) => [name, steady(value, other[name])]));
}

async function answersOf(app, contents) {
  const questions = await questionsAbout(app, contents);
  const askAt = async (time) => {
    await app.setClock(new Date(time));
    const answers = [];
    for (const question of questions) answers.push({ ...question, answer: await answerTo(app, question) });
    const refused = answers.filter(({ answer }) => answer.status !== 200);
    if (refused.length > 0)
      throw new Error(`The release refused these:\n${refused.map((each) => JSON.stringify(each)).join('\n')}`);
    return answers;
  };
  const leftAt = Date.parse(contents.leftAt);
  return steady(await askAt(leftAt), await askAt(leftAt + 60_000));
}

/** Runs the built release in `folder`, has it fill a store, and writes down what it stored, answered and offered. */
export async function recordRelease(name, folder) {
  const [storage, peers] = await Promise.all([startStorage(), startPeers()]);
  let app;
  const now = async () => (await app.send('GET', '/local/clock')).body.now;
  async function restart(env) {
    const time = app ? await now() : '2027-01-10T12:00:00Z';
    await app?.stop('SIGKILL');
    app = await startApp({ storage, cwd: folder, env: { ...peers.env, ...env } });
    await app.setClock(time);
    return app;
  }
  try {
    await restart({ SWEEP_SECONDS: '0.000001' });
    const surface = await surfaceOf(app, folder);
    const openApi = (await app.get('/api/openapi.json')).body;
    await writeConfig(app, folder, peers);
    const sweeps = await writeQuotes(app, storage);
    const { messages, requests } = await writeMessages({ restart, folder, storage, peers });
    const contents = { leftAt: await now(), quotes: QUOTES, sweeps, messages };
    const store = await dumpStore(storage.directConnectionString);
    const answers = await answersOf(app, contents);
    const release = { contents, surface, openApi, store, requests, answers, peers: await dumpPeers(peers) };
    return writeRelease(name, release, peers.url);
  } finally {
    await app?.stop('SIGKILL');
    await Promise.all([storage.stop(), peers.stop()]);
  }
}
