import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import FLOWS from '../../infra/flows.json' with { type: 'json' };
import { jobOf } from '../support/jobs.ts';
import { csvOf, sale } from '../support/price-history.ts';
import { randomFrom } from '../support/random.ts';
import { AS_OF, recipe, together, zipOfTables } from '../support/recipes.ts';
import { calmDown } from './calm.ts';
import { trafficIn } from './traffic.ts';
import { ACCOUNTS, startWorld } from './world.ts';

// The flows that crash.test.ts leaves out: jobs, whose result is in our own store.

const SEED = process.env.SEED ?? '1';
const ROUNDS = Math.min(ACCOUNTS.length, Math.max(3, Number(process.env.OPERATIONS ?? 2000) / 200));
const CSV = { 'content-type': 'text/csv' };
const AS_JOB = { ...CSV, prefer: 'respond-async' };
const extractOf = (at) => zipOfTables(together([recipe(70_000 + 2 * at), recipe(70_001 + 2 * at)]));

/** How each job is started, and what must be true once it has ended. */
function jobsIn({ apps, peers }, conversion) {
  const read = async (path) => (await apps[0].get(`/api/${path}`)).body;
  const all = (path) => apps[0].all(`/api/${path}`);
  const once = (at) => ({ ...CSV, 'idempotency-key': `K${at}` });
  return {
    pricing: {
      start: (app, at) =>
        app.post(
          `/api/pricing/runs?businessUnit=U${at}`,
          csvOf([8, 10, 10, 10].map((price, n) => sale(`C${n}`, price))),
          once(at),
        ),
      async check(id, at) {
        expect(await all(`pricing/runs?businessUnit=U${at}`)).toMatchObject([{ id }]);
        expect((await all(`pricing/runs/${id}/cpcs`))[0]).toMatchObject({ customer: 'C0', recommendedPrice: '10' });
      },
    },
    recipe: {
      start: (app, at) => app.post(`/api/recipes/conversions?source=ERP1&asOf=${AS_OF}`, extractOf(at), once(at)),
      async check(id) {
        expect((await read(`recipes/conversions/${id}`)).reconciliation).toEqual(conversion.reconciliation);
      },
    },
    verification: {
      start: (app, at) => app.post(`${conversion.path}/verification`, extractOf(at), AS_JOB),
      async check(id, at) {
        const { body } = await apps[0].post(`${conversion.path}/verification`, extractOf(at), CSV);
        expect((await apps[0].get(`${conversion.path}/verifications/${id}`)).body.result).toEqual(body);
      },
    },
    import: {
      start: (app, at) => app.post('/api/config/accounts', `id,name,reportingRegion\nJOB-${at},Job,EMEA`, AS_JOB),
      async check(_id, at) {
        expect((await all('config/accounts/history')).filter(({ after }) => after?.id === `JOB-${at}`)).toHaveLength(1);
      },
    },
    contract: {
      start: (app, at) =>
        app.post(
          '/api/quotes/imports',
          `quote,account,region,currency,validFrom,validToInternal,product,annualVolume,price\nC${at},${ACCOUNTS[at]},EMEA,EUR,2027-01-01,2027-12-31,X1,5000,9`,
          CSV,
        ),
      async check(_id, at) {
        expect(await all(`prices?account=${ACCOUNTS[at]}`)).toMatchObject([{ quote: `C${at}`, price: '9' }]);
        expect((await all(`quotes/C${at}/history`)).filter(({ action }) => action === 'imported')).toHaveLength(1);
      },
    },
    reconciliation: {
      // Its event is lost.
      start: (app, at) => peers.putDelivery(`840001${10 + at}`).then(() => app.post('/api/deliveries/reconciliations')),
      async check(_id, at) {
        const told = (await peers.received('NORTH', `840001${10 + at}`)).map(({ event }) => event.data.event);
        expect(told.filter((event) => event === 'CREATED')).toEqual([told[0]]);
      },
    },
    replay: {
      start: (app) => app.post('/api/ops/replays', {}),
      check: async (id) => expect(await read(`ops/replays/${id}`)).toMatchObject({ status: 'done' }),
    },
    backup: {
      start: (app) => app.post('/api/ops/backups'),
      async check(id) {
        const parts = await all(`ops/backups/${id}/verification`);
        expect(parts).toContainEqual(expect.objectContaining({ of: 'config' }));
        expect(parts.filter(({ fault }) => fault)).toEqual([]);
      },
    },
  };
}

test('among crashes and faults, each job that got 2xx ends with its whole result', async () => {
  const world = await startWorld(randomFrom(`job faults ${SEED}`), { flows: FLOWS });
  onTestFinished(world.stop);
  const conversion = await jobOf(world.apps[0], 'recipes/conversions', extractOf(99), { source: 'ERP1', asOf: AS_OF });
  const jobs = jobsIn(world, conversion);
  const { call, sent } = trafficIn(world, randomFrom(`jobs ${SEED}`));
  const promised = [];
  await world.storm(async () => {
    for (let at = 0; at < ROUNDS; at++) {
      for (const [flow, { start }] of Object.entries(jobs)) {
        const answer = await call((app) => start(app, at));
        if (answer) promised.push({ flow, id: answer.id, at });
        // So that kills meet jobs at work.
        await sleep(1000);
      }
    }
  });
  // Two reconciliations may find the same delivery.
  const { left, replayed } = await calmDown(world, ['NOTHING_NEW']);

  console.log(JSON.stringify({ jobs: promised.length, ...world.counts, replayed }));
  expect([...left, ...sent.serverErrors]).toEqual([]);
  for (const { flow, id, at } of promised) await jobs[flow].check(id, at);
  expect(new Set(promised.map(({ flow }) => flow))).toEqual(new Set(Object.keys(jobs)));
  expect(world.counts.storageFaults).toBeGreaterThan(2);
});
