import { layoutOf } from './catalogue.ts';
import { type ExtractRow, joined } from './extract.ts';
import { type Breach, checkFields } from './field-checks.ts';
import { isOperation, isPhase, MOVED_TO_PHASE } from './phases.ts';
import type { Resource } from './resources.ts';
import type { Recipe, RecipeRow } from './structure.ts';
import { type LoadRow, operationNumbered, type Transformer } from './transformation.ts';

/** Inspection plans, maintenance task lists and standard networks share these tables. */
const OTHER_TASK_LISTS = ['Q', 'A', 'E', 'T', '0'];
const NO_RECIPE: Breach = {
  field: 'PLNTY',
  rule: 'TYPE',
  message: 'Expected a recipe or a routing. Leave it out of the extract.',
};

const NO_RESOURCE: Breach = {
  field: 'ARBID',
  rule: 'NO_PARENT',
  message: 'CRHD has no such resource. Export it too, or name it in ARBPL.',
};

/** Checks the rows of one table, in turn: it remembers their keys. */
export function rowChecker(
  { transform, unitOf }: Transformer,
  { resourceOf, setUpActivities }: { resourceOf(operation: ExtractRow): Resource; setUpActivities: readonly string[] },
): (each: RecipeRow, recipes: readonly Recipe[]) => Breach[] {
  const firstWith = new Map<string, number>();

  function twice(each: RecipeRow, values: LoadRow, recipes: readonly Recipe[]): Breach[] {
    const { table, row, type } = each;
    const { key } = layoutOf(table);
    const keys = [{ field: key.join('+'), key: joined(type, ...key.map((field) => values[field] ?? '')) }];
    // Two operations of one recipe cannot have one number either.
    if (table === 'PLPO' && values.VORNR && !values.SUMNR && !each.dangling)
      for (const { group, counter } of recipes)
        keys.push({ field: 'VORNR', key: joined('VORNR', type, group, counter, values.VORNR) });
    const taken = keys.find((own) => firstWith.has(own.key));
    for (const own of keys) if (!firstWith.has(own.key)) firstWith.set(own.key, row.number);
    return taken
      ? [
          {
            field: taken.field,
            rule: 'DUPLICATE_KEY',
            message: `Row ${firstWith.get(taken.key)} has the same. Keep one.`,
          },
        ]
      : [];
  }

  return (each, recipes) => {
    const { table, row } = each;
    const unread = (row.unread ?? []).map(
      ({ column, message }): Breach => ({
        field: column,
        rule: column ? 'TYPE' : 'UNREADABLE_ROW',
        message: `${message}.`,
      }),
    );
    if (unread.some(({ field }) => !field)) return unread;
    const { values, unmapped } = transform(each, recipes);
    const breaches = [
      ...unread,
      ...(table === 'PLKO' && OTHER_TASK_LISTS.includes(each.type) ? [NO_RECIPE] : []),
      ...unmapped.map(mappingMissing),
      ...checkFields(table, { values, source: row, recipeUnits: recipes.map(unitOf), setUpActivities }),
      ...(table === 'PLPO' && resourceOf(row).isUnknown ? [NO_RESOURCE] : []),
      ...withoutParent(each, recipes),
      ...(table === 'PLPO' ? withoutOperation(each, recipes) : []),
      ...twice(each, values, recipes),
    ];
    // One error for each field: the others follow from it.
    return breaches
      .filter(({ field }, at) => breaches.findIndex((other) => other.field === field) === at)
      .filter((breach) => !each.isGenerated || isOwnFault(breach));
  };
}

function mappingMissing(field: string): Breach {
  const table = field.startsWith('WERKS') ? 'plant-mappings' : 'value-mappings';
  return { field, rule: 'MAPPING_MISSING', message: `It has no row in ${table}. Add one.` };
}

function withoutParent({ table, row, dangling }: RecipeRow, recipes: readonly Recipe[]): Breach[] {
  const lacksOperation = (field: string): boolean =>
    row.get(field) !== '' && recipes.some(({ operations }) => !operations.get(row.get(field)));
  const field = dangling ?? (table === 'PLPO' ? ['PVZKN', 'SUMNR'].find(lacksOperation) : undefined);
  if (!field) return [];
  const message = ['PLNNR', 'PLNAL'].includes(field)
    ? 'PLKO has no such recipe.'
    : table === 'PLPO' && dangling
      ? 'No row of PLAS puts this operation in a recipe of PLKO.'
      : 'The recipe has no such operation.';
  return [{ field, rule: 'NO_PARENT', message }];
}

/** What a generated row has copied is reported on the row that it came from. */
function isOwnFault({ field, rule }: Breach): boolean {
  return rule === 'DUPLICATE_KEY' || [...MOVED_TO_PHASE, 'VORNR', 'RFGRP', 'RFSCH'].includes(field);
}

function withoutOperation(each: RecipeRow, recipes: readonly Recipe[]): Breach[] {
  if (!isPhase(each) || each.dangling) return [];
  const [node, number] = [each.row.get('PVZKN'), each.row.get('PVZNR')];
  const isNamedIn = (recipe: Recipe): boolean => {
    const operation = node ? recipe.operations.get(node) : operationNumbered(recipe, number);
    return isOperation(operation) && (!number || operation.row.get('VORNR') === number);
  };
  if (recipes.every(isNamedIn)) return [];
  const message = 'A phase must name one operation of its own recipe, in PVZKN or PVZNR.';
  return [{ field: number && !node ? 'PVZNR' : 'PVZKN', rule: 'NO_PARENT', message }];
}
