import { describe, expect, test } from 'vitest';
import { rulesNotApplied } from '../../src/rules/index.ts';
import { convert, extractOf, recipe, SOUND, together } from '../support/recipes.ts';

const told = (found) => found.map(({ table, field, rule }) => `${table} ${field} ${rule}`);
const picked = (rows, fields) =>
  rows.map((row) =>
    fields
      .split(' ')
      .map((field) => row[field] || '-')
      .join(' '),
  );
const WORK = { LAR01: 'MACH', VGE01: 'H', VGW01: '2.5' };

describe('resources', () => {
  const CRHD = [{ OBJID: '10000042', ARBPL: 'MIXER', WERKS: '1000' }];
  const mapped = (...rows) => ({ values: rows.map(([from, to]) => ({ table: 'PLPO', field: 'ARBPL', from, to })) });

  test.each([
    [[], 'MIXER'],
    [[['OVEN', 'O-1']], 'MIXER'],
    [[['MIXER', 'M-1']], 'M-1'],
    [
      [
        ['MIXER', 'M-1'],
        ['1000/MIXER', 'M-2'],
        ['2000/MIXER', 'M-3'],
      ],
      'M-2',
    ],
  ])('with the mappings %j one is loaded as %s, and without its old number', (rows, name) => {
    expect(picked(convert({ ...recipe(1, {}, 1), CRHD }, mapped(...rows)).load.PLPO, 'ARBPL ARBID')).toEqual([
      `${name} -`,
    ]);
  });

  test('a number that CRHD lacks is an error, and a name needs no number', () => {
    expect(told(convert({ ...recipe(1, { PLPO: { ARBID: '7' } }), CRHD }).errors)).toEqual(['PLPO ARBID NO_PARENT']);
    expect(convert(recipe(1, { PLPO: { ARBID: '', ARBPL: 'OVEN' } }, 1)).load.PLPO).toMatchObject([{ ARBPL: 'OVEN' }]);
  });

  test('without CRHD that is said, unless every operation has a name', () => {
    expect(rulesNotApplied(extractOf(recipe(1)))).toEqual([{ rule: 'RESOURCES', missingTables: ['CRHD'] }]);
    expect(rulesNotApplied(extractOf(recipe(1, { PLPO: { ARBPL: 'OVEN' } }, 1)))).toEqual([]);
  });
});

describe('a routing', () => {
  const options = { addPhases: true, controlRecipeDestination: '01' };

  test('gets a phase for each operation, with the standard values, components and relationships', () => {
    const { load, reconciliation, errors, warnings } = convert(recipe(1, { PLPO: WORK }, 3), { options });
    expect(picked(load.PLPO, 'VORNR PLNKN PHFLG PVZNR PHSEQ VGW01')).toEqual([
      '0010 00000001 - - - -',
      '0011 50000001 X 0010 01 2.5',
      '0020 00000002 - - - -',
      '0021 50000002 X 0020 01 -',
      '0030 00000003 - - - -',
      '0031 50000003 X 0030 01 -',
    ]);
    expect(picked([...load.PLMZ, ...load.PLMK], 'PLNKN')).toEqual(['50000001', '00000001']);
    expect(picked(load.PLAB, 'PLNKN KNNRN AOBAR DAUERMAX WERKS')).toEqual([
      '50000001 50000002 NF 30 DE01',
      '50000002 50000003 NF 0 DE01',
    ]);
    expect(reconciliation).toMatchObject({
      PLPO: { read: 3, ready: 3, generated: 3 },
      PLAS: { generated: 3 },
      PLAB: { read: 1, generated: 1 },
    });
    expect([errors, warnings.filter(({ rule }) => rule === 'NO_PHASE')]).toEqual([[], []]);
  });

  test('with operations 10 and 11 gets free numbers, and its sequences are linked apart', () => {
    const tables = { ...recipe(1, {}, 3), PLAB: [] };
    tables.PLPO[1].VORNR = '11';
    tables.PLAS[1].PLNFL = '1';
    const { load } = convert(tables, { options });
    expect(picked(load.PLPO, 'VORNR')).toEqual(['0010', '0012', '0011', '0013', '0030', '0031']);
    expect(picked(load.PLAB, 'PLNKN KNNRN')).toEqual(['50000001 50000003']);
  });

  test('has each fault reported once, on its own row', () => {
    const { errors } = convert(recipe(1, { PLPO: { LTXA1: '', LAR01: 'MACH', VGE01: 'H' } }), { options });
    expect(errors.map(({ row, field }) => `${row} ${field}`)).toEqual(['2 LTXA1', '2 VGW01']);
  });

  test('is warned of without the option, and a recipe with phases is left alone with it', () => {
    const withPhase = recipe(2, { PLPO: { PHFLG: 'X', PVZKN: '2' } });
    expect(convert(together([recipe(1), withPhase]))).toMatchObject({
      warnings: [{ rule: 'NO_PHASE', group: '00000001' }],
      reconciliation: { PLKO: { ready: 2 } },
    });
    expect(convert(withPhase, { options }).load).toEqual(convert(withPhase).load);
  });
});

test('a set-up group is a warning until the source names its set-up activities', () => {
  const found = (change, setUpActivities) => {
    const { errors, warnings } = convert(recipe(1, { PLPO: { ...WORK, ...change } }), {
      options: { addPhases: true, setUpActivities },
    });
    return told([...errors, ...warnings]);
  };
  expect([found({}), found({ RFGRP: 'G', RFSCH: 'K' }), found({}, 'RIG'), found({ RFGRP: 'G' }, 'rig, mach')]).toEqual([
    ['PLPO RFGRP SET_UP_GROUP'],
    [],
    [],
    ['PLPO RFSCH CONDITIONAL'],
  ]);
});

test('only the relationships of a circle are named, across recipes too', () => {
  const link = (from, to) => {
    const [[PLNNR, PLNKN], [PLNRN, KNNRN]] = [from.split('.'), to.split('.')];
    return { PLNTY: '2', PLNNR, PLNAL: '1', PLNKN, PLNRN, ALNRN: '1', KNNRN, ...SOUND.PLAB };
  };
  const rowsWith = (...links) =>
    convert({ ...together([recipe(1, {}, 4), recipe(2)]), PLAB: links })
      .errors.filter(({ rule }) => rule === 'CYCLE')
      .map(({ row }) => row);
  const open = [link('1.1', '1.2'), link('1.2', '1.3'), link('1.3', '2.1'), link('1.3', '1.4'), link('1.1', '1.4')];
  expect([rowsWith(...open), rowsWith(...open, link('2.1', '1.2'))]).toEqual([[], [3, 4, 7]]);
});
