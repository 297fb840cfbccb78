import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { unzipSync, zipSync } from 'fflate';
import { afterAll, describe, expect, test } from 'vitest';
import writeXlsx from 'write-excel-file/node';
import { columnsOfTable } from '../../src/recipes/read-extract.ts';
import { EXCLUSIONS, RECIPE_RULES, RECIPE_TABLES } from '../../src/rules/index.ts';
import { openBundle } from '../../src/sheets/bundle.ts';
import { readSheet } from '../../src/sheets/read.ts';
import { onlyFlows, startApp } from '../support/app.ts';
import { jobOf } from '../support/jobs.ts';
import { qtsFor } from '../support/qts.ts';
import { randomFrom } from '../support/random.ts';
import { AS_OF, recipe, titlesOf, together, zipOfTables } from '../support/recipes.ts';

const app = await startApp({ env: onlyFlows('recipe', 'verification') });
afterAll(() => app.stop());
const qts = qtsFor(app.url);
const conversionOf = (file, query) =>
  jobOf(app, 'recipes/conversions', file, { source: 'ERP1', asOf: AS_OF, ...query });
const post = (path, file) => app.post(path, file, { 'content-type': 'application/zip' });
const rowsIn = (bytes) => parse(bytes, { bom: true, columns: true });
const resultsOf = async ({ path }) =>
  Object.fromEntries(
    Object.entries(unzipSync((await app.get(`${path}/results`)).bytes)).map(([name, bytes]) => [
      name,
      rowsIn(Buffer.from(bytes)),
    ]),
  );
const mapPlants = (...sources) =>
  app.configure({ 'plant-mappings': sources.map((source) => ({ source, plant: '1000', targetPlant: 'DE01' })) });

