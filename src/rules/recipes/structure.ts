import { groupBy } from '../grouping.ts';
import { layoutOf, RECIPE_TABLES, type RecipeTable } from './catalogue.ts';
import type { ExclusionCode } from './exclusions.ts';
import { type Extract, type ExtractRow, joined } from './extract.ts';
import { otherVersions } from './versions.ts';

export interface Recipe {
  type: string;
  group: string;
  counter: string;
  header: ExtractRow;
  /** By node. Null for one that it has had, and that was deleted. */
  operations: Map<string, RecipeRow | null>;
  assignments: RecipeRow[];
}

/** A row of a recipe table, in its place. */
export interface RecipeRow {
  table: RecipeTable;
  row: ExtractRow;
  /** The task list type of its group. */
  type: string;
  /** An operation, and its characteristics, can belong to several counters of a group. */
  recipes: readonly Recipe[];
  /** Why it goes even if its recipe stays. */
  dropped: ExclusionCode | undefined;
  /** The field that points at nothing. A row that has no recipe for certain counts as one of each in its group. */
  dangling: string | undefined;
  /** The recipe at the other end of a relationship. */
  related: Recipe | undefined;
  /** It is no row of the extract, but was made for a phase. */
  isGenerated?: true;
}

export interface Structure {
  recipes: Recipe[];
  rows: Record<RecipeTable, RecipeRow[]>;
}

const DECIDING_FIELDS = ['', 'LOEKZ', 'DELKZ', 'STATU', 'WERKS', 'MATNR', 'PLNAL'];

/** Nothing is left out on the word of a cell that could not be read. */
export function isDoubtful({ unread }: ExtractRow): boolean {
  return unread?.some(({ column }) => DECIDING_FIELDS.includes(column)) ?? false;
}

/** Finds the recipes, and the place of every row among them. */
export function structureOf(extract: Extract, asOf: string): Structure {
  const headers = groupBy(extract.PLKO ?? [], (row) => row.get('PLNNR'));
  const typeOf = (row: ExtractRow): string => {
    if (row.get('PLNTY')) return row.get('PLNTY');
    const [only = '', ...others] = new Set(headers.get(row.get('PLNNR'))?.map((header) => header.get('PLNTY')));
    return others.length === 0 ? only : '';
  };
  const rowsOf = (table: RecipeTable): RecipeRow[] => {
    const given = extract[table] ?? [];
    const superseded = otherVersions(given, ['PLNTY', 'ZKRIZ', ...layoutOf(table).key], asOf);
    return given.map((row) => {
      const isDeleted = table !== 'PLKO' && row.get('LOEKZ') !== '' && !isDoubtful(row);
      const dropped = superseded.has(row) ? 'OTHER_VERSION' : isDeleted ? 'ROW_DELETED' : undefined;
      return { table, row, type: typeOf(row), recipes: NONE, dropped, dangling: undefined, related: undefined };
    });
  };
  const rows = Object.fromEntries(RECIPE_TABLES.map((table) => [table, rowsOf(table)])) as Structure['rows'];
  const groups = new Groups(rows.PLKO);

  for (const table of ['PLKO', 'MAPL', 'PLAS', 'PLMZ', 'PLAB'] as const)
    for (const each of rows[table]) groups.place(each);
  for (const each of rows.MAPL) for (const recipe of each.dropped ? NONE : each.recipes) recipe.assignments.push(each);
  const nodes = groupBy(
    rows.PLPO.filter(({ dropped }) => dropped !== 'OTHER_VERSION'),
    nodeOf,
  );
  placeOperations(rows, nodes, groups);
  for (const each of rows.PLMZ) attach(each, each.recipes[0], 'PLNKN');
  for (const each of rows.PLAB) {
    each.related = groups.find(each, 'PLNRN', 'ALNRN')?.[0];
    attach(each, each.recipes[0], 'PLNKN');
    attach(each, each.related, 'KNNRN');
  }
  for (const each of rows.PLMK) {
    const operations = nodes.get(nodeOf(each));
    each.recipes = [...new Set(operations?.flatMap(({ recipes }) => recipes) ?? groups.allOf(each))];
    if (operations?.every(({ dropped }) => dropped)) each.dropped ??= 'OPERATION_EXCLUDED';
    else if (!operations || each.recipes.length === 0) each.dangling = 'PLNKN';
  }
  return { recipes: groups.recipes, rows };
}

