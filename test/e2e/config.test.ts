import { beforeAll, describe, expect, test } from 'vitest';
import { startApp } from '../support/app.ts';
import { account, bracket, company, product, quote, setting } from '../support/company.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { storage, app } = await quotingApp();

const postCsv = (path, text) => app.post(path, text, { 'content-type': 'text/csv' });
const writesDuring = async (action) => (await storage.requestsDuring(action)).filter(({ isWrite }) => isWrite);
const referencePrice = async (instance, body = quote()) =>
  (await instance.post('/api/quotes/validate', body)).body.lines[0].referencePrice;

test('the tables are listed with their keys and columns', async () => {
  const { items } = (await app.get('/api/config')).body;
  expect(items.map(({ name }) => name)).toEqual(expect.arrayContaining(Object.keys(company)));
  expect(items.find(({ name }) => name === 'products')).toMatchObject({
    key: ['id'],
    columns: [
      { name: 'id', required: true },
      { name: 'name', required: true },
      { name: 'hierarchy', required: false },
      { name: 'productManager', required: true },
      { name: 'material', required: false },
    ],
  });
});

describe('import', () => {
  test('one bad row writes nothing, and every bad row is named as the spreadsheet numbers it', async () => {
    const file = [
      'pricingSetting,fromVolume,referencePrice,productManagerThreshold,salesDirectorThreshold',
      'N,0,10,3,8',
      '',
      'N,100,9 kg,3,8',
      'N,200,9,5,3,8',
      'N,300,9,9,8',
      'N,0.0,10,3,8',
      'N,400,0,x,8',
    ].join('\n');
    let answer;
    const writes = await writesDuring(async () => {
      answer = await postCsv('/api/config/price-brackets', file);
    });
    expect(writes).toEqual([]);
    expect(answer).toMatchObject({ status: 400, body: { code: 'INVALID_ROWS' } });
    expect(answer.body.errors.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^Row 4, referencePrice is "9 kg": Expected a number/),
      expect.stringMatching(/^Row 5: It has 6 cells/),
      expect.stringMatching(/^Row 6, salesDirectorThreshold is "8": Expected at least productManagerThreshold/),
      expect.stringMatching(/^Row 7: The key N, 0 is in row 2 too/),
      expect.stringMatching(/^Row 8, productManagerThreshold is "x": Expected a number/),
      expect.stringMatching(/^Row 8, referencePrice is "0": Expected more than zero/),
    ]);
  });

  test('in JSON, rows count from 1 and an unknown field is a fault', async () => {
    const { body } = await app.post('/api/config/products', [product('J1'), product('J2', { hierachy: 'H' }), null]);
    expect(body.errors).toMatchObject([{ row: 2, column: 'hierachy' }, { row: 3 }]);
    expect(await app.all('/api/config/products')).not.toContainEqual(expect.objectContaining({ id: 'J1' }));
  });

  test('a price that can be read in two ways is asked about, also in a form', async () => {
    const form = new FormData();
    form.set(
      'file',
      new Blob([
        'Pricing setting;From volume;Reference price;productManagerThreshold;salesDirectorThreshold\nD;10.000;9;3;8',
      ]),
    );
    const request = new Response(form);
    const bytes = await request.arrayBuffer();
    const send = (query) =>
      app.post(
        `/api/config/price-brackets?dryRun=true${query}`,
        Buffer.from(bytes),
        Object.fromEntries(request.headers),
      );
    expect((await send('')).body.code).toBe('AMBIGUOUS_FILE');
    expect((await send('&decimal=comma')).body.changes[0].after.fromVolume).toBe('10000');
  });

  test('a mistyped title does not clear a column', async () => {
    const file = (title) => `id,name,productManager,${title}\nP1,Product P1,pm1@example.com,H1`;
    expect((await postCsv('/api/config/products', file('hierachy'))).body.detail).toMatch(
      /hierachy and lacks hierarchy/,
    );
    expect((await postCsv('/api/config/products', file('hierarchy'))).body.unchanged).toBe(1);
  });

  test('a dry run shows the difference that the import then makes', async () => {
    const path = '/api/config/end-use-clusters?replace=true';
    const file = 'End Use,market_cluster,Note\nPaints,Coatings,\nTyres,Rubber,moved\nInks,Print,\n';
    let preview;
    const writes = await writesDuring(async () => {
      preview = (await postCsv(`${path}&dryRun=true`, file)).body;
    });
    expect(writes).toEqual([]);
    expect(preview).toMatchObject({ added: 1, changed: 1, removed: 3, unchanged: 1, ignoredColumns: ['Note'] });
    expect(preview.changes).toContainEqual({
      action: 'changed',
      key: { endUse: 'Tyres' },
      before: { endUse: 'Tyres', marketCluster: 'Mobility' },
      after: { endUse: 'Tyres', marketCluster: 'Rubber' },
    });
    expect((await postCsv(path, file)).body).toEqual({ ...preview, dryRun: false, id: expect.any(String) });
    expect((await app.all('/api/config/end-use-clusters')).map(({ endUse }) => endUse)).toEqual([
      'Inks',
      'Paints',
      'Tyres',
    ]);
  });

  test('a large import pages back whole, with its history, and sent again changes nothing', async () => {
    const rows = Array.from({ length: 2100 }, (_, at) => ({
      marketCluster: `C${String(at).padStart(4, '0')}`,
      reportingRegion: 'EU',
      salesDirector: 'd@example.com',
    }));
    expect((await app.post('/api/config/approvers?replace=true', rows)).body).toMatchObject({
      added: 2100,
      removed: 3,
    });
    expect(await app.all('/api/config/approvers?limit=1000')).toEqual(rows);
    const history = await app.all('/api/config/approvers/history?limit=450');
    expect(new Set(history.map(({ action, key }) => JSON.stringify([action, key]))).size).toBe(2106);
    expect(history).toHaveLength(2106);
    expect((await app.post('/api/config/approvers', rows.slice(5, 2000))).body).toMatchObject({ unchanged: 1995 });
  });

  test('imports at the same moment take turns, so that each "before" is the last "after"', async () => {
    const names = Array.from({ length: 8 }, (_, at) => `Name ${at}`);
    await Promise.all(names.map((name) => app.configure({ products: [product('RACE', { name })] })));
    const history = (await app.all('/api/config/products/history')).filter(({ key }) => key.id === 'RACE');
    expect(history.map(({ after }) => after.name).sort()).toEqual(names);
    expect(history.map(({ before }) => before)).toEqual([...history.slice(1).map(({ after }) => after), null]);
  });

  test('wherever storage fails, the prices agree with the table, and sending again finishes the import', async () => {
    await app.configure({ 'price-brackets': [bracket('MOVER', { referencePrice: '77' })] });
    const place = (round) => ({ product: 'P1', region: `R${round}` });
    let failures = 0;
    for (let round = 1; round === failures + 1; round++) {
      const rows = [setting('MOVER', place(round))];
      let writes = 0;
      storage.fault = ({ isWrite }) => (isWrite && ++writes >= round ? 'refuse' : undefined);
      if ((await app.post('/api/config/pricing-settings', rows)).status === 503) failures += 1;
      storage.fault = undefined;
      const stored = (await app.all('/api/config/pricing-settings')).find(({ id }) => id === 'MOVER');
      for (const region of [`R${round - 1}`, `R${round}`]) {
        expect(await referencePrice(app, quote({ region }))).toBe(stored?.region === region ? '77' : null);
      }
      await app.configure({ 'pricing-settings': rows });
      expect(await referencePrice(app, quote({ region: `R${round}` }))).toBe('77');
    }
    expect(failures).toBeGreaterThanOrEqual(4);
  });
});