describe('the sample', async () => {
  const out = join(app.dataDir, 'converted');
  const run = await qts('recipes', 'convert', 'samples/recipes', '--source', 'ERP1', '--as-of', AS_OF, '--out', out);
  const id = /recipe-\w+/.exec(run.stdout)?.[0];
  const path = `/api/recipes/conversions/${id}`;
  const written = (name) => rowsIn(readFileSync(join(out, `${name}.csv`)));
  const sample = readdirSync('samples/recipes').map((name) => {
    const [titles, ...rows] = parse(readFileSync(join('samples/recipes', name)), { relax_column_count: true });
    return { table: name.slice(0, 4), titles, rows };
  });

  test('one command writes load files, reports and a reconciliation that adds up', () => {
    expect(run).toMatchObject({ code: 0, stderr: '' });
    expect(written('reconciliation').map(({ table }) => table)).toEqual(RECIPE_TABLES);
    for (const { table, read, excluded, heldBack, ready } of written('reconciliation')) {
      const [given, loaded] = [
        sample.find((each) => each.table === table).rows.length,
        written(`load/${table}`).length,
      ];
      expect([read, ready, Number(excluded) + Number(heldBack) + loaded].map(Number)).toEqual([given, loaded, given]);
      expect(Math.min(excluded, heldBack, ready)).toBeGreaterThan(0);
    }
    expect(written('trial/PLKO')).toHaveLength(3);
  });

  test('every exclusion and every kind of error occurs', async () => {
    expect(new Set(written('exclusions').flatMap(({ codes }) => codes.split(' ')))).toEqual(
      new Set(Object.keys(EXCLUSIONS)),
    );
    expect(new Set(written('errors').map(({ rule }) => rule))).toEqual(new Set(RECIPE_RULES));
    expect(await app.all(`${path}/errors?limit=3`)).toHaveLength(written('errors').length);
    expect(await app.all(`${path}/errors?rule=MAPPING_MISSING&table=PLPO`)).toMatchObject([
      { field: 'STEUS', value: 'PI77' },
    ]);
    expect(await app.all(`${path}/exclusions?code=1039-3`)).toMatchObject([
      { explanation: expect.stringContaining('subcontracted') },
    ]);
  });

  /** The sample's cells, with each number and date written by `spell`. */
  const respelled = (spell) =>
    sample.map(({ table, titles, rows }) => {
      const kinds = titles.map((title) => columnsOfTable(table).find(({ name }) => name === title)?.kind);
      const spelled = (cell, at) => (/^-?[\d.]+$|^\d{4}-\d\d-\d\d$/.test(cell) && spell[kinds[at]]?.(cell)) || cell;
      return { table, lines: [titles, ...rows.map((row) => row.map(spelled))] };
    });
  const german = {
    decimal: (cell) =>
      Number(cell)
        .toLocaleString('de', { minimumFractionDigits: 3 })
        .replace(/^-(.*)/, '$1-'),
    date: (cell) => cell.split('-').reverse().join('.'),
  };
  const zipped = (tables, extension, bytesOf) =>
    zipSync(
      Object.fromEntries(tables.map((each) => [`export/${each.table.toLowerCase()}_2027.${extension}`, bytesOf(each)])),
    );
  const FORMATS = {
    'a workbook': () => {
      const cells = {
        decimal: (cell) => ({ value: Number(cell) }),
        date: (cell) => ({ value: new Date(cell), format: 'dd.mm.yyyy' }),
        text: (cell) => /^\d{1,15}$/.test(cell) && { value: Number(cell) },
      };
      const sheets = respelled(cells).map(({ table, lines }) => ({
        sheet: table,
        data: lines.map((line) => line.map((cell) => (cell.value === undefined ? { value: cell } : cell))),
      }));
      return writeXlsx(sheets).toBuffer();
    },
    'semicolon files with decimal commas': () =>
      zipped(respelled(german), 'csv', ({ lines }) =>
        Buffer.from(lines.map((line) => line.join(';')).join('\r\n'), 'latin1'),
      ),
    'SAP GUI lists': () =>
      zipped(respelled(german), 'txt', ({ table, lines }) => {
        const widths = lines[0].map((_, at) => Math.max(...lines.map((line) => line[at].length)));
        const [header, ...rows] = lines.map(
          (line) => `|${line.map((cell, at) => (at < widths.length ? cell.padEnd(widths[at]) : cell)).join('|')}|`,
        );
        const rule = '-'.repeat(header.length);
        return Buffer.from([`Table: ${table}`, rule, header, rule, ...rows, rule].join('\r\n'), 'latin1');
      }),
  };
  test.each(Object.keys(FORMATS))('as %s it gives the same result', async (format) => {
    // A list has title lines, so its rows have other numbers.
    const unnumbered = (results) =>
      JSON.parse(
        JSON.stringify(results, (name, value) => (name === 'row' ? undefined : value)).replace(/Row \d+/g, 'Row'),
      );
    expect(unnumbered(await resultsOf(await conversionOf(await FORMATS[format]())))).toEqual(
      unnumbered(await resultsOf({ path })),
    );
  });

  test('a load file comes as a workbook too', async () => {
    const { rows } = readSheet(
      (await app.get(`${path}/load/PLPO?format=xlsx&trial=true`)).bytes,
      columnsOfTable('PLPO'),
      100,
    );
    expect(rows.map(({ cells }) => cells.LTXA1)).toEqual(written('trial/PLPO').map(({ LTXA1 }) => LTXA1));
  });

  test('verification passes the load files, and finds a dropped row, an extra row and a changed value', async () => {
    expect(await qts('recipes', 'verify', id, join(out, 'load'))).toMatchObject({ code: 0 });
    expect(await qts('recipes', 'verify', id, join(out, 'trial'), '--trial')).toMatchObject({ code: 0 });
    const after = Object.fromEntries(RECIPE_TABLES.map((table) => [table, written(`load/${table}`)]));
    const dropped = after.PLMK.pop();
    after.MAPL.push({ ...after.MAPL[0], MATNR: 'STRAY' });
    Object.assign(after.PLPO[1], { BMSCH: '999.5', UMREN: '0', SPRAS: 'EN' });
    after.PLKO[0].PLNAL = String(Number(after.PLKO[0].PLNAL));
    for (const row of after.PLAB) delete row.ZEINH;
    const { body } = await post(`${path}/verification`, zipOfTables(after));
    expect(body).toMatchObject({
      ok: false,
      counts: { missing: 1, extra: 1, different: 1 },
      tables: { PLAB: { notCompared: ['ZEINH'] } },
    });
    expect(body.items).toMatchObject([
      { table: 'MAPL', kind: 'extra', key: expect.stringContaining('STRAY') },
      { table: 'PLPO', kind: 'different', row: 3, field: 'BMSCH', expected: '1000', found: '999.5' },
      { table: 'PLMK', kind: 'missing', key: expect.stringContaining(dropped.PLNNR) },
    ]);

    const job = await app.post(`${path}/verification`, zipOfTables(after), { prefer: 'respond-async' });
    await expect.poll(async () => (await app.get(job.headers.get('location'))).body.result).toEqual(body);

    const [extract, report] = ['after.zip', 'report.csv'].map((name) => join(out, name));
    writeFileSync(extract, zipOfTables({ ...after, PLMZ: [] }));
    expect(await qts('recipes', 'verify', id, extract, '--report', report)).toMatchObject({ code: 1 });
    expect(written('report')).toHaveLength(3 + after.PLMZ.length);
  });
});

