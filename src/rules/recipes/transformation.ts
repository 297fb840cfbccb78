import { layoutOf, RECIPE_TABLES, type RecipeTable } from './catalogue.ts';
import { type ExtractRow, isSet } from './extract.ts';
import { isOperation } from './phases.ts';
import type { Resource } from './resources.ts';
import { type ConversionSettings, type Mapper, mapperOf, resourceMapper } from './settings.ts';
import type { Recipe, RecipeRow } from './structure.ts';

/** A row of a load file, by field. Empty ones may be absent. */
export type LoadRow = Record<string, string | undefined>;

export interface Transformed {
  /** Its groups still have the source's numbers. */
  values: LoadRow;
  /** The fields whose value has no mapping. */
  unmapped: string[];
}

export interface Transformer {
  /** `recipes` are those of the row that are not left out. */
  transform(row: RecipeRow, recipes: readonly Recipe[]): Transformed;
  /** As it will be loaded. */
  unitOf(recipe: Recipe): string;
}

const MASTER_RECIPE = '2';
const PRODUCTION = '1';
const SUBCONTRACTING = '3';
export const OPEN_END: string = '9999-12-31';
export const VALID_TO: Partial<Record<RecipeTable, string>> = { PLKO: 'VALID_TO', PLPO: 'DATUB', PLAB: 'VALID_TO' };

export function transformerOf(
  settings: ConversionSettings,
  resourceOf: (operation: ExtractRow) => Resource,
): Transformer {
  const mapResource = resourceMapper(settings);
  const isIdMapped = settings.values.some(({ field }) => field === 'ARBID');
  const fieldsOf = (table: RecipeTable): { name: string; map: Mapper | undefined }[] =>
    layoutOf(table).loaded.map((field) => ({
      name: field.name,
      map: field.name === 'ARBPL' ? undefined : mapperOf(settings, table, field),
    }));
  const fields = new Map(RECIPE_TABLES.map((table) => [table, fieldsOf(table)]));
  const mapUnit = fields.get('PLKO')?.find(({ name }) => name === 'PLNME')?.map;

  function transform(each: RecipeRow, recipes: readonly Recipe[]): Transformed {
    const { table, row } = each;
    const values: LoadRow = {};
    const unmapped: string[] = [];
    for (const { name, map } of fields.get(table) ?? []) {
      const given = row.get(name);
      const value = map ? map(given) : given;
      if (value === undefined) unmapped.push(name);
      if (value !== '') values[name] = value ?? given;
    }
    values.PLNTY = MASTER_RECIPE;
    if (table === 'PLKO') values.VERWE = PRODUCTION;
    if (table !== 'MAPL') values[table === 'PLMK' ? 'GUELTIGAB' : 'DATUV'] ||= settings.asOf;
    // Releases before S/4HANA have no such column. An empty cell in one that has is an error.
    const validTo = VALID_TO[table];
    if (validTo && !row.places.has(validTo)) values[validTo] ||= OPEN_END;
    if (table === 'PLPO') {
      const { name, plant } = resourceOf(row);
      const resource = mapResource(name, plant);
      if (resource || values.ARBPL) values.ARBPL = resource;
      // The old number would name another resource in the new system, or none.
      if (name && values.ARBID && !isIdMapped) values.ARBID = '';
      completeOperation(values, recipes);
    }
    return { values, unmapped };
  }
  return { transform, unitOf: ({ header }) => mapUnit?.(header.get('PLNME')) ?? header.get('PLNME') };
}

function completeOperation(values: LoadRow, recipes: readonly Recipe[]): void {
  values.ZMERH ||= '0';
  values.ESOKZ = values.FRDLB ? SUBCONTRACTING : '';
  if (!isSet(values.ZLMAX) && recipes.some(hasSeveralOperations)) {
    values.ZLMAX = '1';
    values.ZEILM = 'S';
  }
  if (values.PVZKN) values.PVZNR ||= recipes[0]?.operations.get(values.PVZKN)?.row.get('VORNR');
  else if (values.PHFLG && recipes[0]) values.PVZKN = operationNumbered(recipes[0], values.PVZNR)?.row.get('PLNKN');
}

export function operationNumbered({ operations }: Recipe, number: string | undefined): RecipeRow | undefined {
  return number
    ? [...operations.values()].filter(isOperation).find(({ row }) => row.get('VORNR') === number)
    : undefined;
}

/** Phases and secondary resources are parts of an operation. */
function hasSeveralOperations({ operations }: Recipe): boolean {
  let count = 0;
  for (const each of operations.values()) if (isOperation(each) && ++count > 1) return true;
  return false;
}
