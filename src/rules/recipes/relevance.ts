import * as z from 'zod';
import { yearsBefore } from '../values.ts';
import type { ExtractTable } from './catalogue.ts';
import { EXCLUSIONS, type ExclusionCode } from './exclusions.ts';
import { type Extract, type ExtractRow, joined } from './extract.ts';
import { Materials } from './materials.ts';
import { activeIn, type ConversionSettings, plantMapper } from './settings.ts';
import { isDoubtful, type Recipe, type RecipeRow } from './structure.ts';

export const ORDER_DATES: readonly string[] = ['GSTRP', 'GLTRP', 'GSTRI', 'GLTRI'];

const NEEDED: Partial<Record<ExclusionCode, readonly ExtractTable[]>> = {
  '1039-3': ['MAPL', 'MARA', 'MAST', 'STPO'],
  '1039-4': ['MAPL', 'MARA', 'MAST', 'STPO'],
  '1039-5': ['AFKO'],
  '1039-6': ['MAPL', 'MAST', 'STKO'],
  MATERIAL_DELETED: ['MAPL', 'MARA', 'MARC'],
  MATERIAL_INACTIVE: ['MAPL', 'MARA', 'MARC'],
};

/** The rules that lack a table. The two on materials still use the one that is there. */
export function rulesNotApplied(extract: Extract): { rule: string; missingTables: string[] }[] {
  const hasUnnamed = extract.PLPO?.some((row) => row.get('ARBID') && !row.get('ARBPL'));
  return Object.entries({ ...NEEDED, ...(hasUnnamed && { RESOURCES: ['CRHD'] as const }) })
    .map(([rule, tables]) => ({ rule, missingTables: tables.filter((table) => !extract[table]) }))
    .filter(({ missingTables }) => missingTables.length > 0);
}

const JUDGED_BY: Partial<Record<ExtractTable, readonly string[]>> = {
  MARA: ['LVORM', 'MSTAE'],
  MARC: ['LVORM', 'MMSTA'],
};

/** As in MARA-LVORM. Without one of these, every material looks active. */
export function columnsNotGiven(extract: Extract): string[] {
  return (Object.keys(JUDGED_BY) as ExtractTable[]).flatMap((table) =>
    (JUDGED_BY[table] ?? [])
      .filter((field) => extract[table]?.[0]?.places.has(field) === false)
      .map((field) => `${table}-${field}`),
  );
}

export interface Relevance {
  /** A component goes with the materials whose bill it is from. */
  ofComponent(component: RecipeRow): ExclusionCode[];
  ofRecipe(recipe: Recipe): ExclusionCode[];
  ofAssignment(assignment: RecipeRow): ExclusionCode[];
  isUnknownMaterial(row: ExtractRow): boolean;
}

/** Every reason for leaving out a recipe, or one of its material assignments. */
export function relevanceIn(extract: Extract, settings: ConversionSettings): Relevance {
  const materials = new Materials(extract, settings);
  const [isActive, targetOf, used] = [
    activeIn(settings, 'recipe'),
    plantMapper(settings),
    usedRecipes(extract, settings.asOf),
  ];
  const isOutOfScope = (row: ExtractRow): boolean => targetOf(row.get('WERKS')) === undefined;
  const isUsed = ({ type, group, counter }: Recipe): boolean =>
    [type, ''].some((each) => used.has(joined(each, group, counter)));

  const ofAssignment = ({ row, dangling }: RecipeRow): ExclusionCode[] =>
    dangling || isDoubtful(row)
      ? []
      : applying({
          MATERIAL_DELETED: materials.isDeleted(row),
          MATERIAL_INACTIVE: materials.isInactive(row),
          PLANT_OUT_OF_SCOPE: isOutOfScope(row),
        });

  function ofComponent({ row, recipes: [recipe], dangling }: RecipeRow): ExclusionCode[] {
    const owners =
      dangling || isDoubtful(row) ? [] : (recipe?.assignments ?? []).filter((each) => materials.mayOwn(each.row, row));
    const reasons = owners.map(ofAssignment);
    return reasons.every((codes) => codes.length > 0) ? [...new Set(reasons.flat())] : [];
  }

  /** One material that is worth making keeps a recipe. */
  function ofItsMaterials(recipe: Recipe): ExclusionCode[] {
    const { assignments } = recipe;
    const left = assignments.filter((each) => ofAssignment(each).length === 0);
    const needless = (left.length > 0 ? left : assignments).map(({ row }) =>
      applying({
        '1039-3': materials.isUnusedSemiFinished(row),
        '1039-4': materials.servesOnlyInactiveGoods(row),
        '1039-6': materials.hasOnlyInactiveBills(row, recipe),
      }),
    );
    return [
      ...(needless.every((codes) => codes.length > 0) ? needless.flat() : []),
      ...(left.length === 0 ? assignments.flatMap(ofAssignment) : []),
    ];
  }

  function ofRecipe(recipe: Recipe): ExclusionCode[] {
    const { header, assignments } = recipe;
    if (isDoubtful(header)) return [];
    const codes = new Set([
      ...applying({
        '1039-1': Boolean(header.get('LOEKZ') || header.get('DELKZ')),
        '1039-2': !isActive(header.get('STATU')),
        '1039-5': extract.AFKO !== undefined && !isUsed(recipe),
        EXPIRED: hasExpired(header, settings.asOf),
        PLANT_OUT_OF_SCOPE: assignments.length === 0 && isOutOfScope(header),
        NO_MATERIAL: assignments.length === 0 && extract.MAPL !== undefined,
      }),
      ...ofItsMaterials(recipe),
    ]);
    return (Object.keys(EXCLUSIONS) as ExclusionCode[]).filter((code) => codes.has(code));
  }
  return { ofRecipe, ofAssignment, ofComponent, isUnknownMaterial: (row) => materials.isUnknown(row) };
}

/** An end that cannot be read, or lies before the start, is for the checks to name. */
function hasExpired(header: ExtractRow, asOf: string): boolean {
  const end = header.get('VALID_TO');
  return z.regexes.date.test(end) && end < asOf && header.get('DATUV') <= end && !header.unread;
}

function applying(rules: Partial<Record<ExclusionCode, boolean>>): ExclusionCode[] {
  return (Object.keys(rules) as ExclusionCode[]).filter((code) => rules[code]);
}

/** An order counts if any of its days, planned or actual, is from three years before `asOf` up to `asOf`, both included. */
function usedRecipes({ AFKO = [] }: Extract, asOf: string): Set<string> {
  const since = yearsBefore(asOf, 3);
  const recent = AFKO.filter((order) => {
    const dates = ORDER_DATES.map((field) => order.get(field)).filter(Boolean);
    return dates.some((date) => date >= since) && dates.some((date) => date <= asOf);
  });
  return new Set(recent.map((order) => order.key(['PLNTY', 'PLNNR', 'PLNAL'])));
}
