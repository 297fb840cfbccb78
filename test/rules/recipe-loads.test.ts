import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { layoutOf, newGroupNumbers, RECIPE_TABLES } from '../../src/rules/index.ts';
import { AS_OF, convert, recipe, SOUND, together } from '../support/recipes.ts';

const told = ({ errors }) => errors.map(({ table, field, rule }) => `${table} ${field} ${rule}`);
const BOUGHT = {
  FRDLB: 'X',
  LIFNR: '77',
  PLIFZ: '5',
  PREIS: '1.5',
  PEINH: '1',
  SAKTO: '400000',
  EKORG: '1000',
  EKGRP: '001',
  WAERS: 'EUR',
};

describe('transformation', () => {
  test.each([
    ['PLKO', { VERWE: '3' }, { PLNTY: '2', VERWE: '1', WERKS: 'DE01', DATUV: '2019-04-01', PLNNR: '00000001' }],
    ['PLKO', { DATUV: '' }, { DATUV: AS_OF }],
    ['PLMK', {}, { GUELTIGAB: AS_OF, QPMK_ZAEHL: 'DE01' }],
    ['PLMK', { QPMK_ZAEHL: 'REF1', SOLLWERT: '0.10000000000000001' }, { QPMK_ZAEHL: 'REF1', SOLLWERT: '0.1' }],
    ['PLPO', { MEINH: 'kg' }, { MEINH: 'KG' }],
    ['PLPO', { ZMERH: '' }, { ZMERH: '0' }],
    ['PLPO', {}, { ZMERH: '0.25', ZLMAX: '1', ZEILM: 'S' }],
    ['PLPO', { ZLMAX: '0', ZEILM: 'H' }, { ZLMAX: '1', ZEILM: 'S' }],
    ['PLPO', { ZLMAX: '8', ZEILM: 'H' }, { ZLMAX: '8', ZEILM: 'H' }],
    ['PLPO', { ...BOUGHT, ESOKZ: '0' }, { ESOKZ: '3', LIFNR: '0000000077' }],
    ['PLPO', { ESOKZ: '3' }, { ESOKZ: '' }],
    ['PLPO', { PHFLG: 'X', PVZKN: '2' }, { PVZNR: '0020' }],
  ])('%s with %j has %j', (table, change, expected) => {
    expect(convert(recipe(1, { [table]: change })).load[table][0]).toMatchObject(expected);
  });

  test('one operation, with or without a phase, gets no wait time', () => {
    for (const tables of [recipe(1, {}, 1), recipe(1, { PLPO: { PHFLG: 'X', PVZKN: '2' } })])
      expect(new Set(convert(tables).load.PLPO.map(({ ZLMAX }) => ZLMAX))).toEqual(new Set([undefined]));
  });

  test('an unused field is dropped, and valid-to is open where the source has no such column', () => {
    const tables = recipe(1, { PLKO: { AENNR: 'CHANGE-1' } });
    delete tables.PLKO[0].VALID_TO;
    const [header] = convert(tables).load.PLKO;
    expect([header.AENNR, header.VALID_TO]).toEqual([undefined, '9999-12-31']);
  });

  test('a rate routing and a recipe with one number become two groups of type 2', () => {
    const routing = recipe(1);
    for (const row of Object.values(routing).flat()) row.PLNTY &&= 'R';
    const { load } = convert(together([recipe(1), routing]));
    expect(load.PLAB.map(({ PLNTY, PLNNR, PLNRN }) => [PLNTY, PLNNR, PLNRN].join())).toEqual([
      '2,00000001,00000001',
      '2,Z0000001,Z0000001',
    ]);
  });

  test("another source's number is never given again, and a group keeps the one that it has", () => {
    const groups = ['50000001', 'Z0000001'].map((group) => ({ type: '2', group }));
    const first = newGroupNumbers([], 'A', groups);
    expect([...first, ...newGroupNumbers(first, 'B', groups)].map(({ target }) => target)).toEqual([
      '50000001',
      'Z0000001',
      'Z0000002',
      'Z0000003',
    ]);
    expect(newGroupNumbers(first, 'A', groups)).toEqual([]);
  });

  test.each([
    [[['PI01', 'ZP01']], 'PI01', 'ZP01'],
    [[['PI01', 'ZP01']], 'PI09', 'PLPO STEUS MAPPING_MISSING'],
    [
      [
        ['*', '*'],
        ['PI01', 'ZP01'],
      ],
      'PI09',
      'PI09',
    ],
    [[['*', 'ZP00']], 'PI09', 'ZP00'],
    [[['(blank)', 'ZP00']], '', 'ZP00'],
    [[['(blank)', 'ZP00']], 'PI09', 'PI09'],
    [[['PI01', 'TOO LONG']], 'PI01', 'PLPO STEUS LENGTH'],
  ])('the mappings %j make %j into %j', (rows, STEUS, expected) => {
    const result = convert(recipe(1, { PLPO: { STEUS } }, 1), {
      values: rows.map(([from, to]) => ({ table: 'PLPO', field: 'STEUS', from, to })),
    });
    expect(told(result)[0] ?? result.load.PLPO[0].STEUS).toBe(expected);
  });
});