test('an export imports again unchanged, and holds no formula', async () => {
  const names = ['=1+1', "'=kept", '-5', '@x', 'say "hi", twice', 'two\nlines', "'plain", 'Zoë 株式会社'];
  await app.configure({ accounts: names.map((name, at) => account(`00${at}`, { name, confidential: at % 2 === 0 })) });
  for (const { name } of await app.all('/api/config')) {
    const file = await app.get(`/api/config/${name}?format=csv`);
    expect(file.headers.get('content-type')).toMatch(/^text\/csv/);
    expect(file.text).not.toMatch(/(^|,)"?[=+@-]/m);
    const again = await postCsv(`/api/config/${name}?replace=true`, file.bytes);
    expect(again.body, name).toMatchObject({ added: 0, changed: 0, removed: 0 });
    const workbook = await app.get(`/api/config/${name}?format=xlsx`);
    expect((await postCsv(`/api/config/${name}?replace=true`, workbook.bytes)).body).toEqual({
      ...again.body,
      id: expect.any(String),
    });
  }
});

test('a row is deleted by its key, and the history tells who, when, before and after', async () => {
  const row = bracket('GONE', { fromVolume: '100', referencePrice: '10' });
  await app.as('maker@example.com').post('/api/config/price-brackets', [row]);
  const path = '/api/config/price-brackets?pricingSetting=GONE&fromVolume=100.0';
  expect((await app.delete('/api/config/price-brackets?pricingSetting=GONE')).body.errors).toMatchObject([
    { path: 'fromVolume' },
  ]);
  expect((await app.delete(`${path}&dryRun=true`)).body).toMatchObject({ removed: 1, dryRun: true });
  expect((await app.as('remover@example.com').delete(path)).body.removed).toBe(1);
  expect((await app.delete(path)).body.code).toBe('ROW_NOT_FOUND');
  const at = expect.stringMatching(/^\d{4}-.*Z$/);
  expect((await app.get('/api/config/price-brackets/history?limit=2')).body.items).toMatchObject([
    { at, by: 'remover@example.com', action: 'removed', before: row, after: null },
    { at, by: 'maker@example.com', action: 'added', before: null, after: row },
  ]);
});

test('a change shows at once on its own instance, and within 30 seconds on another', async () => {
  const other = await startApp({ storage });
  try {
    expect([await referencePrice(app), await referencePrice(other)]).toEqual(['10', '10']);
    await app.configure({ 'price-brackets': [bracket('P1', { referencePrice: '10.5' })] });
    expect(await referencePrice(app)).toBe('10.5');
    await expect.poll(() => referencePrice(other), { timeout: 30_000, interval: 500 }).toBe('10.5');
  } finally {
    await other.stop();
  }
});

describe('finding accounts', () => {
  const found = async (q, more = '') =>
    (await app.all(`/api/accounts?q=${encodeURIComponent(q)}${more}`)).map(({ id }) => id).sort();
  beforeAll(() =>
    app.configure({
      accounts: [
        account('S1', { name: 'Müller Chemie & Chemikalien', prsCode: '0000770001' }),
        account('S2', { name: 'Nordic Chemicals', prsCode: '0000770002' }),
        account('S4', { name: "O'Brien Ørsted Łódź" }),
        account('S3', { name: 'Ωμέγα Χρώματα', prsCode: null }),
      ],
    }),
  );

  test.each([
    ['chem', ['S1', 'S2']],
    ['MULLER', ['S1']],
    ['chem nord', ['S2']],
    ['0000770002', ['S2']],
    ['7700', ['S1', 'S2']],
    ['χρωμ', ['S3']],
    ["nobody' or 1 eq 1", []],
    ['obrien orsted lodz', ['S4']],
    ['%', []],
  ])('%s finds %j', async (q, ids) => {
    expect(await found(q)).toEqual(ids);
    expect(await found(q, '&limit=1')).toEqual(ids);
  });

  test('a renamed account is found by its new name only', async () => {
    await app.configure({ accounts: [account('S2', { name: 'Baltic Chemicals' })] });
    expect([await found('nordic'), await found('baltic'), await found('chemicals')]).toEqual([[], ['S2'], ['S2']]);
  });
});
