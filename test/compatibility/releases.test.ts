import pMap from 'p-map';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { batchFile } from '../support/batches.ts';
import { event, messagesOf } from '../support/messages.ts';
import { quotesOf } from '../support/quotes.ts';
import { CORRECTIONS } from './corrections.ts';
import { answerTo, resend } from './support/answers.ts';
import { apiBreaks } from './support/api-breaks.ts';
import { lossesOf } from './support/losses.ts';
import { releaseNames } from './support/releases.ts';
import { surfaceOf } from './support/surface.ts';
import { surfaceBreaks } from './support/surface-breaks.ts';
import { startOnRelease } from './support/upgraded-app.ts';

const FINISHED = ['done', 'skipped', 'discarded'];
const FEW = { concurrency: 4 };

// The tests of a release share one store, and each goes on from where the last left it.
describe.each(releaseNames())('after release %s', (name) => {
  let app, storage, peers, release, fillQueues, stop, quotes, messages, left;
  beforeAll(async () => {
    ({ app, storage, peers, release, fillQueues, stop } = await startOnRelease(name));
    [quotes, messages, left] = [quotesOf(app), messagesOf(app), release.contents.messages];
  });
  afterAll(() => stop?.());

  const named = (isWanted) => Object.keys(left).filter((each) => isWanted(left[each]));
  const replay = async (id) => expect((await app.post(`/api/ops/messages/${id}/replay`)).status).toBeLessThan(300);
  const listed = async (status) => (await app.all(`/api/ops/messages?status=${status}`)).map(({ id }) => id);
  async function expectDone(names) {
    const undone = async () => {
      const done = await listed('done');
      return names.filter((each) => !done.includes(left[each].id));
    };
    await expect.poll(undone, { interval: 300 }).toEqual([]);
  }

  test('every route, parameter, role, status and field is still offered', async () => {
    expect(apiBreaks(release.openApi, (await app.get('/api/openapi.json')).body)).toEqual([]);
  });

  test('every setting, command, table, function, role and export is still offered', async () => {
    expect(surfaceBreaks(release.surface, await surfaceOf(app, '.'))).toEqual([]);
  });

  test('each GET answers at least what the release answered', async () => {
    async function lossesIn({ answer, ...question }) {
      const now = await answerTo(app, question);
      // New flows may stand among the old ones.
      if (question.path === '/api/ops/summary' && now.status === 200) {
        now.body.flows = answer.body.flows.map(({ flow }) => now.body.flows.find((each) => each.flow === flow));
      }
      return lossesOf(answer, now).map((loss) => `${question.path} ${loss}`);
    }
    const losses = (await pMap(release.answers, lossesIn, FEW)).flat();
    const corrections = CORRECTIONS[name] ?? [];
    const covers = ({ path, field }, loss) => [' ', '.'].some((end) => loss.startsWith(`${path} ${field}${end}`));
    expect(losses.filter((loss) => !corrections.some((each) => covers(each, loss)))).toEqual([]);
    expect(corrections.filter((each) => !each.why || !losses.some((loss) => covers(each, loss)))).toEqual([]);
  });

  test('stored quotes have owners, closing reasons and prices in force, before and after they are written again', async () => {
    const found = async (query) => (await app.all(`/api/quotes?${query}&limit=3`)).map(({ id }) => id).sort();
    const pricesOn = async (date) =>
      (await app.all(`/api/prices?account=renewed&date=${date}`)).map(({ quote, unit, until }) => [quote, unit, until]);
    for (const _ of ['before', 'after']) {
      expect(await found('owner=rep@example.com')).toEqual(['on-behalf']);
      expect(await found('product=P3')).toEqual(['half-approved', 'partly-superseded']);
      expect(await found('q=renew')).toEqual(['renewal', 'renewed']);
      expect(
        (await app.all('/api/quotes?status=closed_expired')).map(({ id, owner, closedReason }) => [
          id,
          owner,
          closedReason,
        ]),
      ).toEqual([
        ['expired', 'sales@example.com', 'expired'],
        ['renewed', 'sales@example.com', 'superseded'],
        ['superseded', 'sales@example.com', 'superseded'],
      ]);
      expect(await pricesOn('2027-06-30')).toEqual([['renewed', 'kg', '2027-06-30']]);
      expect(await pricesOn('2027-07-01')).toEqual([['renewal', 'kg', '2027-12-31']]);
      await app.runTimer('upgradeQuotes');
    }
    expect((await storage.requestsDuring(() => found('owner=rep@example.com'))).length).toBe(3);
  });

  test('a batch is not sent again while its unanswered post may still land', async () => {
    const { id, mark } = left['batch whose post was lost'];
    expect((await app.post(`/api/ops/messages/${id}/discard`, { comment: 'To replay it at once' })).status).toBe(200);
    await replay(id);
    await expect.poll(async () => (await messages.get(id)).detail).toMatch(/^0 created/);
    expect((await peers.call('GET', '/brh/created')).filter((batch) => batch.material_ID === mark)).toEqual([]);
  });

  test('what waits in the queues is carried out', async () => {
    await fillQueues();
    await expectDone([...named(({ status }) => status === 'queued'), 'delivery in the replay queued']);
  });

  test('recovery takes up retries and lost leases', async () => {
    await app.setClock(new Date(Date.parse(release.contents.leftAt) + 3_600_000));
    await app.runTimer('recoverMessages');
    const open = named(({ status }) => ['retrying', 'processing'].includes(status));
    await expectDone([...open, 'delivery in the replay retrying', 'delivery in the replay processing']);
  });

  test('dead letters can be replayed, and a known purchase order is still refused', async () => {
    const dead = Object.keys(left).filter((each) => /^\w+ dead$/.test(each));
    const { id: repeated } = left['order for a known purchase order'];
    await pMap([...dead.map((each) => left[each].id), repeated], replay, FEW);
    await expectDone([...dead, 'delivery in the replay dead']);
    expect((await messages.settled(repeated)).error.code).toBe('DUPLICATE_PURCHASE_ORDER');
  });

  test('moving the first ledger changes no message, and empties it', async () => {
    const all = () => app.all('/api/ops/messages?limit=7');
    const before = await all();
    await app.runTimer('upgradeMessages');
    let after;
    const requests = await storage.requestsDuring(async () => {
      after = await all();
    });
    expect(after).toEqual(before);
    expect(requests.filter(({ url }) => url.includes('/messages('))).toEqual([]);
  });

  test('a request that is sent again is recognised', async () => {
    const names = named(({ flow, status }) => flow !== 'replay' && status === 'done');
    const ids = await pMap(names, (each) => resend(app, release.requests[each]), FEW);
    expect(ids).toEqual(names.map((each) => left[each].id));
  });

  test('the peers got each piece of work once, and nothing that was finished or given up', async () => {
    const done = await listed('done');
    const held = [
      ...(await peers.received('NORTH')).flatMap(({ event, repeats }) => Array(1 + repeats).fill(event.subject)),
      ...(await peers.call('GET', '/brh/created')).filter(({ ID }) => ID === 'B0').map((batch) => batch.material_ID),
      ...(await peers.call('GET', '/s4/sales-orders')).map((order) => order.PurchaseOrderByCustomer),
    ];
    // The warehouse starts empty, while SAP and Batch Release Hub start with what they had.
    const isHeld = ({ id, flow, status, mark }) =>
      mark && done.includes(id) && !(flow === 'delivery' && status === 'done');
    expect(held.sort()).toEqual(
      named(isHeld)
        .map((each) => left[each].mark)
        .sort(),
    );
    const finished = named(({ status }) => FINISHED.includes(status));
    for (const each of await pMap(finished, (one) => messages.get(left[one].id), FEW)) {
      const { answer } = release.answers.find(({ path }) => path === `/api/ops/messages/${each.id}`);
      expect(each).toMatchObject({ status: answer.body.status, attempts: answer.body.attempts });
    }
  });

  test('new work builds on what was sent before', async () => {
    const { mark: delivery } = left['delivery done'];
    expect((await messages.outcomeOf(event('Changed', delivery))).status).toBe('done');
    expect((await peers.received('NORTH', delivery)).map((each) => Number(each.event.sequence))).toEqual([2]);

    const again = await app.post('/api/batches/uploads', batchFile(left['batch done'].mark, 1), {
      'content-type': 'text/csv',
    });
    expect((await messages.settled(again.body.id)).detail).toMatch(/^0 created, 1 already present/);

    const loadFile = async (each) =>
      (await app.get(`/api/recipes/conversions/${left[each].id}/load/PLKO?format=csv`)).text;
    expect(await loadFile('recipe queued')).toBe(await loadFile('recipe done'));
  });

  test('the running sweep goes on, and the next settles the activations that were cut short', async () => {
    await app.runTimer('continueSweeps');
    const { body } = await app.get(`/api/ops/sweeps/${release.contents.sweeps.running}`);
    expect(body).toMatchObject({ status: 'done', quotesExpired: 1, failureCount: 0 });
    expect(await quotes.actions('due')).toEqual(['create', 'submit', 'activate', 'expire']);

    expect(await quotes.sweep()).toMatchObject({ status: 'done', activationsSettled: 2, failureCount: 0 });
    expect(await quotes.actions('cut-after-booking')).toEqual(['create', 'submit', 'activate']);
    expect(await quotes.actions('before-the-cut')).toEqual(['create', 'submit', 'activate', 'supersede', 'expire']);
    expect(await quotes.state('cut-before-booking')).toBe('approved -');
  });

  test.each(['draft', 'recalled', 'pending', 'half-approved', 'approved', 'withdrawn', 'cut-before-booking'])(
    'the quote %s can be taken on to active',
    async (id) => {
      if (['draft', 'recalled'].includes(id)) await quotes.act(id, 'submit');
      for (const approver of (await quotes.get(id)).awaitedApprovers) await quotes.act(id, 'approve', approver);
      expect((await quotes.act(id, 'activate')).body.status).toBe('closed_sales_started');
      expect((await quotes.actions(id)).filter((action) => action === 'activate')).toHaveLength(1);
    },
  );

  test('a configuration row can be changed, and its history and index follow', async () => {
    const [row] = await app.all('/api/config/accounts?keyStart=CHANGED');
    await app.configure({ accounts: [{ ...row, name: 'Renamed today' }] });
    const [change] = (await app.get('/api/config/accounts/history')).body.items;
    expect(change).toMatchObject({ action: 'changed', before: { name: 'Changed since' } });
    expect(await app.all('/api/accounts?q=renamed')).toMatchObject([{ id: 'CHANGED' }]);
    expect(await app.all('/api/accounts?q=since')).toEqual([]);
  });
});
