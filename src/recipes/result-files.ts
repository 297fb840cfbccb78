import { hash } from 'node:crypto';
import { zipSync } from 'fflate';
import {
  type GroupNumber,
  groupNumbering,
  layoutOf,
  RECIPE_TABLES,
  type RecipeConversion,
  type RecipeTable,
} from '../rules/index.ts';
import { CHECK_MARK } from '../sheets/cells.ts';
import { type Column, columnsNamed, type Tab, writeCsv } from '../sheets/write.ts';
import { columnsOfTable } from './read-extract.ts';
import type { ConversionRecord, Exclusion, LoadError, LoadWarning, Remarks } from './records.ts';

export function loadColumns(table: RecipeTable): Column[] {
  return columnsOfTable(table).slice(0, layoutOf(table).loaded.length);
}

export function loadFileName(table: RecipeTable, isTrial: boolean): string {
  return `${isTrial ? 'trial' : 'load'}/${table}.csv`;
}

export function exclusionsTab(exclusions: readonly Exclusion[]): Tab {
  const rows = exclusions.map((each) => ({ ...each, codes: each.codes.join(' ') }));
  return { name: 'exclusions', columns: columnsNamed('table #row type group counter codes explanation'), rows };
}

export function errorsTab(rows: readonly (LoadError | LoadWarning)[], name = 'errors'): Tab {
  return { name, columns: columnsNamed('table #row type group counter field rule value message'), rows };
}

export function overridesTab(overrides: Remarks['overrides']): Tab {
  const rows = overrides.map((each) => ({ ...each, codes: each.codes.join(' ') }));
  return { name: 'overrides', columns: columnsNamed('type group counter decision reason effect codes'), rows };
}

export function zipHeldBack(conversion: RecipeConversion): Uint8Array {
  const rowsOf = conversion.rowsToCorrect((value) => `${CHECK_MARK} ${value}`);
  const files = RECIPE_TABLES.map((table) => [
    `${table}.csv`,
    writeCsv({ columns: columnsOfTable(table), rows: rowsOf(table) }),
  ]);
  return zipSync(Object.fromEntries(files), { level: 1 });
}

/** Sums a hash of each row, so their order does not matter. A start that is only the conversion's own day does not count. */
function checksums(asOf: string): {
  of(table: RecipeTable): Parameters<RecipeConversion['loadRows']>[3];
  list(): Remarks['ready'];
} {
  const sums = new Map<Omit<Remarks['ready'][number], 'checksums'>, number[]>();
  return {
    of: (table) => (values, recipes) => {
      const own = Number.parseInt(hash('md5', JSON.stringify(values).replaceAll(`"${asOf}"`, '')).slice(0, 9), 16);
      const at = RECIPE_TABLES.indexOf(table);
      for (const recipe of recipes) {
        const known = sums.get(recipe) ?? RECIPE_TABLES.map(() => 0);
        known[at] = (known[at] ?? 0) + own;
        sums.set(recipe, known);
      }
    },
    list: () => [...sums].map(([{ type, group, counter }, own]) => ({ type, group, counter, checksums: own })),
  };
}

interface Found extends Omit<Remarks, 'ready'> {
  exclusions: readonly Exclusion[];
  errors: readonly LoadError[];
  register: readonly GroupNumber[];
}

/** All that a conversion hands over, as CSV files in one zip, and the recipes that are in its load files. */
export function zipResults(
  conversion: RecipeConversion,
  { source, asOf, reconciliation, rulesNotApplied, notes }: ConversionRecord,
  found: Found,
): { zip: Uint8Array; ready: Remarks['ready'] } {
  const numberOf = groupNumbering(found.register, source);
  const [trial, sums] = [conversion.trialRecipes(), checksums(asOf)];
  const loads = RECIPE_TABLES.flatMap((table) =>
    [undefined, trial].map((only) => [
      loadFileName(table, only !== undefined),
      writeCsv({
        columns: loadColumns(table),
        rows: conversion.loadRows(table, numberOf, only, only ? undefined : sums.of(table)),
      }),
    ]),
  );
  const unapplied = rulesNotApplied.map(
    ({ rule, missingTables }) => `${rule} could not be applied in full, without ${missingTables.join(', ')}.`,
  );
  const reports: Tab[] = [
    exclusionsTab(found.exclusions),
    errorsTab(found.errors),
    errorsTab(found.warnings, 'warnings'),
    overridesTab(found.overrides),
    {
      name: 'reconciliation',
      columns: columnsNamed('table #read #excluded #heldBack #ready #generated'),
      rows: RECIPE_TABLES.map((table) => ({ table, generated: 0, ...reconciliation[table] })),
    },
    {
      name: 'groups',
      columns: columnsNamed('source type group target'),
      rows: found.register.filter((each) => each.source === source).map((each) => ({ ...each })),
    },
    { name: 'notes', columns: columnsNamed('note'), rows: [...unapplied, ...notes].map((note) => ({ note })) },
  ];
  const files = [...loads, ...reports.map((tab) => [`${tab.name}.csv`, writeCsv(tab)])];
  return { zip: zipSync(Object.fromEntries(files), { level: 1 }), ready: sums.list() };
}