const NONE: readonly Recipe[] = [];

function nodeOf({ type, row }: RecipeRow): string {
  return joined(type, row.get('PLNNR'), row.get('PLNKN'));
}

class Groups {
  readonly recipes: Recipe[] = [];
  /** Each as a list of one, which its rows share. */
  private readonly byKey = new Map<string, readonly Recipe[]>();
  private readonly byGroup: Map<string, Recipe[]>;

  constructor(headers: readonly RecipeRow[]) {
    for (const each of headers) {
      if (each.dropped || this.find(each)) continue;
      const { type, row: header } = each;
      const recipe = {
        type,
        group: header.get('PLNNR'),
        counter: header.get('PLNAL'),
        header,
        operations: new Map(),
        assignments: [],
      };
      this.recipes.push(recipe);
      this.byKey.set(joined(type, recipe.group, recipe.counter), [recipe]);
    }
    this.byGroup = groupBy(this.recipes, ({ type, group }) => joined(type, group));
  }

  find({ type, row }: RecipeRow, group = 'PLNNR', counter = 'PLNAL'): readonly Recipe[] | undefined {
    return this.byKey.get(joined(type, row.get(group), row.get(counter)));
  }

  allOf({ type, row }: RecipeRow): readonly Recipe[] {
    return this.byGroup.get(joined(type, row.get('PLNNR'))) ?? NONE;
  }

  place(each: RecipeRow): void {
    each.recipes = this.find(each) ?? NONE;
    if (each.recipes !== NONE) return;
    each.dangling = this.allOf(each) === NONE ? 'PLNNR' : 'PLNAL';
    if (each.row.get('PLNAL') === '' || isDoubtful(each.row)) each.recipes = this.allOf(each);
  }
}

/** PLAS says which counters have an operation. Without that table it names its counter itself, or its group has only one. */
function placeOperations({ PLAS, PLPO }: Structure['rows'], nodes: Map<string, RecipeRow[]>, groups: Groups): void {
  const join = (operation: RecipeRow, recipes: readonly Recipe[], isGone: boolean): void => {
    const [recipe] = recipes;
    const node = operation.row.get('PLNKN');
    if (!recipe || (isGone && recipe.operations.has(node))) return;
    recipe.operations.set(node, isGone ? null : operation);
    if (!isGone && !operation.recipes.includes(recipe))
      operation.recipes = operation.recipes === NONE ? recipes : [...operation.recipes, recipe];
  };
  const selections = new Map<RecipeRow, RecipeRow>();
  for (const selection of PLAS.filter(({ dropped }) => dropped !== 'OTHER_VERSION')) {
    const counters = ['', selection.row.get('PLNAL')];
    const operations = nodes.get(nodeOf(selection))?.filter(({ row }) => counters.includes(row.get('PLNAL'))) ?? [];
    if (operations.length === 0) selection.dangling ??= 'PLNKN';
    else if (operations.every(({ dropped }) => dropped)) selection.dropped ??= 'OPERATION_EXCLUDED';
    for (const operation of operations) {
      join(operation, selection.recipes, Boolean(selection.dropped ?? operation.dropped));
      if (!selection.dropped || !selections.has(operation)) selections.set(operation, selection);
    }
  }
  for (const operation of PLPO.filter(({ recipes }) => recipes === NONE)) {
    const [selection, all] = [selections.get(operation), groups.allOf(operation)];
    const own = operation.row.get('PLNAL') ? groups.find(operation) : all.length === 1 ? all : undefined;
    if (PLAS.length === 0 && own && operation.dropped !== 'OTHER_VERSION')
      join(operation, own, Boolean(operation.dropped));
    if (selection?.dropped) operation.dropped ??= 'ROW_DELETED';
    if (operation.recipes !== NONE) continue;
    operation.recipes = selection?.recipes ?? own ?? all;
    operation.dangling = all === NONE ? 'PLNNR' : 'PLNKN';
  }
}

function attach(each: RecipeRow, recipe: Recipe | undefined, field: string): void {
  if (each.dangling === 'PLNAL') return;
  const operation = recipe?.operations.get(each.row.get(field));
  if (operation === null) each.dropped ??= 'OPERATION_EXCLUDED';
  else if (!operation) each.dangling ??= field;
}
