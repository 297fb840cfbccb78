// Do the operators' lists and summary cost more as finished messages pile up? Arguments: each number of them.
import { loadSamples } from '../src/local/samples.ts';
import { event, messagesOf } from '../test/support/messages.ts';
import { expectSame, withStock } from './stock.ts';

const given = process.argv.slice(2).map(Number);
const DEAD = 50;
const ROUTES = {
  summary: '/api/ops/summary',
  newest: '/api/ops/messages',
  finished: '/api/ops/messages?flow=delivery&status=skipped',
  dead: '/api/ops/messages?status=dead',
  byKey: '/api/ops/messages?key=4711',
};

async function prepare(app) {
  const messages = messagesOf(app);
  await loadSamples('.', app.url, await app.token('samples'));
  await messages.outcomeOf(event('GIStatusChanged', '4711'));
  for (let letter = 0; letter < DEAD; letter++) await messages.outcomeOf(`Not an event: ${letter}`);
  return (await messages.outcomeOf(event('GIStatusChanged', '4712'))).id;
}

async function measure(app, storage) {
  const requests = {};
  for (const [name, path] of Object.entries(ROUTES)) {
    const made = await storage.requestsDuring(async () => {
      const { status, text } = await app.get(path);
      if (status !== 200) throw new Error(text);
    });
    requests[name] = made.length;
  }
  return requests;
}

const results = [];
for (const stored of given.length > 0 ? given : [1000, 20_000]) {
  results.push({ stored, ...(await withStock({ copies: stored - DEAD - 2, prepare, measure })) });
}
expectSame(results, ...Object.keys(ROUTES));