describe('a rehearsal', async () => {
  const source = 'AGAIN';
  await mapPlants(source);
  const mapping = { source, table: 'PLPO', field: 'STEUS' };
  await app.configure({ 'value-mappings': [{ ...mapping, from: 'PI01', to: 'ZP01' }] });
  const CRHD = [{ OBJID: '10000042', ARBPL: 'MIXER', WERKS: '1000' }];
  const parts = [
    recipe(31, { PLPO: { STEUS: 'PI77' } }),
    recipe(32),
    recipe(33),
    recipe(34, { PLKO: { BMSCH: '1;2' } }),
    { CRHD },
  ];
  const first = await conversionOf(zipOfTables(together(parts)), { source });

  test('fills in the missing mappings, converts again, and compares', async () => {
    const file = join(app.dataDir, 'mappings.csv');
    await qts('recipes', 'mappings', first.id, file);
    expect(rowsIn(readFileSync(file))).toEqual([{ ...mapping, from: 'PI77', to: '' }]);
    await app.post('/api/config/value-mappings', `${readFileSync(file, 'utf8').trimEnd()}ZP77`, {
      'content-type': 'text/csv',
    });
    await app.configure({
      'value-mappings': [{ ...mapping, from: 'PI01', to: 'ZP02' }],
      'recipe-overrides': [{ source, type: '2', group: '33', counter: '1', decision: 'exclude', reason: 'Old' }],
    });
    const { stdout } = await qts(
      'recipes',
      'repeat',
      first.id,
      '--as-of',
      '2027-02-28',
      '--out',
      join(app.dataDir, 'again'),
    );
    const path = `/api/recipes/conversions/${/recipe-[\da-f]{32}/.exec(stdout)[0]}`;
    expect((await app.get(`${path}/comparison`)).body).toMatchObject({
      with: first.id,
      items: [
        { change: 'becameReady', group: '00000031' },
        { change: 'droppedOut', group: '00000033', detail: expect.stringContaining('Old') },
        { change: 'changed', group: '00000032', detail: 'PLPO' },
        { change: 'errorGone', group: '00000031', detail: expect.stringContaining('MAPPING_MISSING') },
      ],
    });
    expect(await app.all(`${path}/overrides`)).toMatchObject([{ group: '33', effect: 'excluded' }]);
    expect(await app.all(`${path}/warnings?rule=NO_PHASE`)).toHaveLength(3);
  });

  test.each(['xlsx', 'zip'])(
    'the held-back recipes come as %s, and a bad cell stays bad until it is corrected',
    async (format) => {
      await app.configure({ 'value-mappings': [{ ...mapping, from: 'PI77', to: 'ZP77' }] });
      const again = await conversionOf((await app.get(`${first.path}/template?format=${format}`)).bytes, { source });
      expect(again).toMatchObject({ reconciliation: { PLKO: { read: 2, ready: 1 } }, errors: { TYPE: 1 } });
      expect((await resultsOf(again))['load/PLPO.csv'][0]).toMatchObject({ PLNNR: '00000031', ARBPL: 'MIXER' });
    },
  );

  test("verification finds a resource's name through the new system's CRHD", async () => {
    const results = await resultsOf(first);
    const after = Object.fromEntries(RECIPE_TABLES.map((table) => [table, results[`load/${table}.csv`]]));
    after.PLPO = after.PLPO.map(({ ARBPL, ...row }, at) => ({ ...row, ARBID: at === 0 ? '2' : '1' }));
    const names = [
      { OBJID: '1', ARBPL: 'MIXER' },
      { OBJID: '2', ARBPL: 'OVEN' },
    ];
    const verified = async (tables) => (await post(`${first.path}/verification`, zipOfTables(tables))).body;
    expect((await verified({ ...after, CRHD: names })).items).toMatchObject([
      { field: 'ARBPL', expected: 'MIXER', found: 'OVEN' },
    ]);
    expect(await verified(after)).toMatchObject({ items: [], tables: { PLPO: { notCompared: ['ARBPL'] } } });
  });

  test('a verification says how many differences it has not listed', async () => {
    const PLKO = Array.from({ length: 1005 }, (_, at) => ({ PLNNR: `X${at}`, PLNAL: '1' }));
    const { counts, items, unlisted } = (await post(`${first.path}/verification`, zipOfTables({ PLKO }))).body;
    expect([items.length, unlisted]).toEqual([1000, counts.missing + counts.extra - 1000]);
  });

  test('a deleted conversion is gone, and its group numbers stay taken', async () => {
    await mapPlants('LATER');
    await qts('recipes', 'delete', first.id);
    expect((await app.get(first.path)).body.code).toBe('CONVERSION_NOT_FOUND');
    const later = await resultsOf(await conversionOf(zipOfTables(recipe(32)), { source: 'LATER' }));
    expect(later['load/PLKO.csv'][0].PLNNR).toMatch(/^Z/);
  });
});

