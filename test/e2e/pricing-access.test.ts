import { unzipSync } from 'fflate';
import { afterAll, describe, expect, test } from 'vitest';
import { StoredTable } from '../../src/config/stored-table.ts';
import { accounts } from '../../src/master-data/tables.ts';
import { save } from '../../src/platform/storage/table.ts';
import { readSheet } from '../../src/sheets/read.ts';
import { onlyFlows, startApp } from '../support/app.ts';
import { csvOf, priceRun, sale } from '../support/price-history.ts';
import { startStorage } from '../support/storage.ts';

const storage = await startStorage();
const app = await startApp({ storage, env: onlyFlows('pricing') });
afterAll(() => app.stop().then(storage.stop));

describe('who sees what', async () => {
  const secret = {
    customerName: 'Quietwater Pharma SA',
    customerGroup: 'Quietwater Holding',
    shipTo: 'QW-DOCK',
    shipToName: 'Quietwater Lyon',
  };
  const SECRETS = /Quietwater|QW-DOCK|7700441|ACC-HUSH|Hushfield|ACC-OLD/i;
  await app.configure({
    accounts: [{ id: 'CRM-9', name: 'Quietwater', prsCode: '0007700441', reportingRegion: 'EMEA', confidential: true }],
  });
  // As a release stored it that did not index the flag.
  const stored = new StoredTable(storage.direct, accounts);
  const row = accounts.row.parse({ id: 'ACC-OLD', name: 'Old', reportingRegion: 'EMEA', confidential: true });
  await stored.commit([save(stored.format, stored.rowKeyOf(row), { row, indexedAs: 'before' })]);
  const rows = [
    sale('7700441', 7, { ...secret, payer: secret.customerGroup }),
    sale('ACC-HUSH', 8, { customerName: 'Hushfield' }),
    sale('acc-old Old', 9),
    sale('OPEN', 10, {
      customerName: '=Open Ltd',
      shipTo: '7700441',
      shipToName: 'Quietwater Lyon',
      payer: secret.customerName,
    }),
    sale('PLAIN', 11, { customerGroup: secret.customerGroup }),
  ];
  // The earlier run has names inside longer texts, and its CPCs are gone from the later one.
  const inside = { product: 'Blend QUIETWATER-pharma no. 2', family: 'Made for Quietwater', date: '2026-01-01' };
  const earlier = [
    sale('7700441', 7, { ...secret, ...inside }),
    sale('OPEN', 9, { ...inside, family: 'F', payer: 'c/o Hushfield Ltd' }),
    { ...rows[1], date: inside.date },
  ];
  const before = await priceRun(app, csvOf(earlier), { businessUnit: 'pharma', levers: 'payer' });
  await app.put('/api/pricing/sales/pharma/all', csvOf(rows), { 'content-type': 'text/csv' });
  const run = await priceRun(app, csvOf(rows), { businessUnit: 'pharma', levers: 'payer,customer name' });
  // Flagged after the run.
  await app.configure({ accounts: [{ id: 'ACC-HUSH', name: 'Hush', reportingRegion: 'EMEA', confidential: true }] });
  const reader = app.as('reader', ['pricing.read.pharma']);

  const { paths } = (await app.get('/api/openapi.json')).body;
  const NEEDED = { businessUnit: 'pharma', volume: 5, customer: 'OPEN', product: 'P' };
  const requests = Object.entries(paths)
    .filter(([path, { get: read }]) => read && path.startsWith('/api/pricing'))
    .flatMap(
      ([
        path,
        {
          get: { parameters },
        },
      ]) => {
        const choices = (name) =>
          parameters.find((each) => each.name === name)?.schema.enum.map((value) => `&${name}=${value}`) ?? [''];
        const needed = parameters
          .filter((each) => each.required && each.in === 'query')
          .map(({ name }) => `${name}=${NEEDED[name]}`);
        const concrete = new Set(
          [1, 2, 3, 4, 5].map((cpc) =>
            path.replace('{id}', run.id).replace('{businessUnit}', 'pharma').replace('{cpc}', cpc),
          ),
        );
        return [...concrete].flatMap((each) =>
          choices('format').flatMap((format) =>
            choices('groupBy').map((group) => `${each}?${needed.join('&')}${format}${group}`),
          ),
        );
      },
    );
  const textOf = ({ bytes, headers }) =>
    [
      ...headers,
      ...(bytes[0] === 0x50 ? Object.values(unzipSync(bytes)) : [bytes]).map((part) => Buffer.from(part)),
    ].join();

  test('no route or download has a confidential account’s name or id', async () => {
    expect(requests.length).toBeGreaterThan(50);
    for (const request of requests) {
      const answer = await reader.get(request);
      expect([request, answer.status, SECRETS.exec(textOf(answer))?.[0]]).toEqual([request, 200, undefined]);
    }
    const file = await reader.get(`${run.path}/cpcs?format=xlsx`);
    const { rows: read } = readSheet(file.bytes, [{ name: 'customerName', required: true }], 9);
    expect(read.map(({ cells }) => cells.customerName)).toEqual([
      'Confidential',
      'Confidential',
      '',
      '=Open Ltd',
      'Confidential',
    ]);
    const writer = app.as('writer', ['pricing.write']);
    expect((await writer.get(`${run.path}/cpcs`)).status).toBe(403);
    for (const view of ['', '/payload'])
      expect((await app.get(`/api/ops/messages/${run.id}${view}`)).text).not.toMatch(SECRETS);
  });

  test('a name inside a longer text is masked, and the rest of the text stays', async () => {
    expect(await reader.all(`${before.path}/cpcs?customer=OPEN`)).toMatchObject([
      { product: 'Blend Confidential no. 2', levers: { payer: 'c/o Confidential Ltd' } },
    ]);
    expect(before.warnings.join()).toContain('two families or more: Blend Confidential no. 2.');
    for (const view of ['', '/cpcs', '/families', '/shap', '/prioritisation'])
      expect((await reader.get(before.path + view)).text).not.toMatch(SECRETS);
  });

  test("a unit's writer changes that unit alone", async () => {
    const inks = app.as('inks', ['pricing.write.inks']);
    const csv = { 'content-type': 'text/csv' };
    const tries = (unit) => [
      inks.post(`/api/pricing/runs?businessUnit=${unit}&trial=true`, csvOf(rows), csv),
      inks.put(`/api/pricing/sales/${unit}/x`, csvOf(rows.slice(1)), csv),
      inks.delete(`/api/pricing/sales/${unit}/all`),
    ];
    const statuses = async (answers) => (await Promise.all(answers)).map(({ status }) => status);
    expect(await statuses([...tries('pharma'), inks.delete(run.path)])).toEqual([403, 403, 403, 403]);
    expect(await statuses(tries('inks'))).toEqual([202, 200, 404]);
  });

  test('asking for one finds nothing, unless the caller writes quotes', async () => {
    const guidance = '/api/pricing/guidance?businessUnit=pharma&product=P&customer=';
    expect((await reader.get(`${run.path}/cpcs?customer=7700441`)).body.items).toEqual([]);
    const [hidden, unknown] = [await reader.get(`${guidance}7700441`), await reader.get(`${guidance}NOBODY`)];
    expect([hidden.status, hidden.body.detail]).toEqual([404, unknown.body.detail]);
    const crm = await app.as('crm', ['pricing.read.pharma', 'quotes.write']).get(`${guidance}CRM-9`);
    expect(crm.body).toMatchObject({ customer: 'Confidential', currentPrice: '7' });
    expect(crm.text).not.toMatch(SECRETS);
  });

  test("another unit's role gets 403 on each", async () => {
    const other = app.as('other', ['pricing.read.pharm', 'pricing.read.coatings', 'pricing.write.coatings', 'ops']);
    for (const request of requests) expect([request, (await other.get(request)).status]).toEqual([request, 403]);
  });

  test('a scheduler can follow its own run, and not read it', async () => {
    const scheduler = app.as('scheduler', ['pricing.write']);
    const own = await priceRun(scheduler, csvOf(rows), { businessUnit: 'pharma' });
    expect([own.status, (await scheduler.get(`${own.path}/cpcs`)).status]).toEqual(['done', 403]);
  });
});
