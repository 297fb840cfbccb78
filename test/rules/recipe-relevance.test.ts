import { describe, expect, test } from 'vitest';
import { rulesNotApplied } from '../../src/rules/index.ts';
import { convert, extractOf, recipe, together } from '../support/recipes.ts';

/** Why the recipe of group 1 is left out. */
const codesOf = (tables, settings) =>
  convert(tables, settings).exclusions.find(({ table, group }) => table === 'PLKO' && group === '00000001')?.codes ??
  [];

test.each([
  ['a sound recipe', {}, []],
  ['a deletion flag', { PLKO: { LOEKZ: 'X' } }, ['1039-1']],
  ['a deletion flag that says no', { PLKO: { LOEKZ: 'no' } }, []],
  [
    'a deletion flag that could not be read',
    { PLKO: { LOEKZ: '#N/A', unread: [{ column: 'LOEKZ', message: 'Error' }] } },
    [],
  ],
  ['a deletion flag N', { PLKO: { LOEKZ: 'N' } }, []],
  ['an assignment with no counter', { MAPL: { PLNAL: '' } }, []],
  ['the status created', { PLKO: { STATU: '1' } }, ['1039-2']],
  ['the status released for orders', { PLKO: { STATU: '2' } }, []],
  ['last used exactly three years ago', { AFKO: { GSTRP: '2024-01-31' } }, []],
  ['last used a day earlier', { AFKO: { GSTRP: '2024-01-30' } }, ['1039-5']],
  ['started earlier and finished in time', { AFKO: { GSTRP: '2024-01-30', GLTRI: '2024-02-02' } }, []],
  ['used only after the day', { AFKO: { GSTRP: '2027-02-01' } }, ['1039-5']],
  ['another counter used', { AFKO: { PLNAL: '2' } }, ['1039-5']],
  ['a routing of that number used', { AFKO: { PLNTY: 'N' } }, ['1039-5']],
  ['ended the day before', { PLKO: { VALID_TO: '2027-01-30' } }, ['EXPIRED']],
  ['ends on the day', { PLKO: { VALID_TO: '2027-01-31' } }, []],
  ['an inactive bill', { STKO: { STLST: '02' } }, ['1039-6']],
  ['a deleted bill', { STKO: { LOEKZ: 'X' } }, ['1039-6']],
  ['a deleted material', { MARA: { LVORM: 'X' } }, ['MATERIAL_DELETED']],
  ['a material deleted in its plant', { MARC: { LVORM: 'X' } }, ['MATERIAL_DELETED']],
  ['a material deleted in another plant', { MARC: { LVORM: 'X', WERKS: '2000' } }, []],
  ['a blocked material', { MARA: { MSTAE: '99' } }, ['MATERIAL_INACTIVE']],
  ['a material blocked in its plant', { MARC: { MMSTA: '99' } }, ['MATERIAL_INACTIVE']],
  ['a plant with no mapping', { MAPL: { WERKS: '3000' } }, ['PLANT_OUT_OF_SCOPE']],
  ['only a deleted assignment', { MAPL: { LOEKZ: 'X' } }, ['NO_MATERIAL']],
  [
    'numbers padded in one table only',
    { MAPL: { MATNR: '4711' }, MARA: { MATNR: '000000000000004711', LVORM: 'X' } },
    ['MATERIAL_DELETED'],
  ],
  ['a group padded in one table only', { AFKO: { PLNNR: '00000001', PLNAL: '01' } }, []],
  [
    'every reason that applies',
    { PLKO: { LOEKZ: 'X', STATU: '1' }, AFKO: { GSTRP: '2020-01-01' }, STKO: { STLST: '2' }, MARA: { LVORM: 'X' } },
    ['1039-1', '1039-2', '1039-5', '1039-6', 'MATERIAL_DELETED'],
  ],
])('%s', (_name, changes, codes) => {
  expect(codesOf(recipe(1, changes))).toEqual(codes);
});

test("a source's own statuses replace the usual ones", () => {
  const statuses = [
    { kind: 'recipe', status: 'Z4' },
    { kind: 'material', status: '10' },
  ];
  expect(codesOf(recipe(1, { PLKO: { STATU: 'Z4' }, MARA: { MSTAE: '10' } }), { statuses })).toEqual([]);
  expect(codesOf(recipe(1), { statuses })).toEqual(['1039-2']);
});