test('sources that are converted at once get groups of their own, and keep them', async () => {
  const sources = ['A', 'B', 'C'];
  await mapPlants(...sources);
  const file = zipOfTables(recipe(77));
  const round = () => Promise.all(sources.map((source) => conversionOf(file, { source })));
  const loads = async (conversions) =>
    (await Promise.all(conversions.map(resultsOf))).map((results) => results['load/PLKO.csv'][0]);
  const conversions = await round();
  const headers = await loads(conversions);
  expect(new Set(headers.map(({ PLNNR }) => PLNNR)).size).toBe(3);
  expect(await loads(await round())).toEqual(headers);
  const { body } = await post(`${conversions[0].path}/verification`, zipOfTables({ PLKO: headers }));
  expect(body).toMatchObject({ otherSourcesRows: 2, tables: { PLKO: { found: 1, missing: 0, extra: 0 } } });
});

test('the template has every rule, and converts once it is filled in', async () => {
  const [rules, ...sheets] = openBundle((await app.get('/api/recipes/template')).bytes, 1000);
  const listed = [
    ...rules
      .open(
        ['table', 'field', 'rule'].map((name) => ({ name, required: true })),
        {},
      )
      .rows(),
  ].map(({ cells }) => cells);
  expect(listed).toContainEqual({ table: 'PLPO', field: 'WAERS', rule: 'Required if PREIS is set.' });
  const tables = { ...recipe(5), AFKO: [] };
  for (const operation of tables.PLPO) Object.assign(operation, { ARBID: '', ARBPL: 'MIXER' });
  const filled = sheets.map(({ name, open }) => {
    const titles = open([], {}).ignoredColumns;
    expect(titles).toEqual(expect.arrayContaining(titlesOf(tables[name] ?? [])));
    return { sheet: name, data: [titles, ...(tables[name] ?? []).map((row) => titles.map((title) => row[title]))] };
  });
  expect(await conversionOf(await writeXlsx(filled).toBuffer())).toMatchObject({
    reconciliation: { PLPO: { read: 2, ready: 2 } },
    rulesNotApplied: [{ rule: '1039-5', missingTables: ['AFKO'] }],
    notes: [],
  });
});

test('a flag that says neither yes nor no is an error, and what is lacking is noted', async () => {
  const { PLKO } = together([recipe(8, { PLKO: { LOEKZ: '?' } }), recipe(9)]);
  expect(await conversionOf(zipOfTables({ PLKO, MARA: [{ MATNR: 'M', MTART: 'FERT', LVOMR: 'X' }] }))).toMatchObject({
    errors: { TYPE: 1 },
    notes: [expect.stringContaining('no column MARA-LVORM, MARA-MSTAE'), '1 ready recipes have no operation.'],
  });
});

test('a table whose numbers could be read both ways follows the others', async () => {
  const tables = recipe(6, { PLKO: { BMSCH: '1.000' }, PLPO: { ZMERH: '"0,5"' }, PLMZ: { IMENG: '1' } }, 1);
  expect((await resultsOf(await conversionOf(zipOfTables(tables))))['load/PLKO.csv'][0].BMSCH).toBe('1000');
});

test.each([
  ['no zip', Buffer.from('PLNNR,PLNAL\n1,1'), /^Send a workbook/],
  ['no PLKO', zipOfTables({ PLPO: recipe(1).PLPO }), /named PLKO/],
  ['a table twice', zipSync({ 'PLKO.csv': Buffer.from('a'), 'plko (2).csv': Buffer.from('a') }), /are both PLKO/],
  ['a missing key', zipOfTables({ PLKO: [{ PLNNR: '1' }] }), /^PLKO.csv: The column PLNAL is missing/],
  [
    'an undecided decimal mark',
    zipOfTables({ PLKO: recipe(1, { PLKO: { BMSCH: '1.000' } }).PLKO }),
    /^PLKO.csv: Row 2, BMSCH.*decimal=comma/,
  ],
  [
    'a bad date of use',
    zipOfTables(recipe(1, { AFKO: { GSTRP: 'soon' } })),
    /^AFKO has 1 rows.*Row 2, GSTRP is "soon"/,
  ],
])('an extract with %s is refused, with the cause', async (_name, file, detail) => {
  expect((await post('/api/recipes/conversions?source=ERP1', file)).body).toMatchObject({
    status: 400,
    detail: expect.stringMatching(detail),
  });
});

test('a large extract with such a fault fails, and is a dead letter with the cause', async () => {
  const random = randomFrom(1);
  const filler = { NOTES: Array.from({ length: 40_000 }, () => ({ text: random.next() })) };
  const { status, error, id, path } = await conversionOf(
    zipOfTables(together([recipe(1, { AFKO: { GSTRP: 'soon' } }), filler])),
  );
  expect([status, error.code]).toEqual(['failed', 'INVALID_ROWS']);
  expect((await app.get(`/api/ops/messages/${id}`)).body).toMatchObject({ status: 'dead', attempts: { length: 1 } });
  expect((await app.get(`${path}/results`)).body.code).toBe('CONVERSION_NOT_DONE');
});
