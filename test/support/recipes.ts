import { zipSync } from 'fflate';
import {
  ExtractRow,
  groupNumbering,
  layoutOf,
  newGroupNumbers,
  RECIPE_TABLES,
  RecipeConversion,
  spellerOf,
} from '../../src/rules/index.ts';

export const AS_OF = '2027-01-31';
const OPEN_END = '9999-12-31';

/** Rows that break no rule, less the fields that link them. */
export const SOUND = {
  PLKO: {
    DATUV: '2019-04-01',
    VALID_TO: OPEN_END,
    VERWE: '1',
    WERKS: '1000',
    STATU: '4',
    PLNME: 'KG',
    KTEXT: 'Binder',
    PROFIDNETZ: 'PI01',
    BMSCH: '1000',
  },
  PLPO: {
    DATUB: OPEN_END,
    ARBID: '10000042',
    STEUS: 'PI01',
    LTXA1: 'Mix',
    BMSCH: '1000',
    MEINH: 'KG',
    WERKS: '1000',
    ZMERH: '0.25',
    ZEIER: 'H',
  },
  PLMZ: { STLTY: 'M', STLAL: '1', STLKN: '1', WERKS_STL: '1000', IMENG: '12.5' },
  PLAB: { AOBAR: 'NF', ZEINH: 'MIN', DAUER: '0', DAUERMAX: '30', WERKS: '1000', VALID_TO: OPEN_END },
  PLMK: { MERKNR: '10', QPMK_ZAEHL: '1000', VERWMERKM: 'VISCO', SOLLWERT: '450', STICHPRVER: 'FIX1' },
};

/** The tables of a sound recipe that makes the material M and its number. `changes` go into the first row of their table. */
export function recipe(group, changes = {}, operations = 2) {
  const own = { PLNTY: '2', PLNNR: String(group) };
  const counter = { ...own, PLNAL: '1' };
  const nodes = Array.from({ length: operations }, (_, at) => String(at + 1));
  const made = { MATNR: `M${group}`, WERKS: '1000' };
  const tables = {
    PLKO: [{ ...counter, ...SOUND.PLKO }],
    MAPL: [{ ...counter, ...made }],
    PLAS: nodes.map((PLNKN) => ({ ...counter, PLNKN })),
    PLPO: nodes.map((PLNKN) => ({ ...own, PLNKN, VORNR: `${PLNKN}0`, ...SOUND.PLPO })),
    PLMZ: [{ ...counter, PLNKN: '1', ZUONR: '1', STLNR: `7${group}`, ...SOUND.PLMZ }],
    PLAB: nodes
      .slice(1, 2)
      .map((KNNRN) => ({ ...counter, PLNKN: '1', PLNRN: own.PLNNR, ALNRN: '1', KNNRN, ...SOUND.PLAB })),
    PLMK: [{ ...own, PLNKN: '1', ...SOUND.PLMK }],
    MARA: [{ MATNR: made.MATNR, MTART: 'FERT', MSTAE: '', LVORM: '' }],
    MARC: [{ ...made, MMSTA: '', LVORM: '' }],
    AFKO: [{ ...counter, GSTRP: '2026-11-20' }],
    MAST: [{ ...made, STLAN: '1', STLNR: `7${group}`, STLAL: '1' }],
    STKO: [{ STLNR: `7${group}`, STLAL: '1', STLST: '1' }],
    STPO: [{ STLNR: `7${group}`, IDNRK: 'WATER' }],
  };
  for (const [table, change] of Object.entries(changes)) Object.assign(tables[table][0], change);
  return tables;
}

export function together(parts) {
  const tables = {};
  for (const part of parts) {
    for (const [table, rows] of Object.entries(part)) {
      tables[table] ??= [];
      tables[table].push(...rows);
    }
  }
  return tables;
}

export const titlesOf = (rows) => [
  ...rows.reduce((titles, row) => Object.keys(row).reduce((all, title) => all.add(title), titles), new Set()),
];

export function zipOfTables(tables) {
  const csvOf = (rows, titles = titlesOf(rows)) =>
    [titles, ...rows.map((row) => titles.map((title) => row[title]))].join('\n');
  const filled = Object.entries(tables).filter(([, rows]) => rows.length > 0);
  return zipSync(Object.fromEntries(filled.map(([table, rows]) => [`${table}.csv`, Buffer.from(csvOf(rows))])), {
    level: 1,
  });
}

export function extractOf(tables) {
  const filled = Object.entries(tables).filter(([, rows]) => rows.length > 0);
  const rowsOf = (table, rows) => {
    const fields = titlesOf(rows).flatMap((title) => layoutOf(table).fields.get(title) ?? []);
    const places = new Map(fields.map(({ name }, at) => [name, at]));
    return rows.map(
      (row, at) =>
        new ExtractRow(
          places,
          at + 2,
          fields.map((field) => spellerOf(field)(row[field.name] ?? '')),
          row.unread,
        ),
    );
  };
  return Object.fromEntries(filled.map(([table, rows]) => [table, rowsOf(table, rows)]));
}

/** Through the rules alone. */
export function convert(tables, settings) {
  const errors = [];
  const usual = {
    asOf: AS_OF,
    plants: [{ plant: '1000', targetPlant: 'DE01' }],
    values: [],
    statuses: [],
    materialTypes: [],
  };
  const conversion = new RecipeConversion(extractOf(tables), { ...usual, ...settings }, (error) => errors.push(error));
  const numberOf = groupNumbering(newGroupNumbers([], 'ERP1', conversion.groups()), 'ERP1');
  const loadOf = (only) =>
    Object.fromEntries(RECIPE_TABLES.map((table) => [table, [...conversion.loadRows(table, numberOf, only)]]));
  return {
    errors,
    warnings: conversion.warnings(),
    overrides: conversion.appliedOverrides(),
    exclusions: conversion.exclusions(),
    reconciliation: conversion.reconciliation(),
    load: loadOf(),
    trial: loadOf(conversion.trialRecipes()),
  };
}