test('with one good and one deleted material, the recipe stays and that assignment goes', () => {
  const second = {
    MAPL: [{ ...recipe(1).MAPL[0], MATNR: 'OLD' }],
    MARA: [{ MATNR: 'OLD', MTART: 'FERT', LVORM: 'X' }],
  };
  const { load, exclusions } = convert(together([recipe(1), second]));
  expect([load.PLKO.length, load.MAPL.map(({ MATNR }) => MATNR)]).toEqual([1, ['M1']]);
  expect(exclusions).toMatchObject([{ table: 'MAPL', row: 3, codes: ['MATERIAL_DELETED'] }]);
});

test("the components of a removed material's bill go with it", () => {
  const { MAPL, PLMZ } = recipe(1);
  const sold = { MAPL: [{ ...MAPL[0], WERKS: '3000' }], PLMZ: [{ ...PLMZ[0], ZUONR: '2', WERKS_STL: '3000' }] };
  const { reconciliation, exclusions } = convert(together([recipe(1), sold]));
  expect(reconciliation.PLMZ).toEqual({ read: 2, excluded: 1, heldBack: 0, ready: 1 });
  expect(exclusions.at(-1)).toMatchObject({ table: 'PLMZ', codes: ['PLANT_OUT_OF_SCOPE'] });
});

test('of two bills, the one in its production version counts', () => {
  const [made] = recipe(1).MAST;
  const withVersion = (...STLAL) =>
    together([
      recipe(1),
      { MAST: [{ ...made, STLAL: '2' }], STKO: [{ STLNR: '71', STLAL: '2', STLST: '2' }] },
      { MKAL: STLAL.map((each) => ({ ...made, PLNNR: '1', PLNAL: '1', STLAL: each })) },
    ]);
  expect([[], ['1'], ['2'], ['1', '2']].map((each) => codesOf(withVersion(...each)))).toEqual([[], [], ['1039-6'], []]);
});

describe('a semi-finished good', () => {
  /** `FERT>A` puts A in the bill of FERT. A name that starts with F is a finished good, and with a ! an inactive one. */
  function within(...links) {
    const pairs = links.map((link) => link.split('>'));
    const parents = [...new Set(pairs.map(([parent]) => parent))];
    return together([
      recipe(1, { MARA: { MTART: 'HALB' } }),
      {
        MARA: parents
          .filter((name) => name !== 'M1')
          .map((MATNR) => ({
            MATNR,
            MTART: MATNR[0] === 'F' ? 'FERT' : 'HALB',
            MSTAE: MATNR.endsWith('!') ? '99' : '',
          })),
        MAST: parents.map((MATNR) => ({ MATNR, WERKS: '1000', STLNR: MATNR })),
        STPO: pairs.map(([STLNR, IDNRK, LKENZ]) => ({ STLNR, IDNRK, LKENZ })),
      },
    ]);
  }
  test.each([
    ['in no bill', [], ['1039-3']],
    ['three levels down', ['F>A', 'A>B', 'B>M1'], []],
    ['three levels under another semi-finished good', ['S>A', 'A>B', 'B>M1'], ['1039-3']],
    ['three levels under an inactive good', ['F!>A', 'A>B', 'B>M1'], ['1039-4']],
    ['with an active and an inactive parent', ['F!>M1', 'F>M1'], []],
    ['in a deleted item', ['F>M1>X'], ['1039-3']],
    ['in a cycle under a finished good', ['F>A', 'A>M1', 'M1>A'], []],
    ['in a cycle under nothing', ['A>M1', 'M1>A', 'M1>M1'], ['1039-3']],
  ])('%s', (_name, links, codes) => {
    expect(codesOf(within(...links))).toEqual(codes);
  });

  test('in an item that a later row deletes', () => {
    const tables = within('F>M1', 'F>M1>X');
    const codesIf = (DATUV) =>
      codesOf({ ...tables, STPO: tables.STPO.map((row) => ({ ...row, STLKN: '1', DATUV: row.LKENZ && DATUV })) });
    expect([codesIf('2027-01-31'), codesIf('2027-02-01')]).toEqual([['1039-3'], []]);
  });

  test("of a source's own type", () => {
    const tables = recipe(1, { MARA: { MTART: 'ZINT' } });
    expect([codesOf(tables), codesOf(tables, { materialTypes: [{ type: 'ZINT', kind: 'semi-finished' }] })]).toEqual([
      [],
      ['1039-3'],
    ]);
  });
});