describe('validation', () => {
  const conditions = [
    ['PLPO', { MEINH: 'L' }, { UMREN: '10', UMREZ: '11', BMVRG: '900' }],
    ...[1, 2, 3, 4, 5, 6].map((n) => ['PLPO', { [`LAR0${n}`]: 'MACH' }, { [`VGE0${n}`]: 'H', [`VGW0${n}`]: '0' }]),
    ['PLPO', { UEKAN: 'X' }, { ZEIMU: 'H' }],
    ['PLPO', { UEMUS: 'X' }, { ZEIMU: 'H', ZMINU: '1' }],
    ['PLPO', { USR00: 'Note' }, { SLWID: 'Z1' }],
    ...[4, 5, 6, 7].map((n) => ['PLPO', { [`USR0${n}`]: '5', SLWID: 'Z1' }, { [`USE0${n}`]: 'EUR' }]),
    ['PLPO', { SPMUS: 'X' }, { SPLIM: '2', ZMINB: '1' }],
    ['PLPO', { FRDLB: 'X', WAERS: 'EUR' }, Object.fromEntries(Object.entries(BOUGHT).slice(1, -1))],
    ['PLPO', { PREIS: '9.5' }, { WAERS: 'EUR' }],
    ['PLMK', { TOLERWEIOB: '5' }, { TOLERWAB: '2027-01-01', TOLERWBIS: '2027-06-30' }],
    ['PLMK', { TOLERWEIUN: '-1' }, { TOLERWAB: '2027-01-01', TOLERWBIS: '2027-06-30' }],
  ];
  test.each(conditions)('%s with %j requires %j', (table, condition, required) => {
    expect(told(convert(recipe(1, { [table]: condition })))).toEqual(
      Object.keys(required).map((field) => `${table} ${field} CONDITIONAL`),
    );
    expect(told(convert(recipe(1, { [table]: { ...condition, ...required } })))).toEqual([]);
  });

  test.each([
    ['PLPO', { PREIS: '0', UMREN: '0' }, undefined],
    ['PLPO', { MEINH: 'L', UMREN: '0', UMREZ: '1', BMVRG: '1' }, 'UMREN CONDITIONAL'],
    ['PLKO', { KTEXT: 'x'.repeat(40) }, undefined],
    ['PLKO', { KTEXT: 'x'.repeat(41) }, 'KTEXT LENGTH'],
    ['PLKO', { KTEXT: '' }, 'KTEXT REQUIRED'],
    ['PLKO', { STATU: '' }, 'STATU REQUIRED'],
    ['PLKO', { VALID_TO: '' }, 'VALID_TO REQUIRED'],
    ['PLKO', { DATUV: '2027-02-30' }, 'DATUV TYPE'],
    ['PLKO', { WERKS: '3000' }, 'WERKS MAPPING_MISSING'],
    ['PLPO', { ARBID: 'MIXER' }, 'ARBID TYPE'],
    ['PLPO', { ARBID: '00000000' }, 'ARBID REQUIRED'],
    ['PLPO', { ZMERH: '123456.789' }, undefined],
    ['PLPO', { ZMERH: '1234567.891' }, 'ZMERH LENGTH'],
    ['PLMK', { STELLEN: '256' }, 'STELLEN TYPE'],
    ['PLKO', { LOSVN: '9', LOSBS: '10' }, undefined],
    ['PLKO', { LOSVN: '10', LOSBS: '10' }, undefined],
    ['PLKO', { LOSVN: '10', LOSBS: '9' }, 'LOSVN LIMITS'],
    ['PLKO', { LOSVN: 'ten', LOSBS: '9' }, 'LOSVN TYPE'],
    ['PLKO', { VALID_TO: '2019-03-31' }, 'DATUV LIMITS'],
    ['PLPO', { DATUB: '2020-01-01' }, 'DATUV LIMITS'],
    ['PLMK', { TOLERANZUN: '5', TOLERANZOB: '0', TOLOBNI: '' }, undefined],
    ['PLMK', { TOLERANZUN: '5', TOLERANZOB: '0', TOLOBNI: 'X' }, 'TOLERANZUN LIMITS'],
    ['PLMK', { PLAUSIUNTE: '-1', PLAUSIOBEN: '-2' }, 'PLAUSIUNTE LIMITS'],
    ['PLMZ', { PLNKN: '9' }, 'PLNKN NO_PARENT'],
    ['PLMZ', { PLNAL: '' }, 'PLNAL REQUIRED'],
    ['MAPL', { PLNAL: '' }, 'PLNAL REQUIRED'],
    ['PLAB', { KNNRN: '9' }, 'KNNRN NO_PARENT'],
    ['PLMK', { PLNKN: '9' }, 'PLNKN NO_PARENT'],
    ['PLPO', { PHFLG: 'X', PVZKN: '9' }, 'PVZKN NO_PARENT'],
    ['PLPO', { PHFLG: 'X' }, 'PVZKN NO_PARENT'],
    ['PLPO', { PHFLG: 'X', PVZKN: '1' }, 'PVZKN NO_PARENT'],
    ['PLPO', { PHFLG: 'X', PVZNR: '20' }, undefined],
    ['PLPO', { PHFLG: 'X', PVZNR: '90' }, 'PVZNR NO_PARENT'],
    ['PLPO', { ZMERH: '-1' }, 'ZMERH NEGATIVE'],
    ['PLPO', { PREIS: '-1', WAERS: 'EUR' }, 'PREIS NEGATIVE'],
    ['PLMZ', { IMENG: '-1' }, 'IMENG NEGATIVE'],
    ['PLAB', { DAUER: '-10' }, undefined],
    ['PLMK', { SOLLWERT: '-4', TOLERANZUN: '-5' }, undefined],
    ['PLAB', { KNNRN: '1' }, 'KNNRN CYCLE'],
    ['PLPO', { VORNR: '20' }, 'VORNR DUPLICATE_KEY'],
  ])('%s with %j: %s', (table, change, error) => {
    const result = convert(together([recipe(1, { [table]: change }), recipe(2)]));
    expect(told(result)).toEqual(error ? [`${table} ${error}`] : []);
    // Held back whole, and alone.
    for (const rows of Object.values(result.load))
      expect(new Set(rows.map(({ PLNNR }) => Number(PLNNR)))).toEqual(new Set(error ? [2] : [1, 2]));
  });

  test.each(RECIPE_TABLES)('a row twice in %s', (table) => {
    const { errors } = convert(together([recipe(1), { [table]: recipe(1)[table].slice(0, 1) }]));
    expect(errors).toMatchObject([{ table, rule: 'DUPLICATE_KEY', message: expect.stringContaining('Row 2') }]);
  });

  test('an inspection plan does not become a recipe', () => {
    expect(told(convert({ PLKO: recipe(1, { PLKO: { PLNTY: 'Q' } }).PLKO }))).toEqual(['PLKO PLNTY TYPE']);
  });

  test('the errors of a recipe that is left out are of no interest', () => {
    expect(told(convert(recipe(1, { PLKO: { LOEKZ: 'X' }, PLPO: { LTXA1: '' } })))).toEqual([]);
  });

  test('a recipe that points at a held-back one is held back too', () => {
    const chain = [
      recipe(1, { PLAB: { PLNRN: '2' } }),
      recipe(2, { PLAB: { PLNRN: '3' } }),
      recipe(3, { PLKO: { KTEXT: '' } }),
    ];
    expect(convert(together(chain)).reconciliation.PLKO).toEqual({ read: 3, excluded: 0, heldBack: 3, ready: 0 });
  });

  test('without PLAS an operation belongs to the counter that it names, or to the only one', () => {
    const second = { PLKO: [{ ...recipe(1).PLKO[0], PLNAL: '2' }], MAPL: [{ ...recipe(1).MAPL[0], PLNAL: '2' }] };
    const tables = { ...recipe(1, {}, 1), PLAS: [], AFKO: [] };
    expect(told(convert(tables))).toEqual([]);
    expect(told(convert(together([tables, second])))).toContain('PLPO PLNKN NO_PARENT');
    tables.PLPO[0].PLNAL = '1';
    expect(told(convert(together([tables, second])))).toEqual([]);
  });
});