test('a missing context table excludes nothing, and is named', () => {
  const tables = { ...recipe(1, { MARA: { MTART: 'HALB' } }), AFKO: [], STPO: [] };
  expect(codesOf(tables)).toEqual([]);
  expect(rulesNotApplied(extractOf(tables)).map(({ rule, missingTables }) => `${rule} ${missingTables}`)).toEqual([
    '1039-3 STPO',
    '1039-4 STPO',
    '1039-5 AFKO',
    'RESOURCES CRHD',
  ]);
});

test('the version in force on the day decides', () => {
  const withDeletion = (DATUV) =>
    together([
      recipe(1, { PLKO: { ZAEHL: '1' } }),
      { PLKO: [{ ...recipe(1).PLKO[0], ZAEHL: '2', DATUV, LOEKZ: 'X' }] },
    ]);
  const reasons = (DATUV) => convert(withDeletion(DATUV)).exclusions.map(({ row, codes }) => `${row} ${codes}`);
  expect([reasons('2027-01-31'), reasons('2027-02-01')]).toEqual([
    ['2 OTHER_VERSION', '3 1039-1'],
    ['3 OTHER_VERSION'],
  ]);
});

test.each(['PLAS', 'PLPO'])('an operation deleted in %s takes what hangs on it, and leaves the rest', (table) => {
  const { load, errors } = convert(recipe(1, { [table]: { LOEKZ: 'X' } }));
  expect([errors, Object.values(load).map((rows) => rows.length)]).toEqual([[], [1, 1, 1, 1, 0, 0, 0]]);
});

describe.each([2, 3])('a semi-finished good two levels down, with the bill of M%i', (level) => {
  const path = (change) => {
    const tables = {
      1: { MARA: { MTART: 'HALB' } },
      2: { MARA: { MTART: 'HALB' }, STPO: { IDNRK: 'M1' } },
      3: { STPO: { IDNRK: 'M2' } },
    };
    for (const [table, values] of Object.entries(change)) tables[level][table] = { ...tables[level][table], ...values };
    return together(Object.entries(tables).map(([group, changes]) => recipe(group, changes)));
  };
  test.each([
    ['in force from the day', { STKO: { DATUV: '2027-01-31' }, STPO: { DATUV: '2027-01-31' } }, []],
    ['inactive', { STKO: { STLST: '2' } }, ['1039-3']],
    ['deleted', { STKO: { LOEKZ: 'X' } }, ['1039-3']],
    ['in force later', { STKO: { DATUV: '2027-02-01' } }, ['1039-3']],
    ['ended', { STKO: { VALID_TO: '2027-01-30' } }, ['1039-3']],
    ['gaining the item later', { STPO: { DATUV: '2027-02-01' } }, ['1039-3']],
    ['in a plant that is out of scope', { MAST: { WERKS: '3000' } }, ['1039-3']],
  ])('%s', (_name, change, codes) => expect(codesOf(path(change))).toEqual(codes));
});

test.each([
  ['include', { MARA: { MTART: 'HALB' } }, [], 'included'],
  ['include', { MARA: { MTART: 'HALB' }, PLKO: { LOEKZ: 'X' } }, ['1039-1'], 'stillExcluded'],
  ['include', {}, [], 'notNeeded'],
  ['exclude', {}, ['OVERRIDDEN'], 'excluded'],
])('the override %s, for a recipe with %j', (decision, changes, codes, effect) => {
  const overrides = ['1', '9'].map((group) => ({ type: '2', group, counter: '1', decision, reason: 'Agreed' }));
  const result = convert(recipe(1, changes), { overrides });
  expect(result.exclusions).toMatchObject(
    codes.map((code) => ({ codes: [code], explanation: expect.stringContaining('Agreed') })),
  );
  expect(result.overrides.map((each) => each.effect)).toEqual([effect, 'notFound']);
});