test('for any extract the reconciliation adds up, and no load file has a row without its parent', () => {
  const rarely = (usual, ...others) =>
    fc.oneof({ weight: 9, arbitrary: fc.constant(usual) }, fc.constantFrom(...others));
  const few = fc.constantFrom('1', '2', '3');
  const change = fc.record({
    table: fc.constantFrom(...RECIPE_TABLES),
    at: fc.nat(),
    isCopy: fc.boolean(),
    isDropped: rarely(false, true),
    values: fc.oneof(
      fc.record({ PLNAL: few }),
      fc.record({ PLNNR: few }),
      fc.record({ PLNKN: few }),
      fc.record({ PLNRN: few, ALNRN: few }),
      fc.record({ PVZKN: few }),
      fc.record({ ZAEHL: few, LOEKZ: fc.constantFrom('', 'X') }),
      fc.constantFrom(
        { LOEKZ: 'X' },
        { WERKS: '3000' },
        { PLNTY: 'N' },
        { PLNTY: '' },
        { PLNAL: '' },
        { BMSCH: '' },
        { unread: [{ column: '', message: 'Shifted' }] },
      ),
    ),
  });
  // The second counter of group 1 shares an operation with the first.
  const second = { PLNTY: '2', PLNNR: '1', PLNAL: '2' };
  const base = () =>
    together([
      recipe(1),
      recipe(2),
      recipe(3, {}, 3),
      {
        PLKO: [{ ...second, ...SOUND.PLKO }],
        MAPL: [{ ...second, MATNR: 'M1', WERKS: '1000' }],
        PLAS: [{ ...second, PLNKN: '1' }],
      },
    ]);
  const override = fc.record({
    type: fc.constant('2'),
    group: few,
    counter: few,
    decision: fc.constantFrom('include', 'exclude'),
    reason: fc.constant('So'),
  });
  const seen = { excluded: 0, heldBack: 0, ready: 0, generated: 0 };
  fc.assert(
    fc.property(
      fc.array(change, { maxLength: 8 }),
      fc.array(override, { maxLength: 2 }),
      fc.boolean(),
      (changes, overrides, addPhases) => {
        const tables = { ...base(), AFKO: [] };
        tables.MARA[1].MTART = 'HALB';
        for (const { table, at, isCopy, isDropped, values } of changes) {
          const rows = tables[table];
          const place = at % Math.max(rows.length, 1);
          rows.splice(place, isCopy ? 0 : 1, ...(isDropped ? [] : [{ ...rows[place], ...values }]));
        }
        const { reconciliation, load, trial, errors } = convert(tables, { overrides, options: { addPhases } });
        for (const table of RECIPE_TABLES) {
          const { read, excluded, heldBack, ready, generated = 0 } = reconciliation[table];
          expect([read, excluded + heldBack + ready, ready + generated]).toEqual([
            tables[table].length,
            read,
            load[table].length,
          ]);
          if (heldBack > 0) expect(errors).not.toEqual([]);
          for (const outcome of Object.keys(seen)) seen[outcome] += reconciliation[table][outcome] ?? 0;
        }
        expect([faultsIn(load), faultsIn(trial), trial.PLKO.length <= 3]).toEqual([[], [], true]);
      },
    ),
    { numRuns: 600 },
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(300);
});

/** Judged from the load files alone. */
function faultsIn(load) {
  const has = (table, wanted) =>
    load[table].some((row) => Object.entries(wanted).every(([field, value]) => row[field] === value));
  const selected = (PLNNR, PLNAL, PLNKN) => has('PLAS', { PLNNR, PLNAL, PLNKN });
  const hasParent = {
    PLKO: ({ PLNNR, PLNAL }) => has('MAPL', { PLNNR, PLNAL }),
    MAPL: ({ PLNNR, PLNAL }) => has('PLKO', { PLNNR, PLNAL }),
    PLAS: ({ PLNNR, PLNAL, PLNKN }) => has('PLKO', { PLNNR, PLNAL }) && has('PLPO', { PLNNR, PLNKN }),
    PLPO: ({ PLNNR, PLNKN, PVZKN = PLNKN }) => has('PLAS', { PLNNR, PLNKN }) && has('PLPO', { PLNNR, PLNKN: PVZKN }),
    PLMZ: (row) => selected(row.PLNNR, row.PLNAL, row.PLNKN),
    PLAB: (row) => selected(row.PLNNR, row.PLNAL, row.PLNKN) && selected(row.PLNRN, row.ALNRN, row.KNNRN),
    PLMK: ({ PLNNR, PLNKN }) => has('PLPO', { PLNNR, PLNKN }),
  };
  return RECIPE_TABLES.flatMap((table) => {
    const keys = load[table].map((row) =>
      layoutOf(table)
        .key.map((field) => row[field])
        .join(),
    );
    return load[table]
      .filter((row, at) => !hasParent[table](row) || keys.indexOf(keys[at]) !== at)
      .map((row) => ({ table, row }));
  });
}
