import { groupBy } from '../grouping.ts';
import { RECIPE_TABLES, type RecipeTable } from './catalogue.ts';
import { asGiven } from './corrections.ts';
import { inCycles } from './cycles.ts';
import { EXCLUSIONS, type ExclusionCode } from './exclusions.ts';
import type { Extract } from './extract.ts';
import type { Breach } from './field-checks.ts';
import type { RecipeGroup } from './groups.ts';
import { type AppliedOverride, Overrides } from './overrides.ts';
import { addPhases } from './phases.ts';
import { type Relevance, relevanceIn } from './relevance.ts';
import { resourcesIn } from './resources.ts';
import { rowChecker } from './row-checks.ts';
import type { ConversionSettings } from './settings.ts';
import { type Recipe, type RecipeRow, type Structure, structureOf } from './structure.ts';
import { type LoadRow, type Transformer, transformerOf } from './transformation.ts';
import { type Doubt, doubtsAbout } from './warnings.ts';

interface RowPlace {
  table: RecipeTable;
  row: number;
  type: string;
  group: string;
  counter: string;
}

export type RecipeExclusion = RowPlace & { codes: ExclusionCode[]; explanation: string };
export type RecipeError = RowPlace & Breach & { value: string };
export type RecipeWarning = RowPlace & Doubt & { value: string };
type Outcome = 'excluded' | 'heldBack' | 'ready';
/** The outcomes add up to `read`. A load file has the `ready` rows and, where phases are added, the `generated` ones. */
export type Tally = Record<'read' | Outcome, number> & { generated?: number };

const TRIAL_RECIPES = 3;

/** Decides what becomes of every row of an extract: it is excluded, held back or ready. */
export class RecipeConversion {
  private readonly structure: Structure;
  private readonly relevance: Relevance;
  private readonly transformer: Transformer;
  private readonly overrides: Overrides;
  private readonly resourceOf: ReturnType<typeof resourcesIn>;
  private readonly setUpActivities: readonly string[];
  private readonly addsPhases: boolean;
  private readonly reasons = new Map<Recipe, ExclusionCode[]>();
  private readonly heldBack = new Set<Recipe>();

  /** Errors are handed over as they are found, since a faulty extract can have millions. */
  constructor(extract: Extract, settings: ConversionSettings, onError: (error: RecipeError) => void) {
    const { addPhases: addsPhases = false, controlRecipeDestination, setUpActivities } = settings.options ?? {};
    this.structure = structureOf(extract, settings.asOf);
    if (addsPhases) addPhases(this.structure, controlRecipeDestination ?? '');
    this.addsPhases = addsPhases;
    this.setUpActivities = setUpActivities?.toUpperCase().match(/[^,\s]+/g) ?? [];
    this.relevance = relevanceIn(extract, settings);
    this.overrides = new Overrides(settings);
    this.resourceOf = resourcesIn(extract.CRHD);
    this.transformer = transformerOf(settings, this.resourceOf);
    for (const recipe of this.structure.recipes) {
      const codes = this.overrides.apply(recipe, this.relevance.ofRecipe(recipe));
      if (codes.length > 0) this.reasons.set(recipe, codes);
    }
    this.check(onError);
  }

  private check(onError: (error: RecipeError) => void): void {
    const report = (each: RecipeRow, breach: Breach): void => {
      for (const recipe of this.staying(each)) this.heldBack.add(recipe);
      onError({ ...placeOf(each), ...breach, value: each.row.get(breach.field) });
    };
    for (const table of RECIPE_TABLES) {
      const check = rowChecker(this.transformer, {
        resourceOf: this.resourceOf,
        setUpActivities: this.setUpActivities,
      });
      for (const each of this.kept(table)) for (const breach of check(each, this.staying(each))) report(each, breach);
    }
    for (const each of inCycles(this.kept('PLAB')))
      report(each, {
        field: 'KNNRN',
        rule: 'CYCLE',
        message: 'This relationship is part of a circle. Remove or reverse one of them.',
      });
    // A relationship cannot load without the recipe at its other end. The set grows while it is walked.
    const pointingAt = groupBy(this.kept('PLAB'), ({ related }) => String(related?.header.number));
    for (const { header } of this.heldBack) {
      for (const each of pointingAt.get(String(header.number)) ?? []) {
        if (this.outcomeOf(each) === 'ready')
          report(each, {
            field: 'PLNRN',
            rule: 'RELATED_RECIPE_HELD_BACK',
            message: 'That recipe is held back. Correct its errors.',
          });
      }
    }
  }

  reconciliation(): Record<RecipeTable, Tally> {
    const tallyOf = (rows: readonly RecipeRow[]): Tally => {
      const given = rows.filter(({ isGenerated }) => !isGenerated);
      const tally: Tally = { read: given.length, excluded: 0, heldBack: 0, ready: 0 };
      for (const each of given) tally[this.outcomeOf(each)] += 1;
      if (this.addsPhases)
        tally.generated = rows.filter((each) => each.isGenerated && this.outcomeOf(each) === 'ready').length;
      return tally;
    };
    return Object.fromEntries(RECIPE_TABLES.map((table) => [table, tallyOf(this.structure.rows[table])])) as Record<
      RecipeTable,
      Tally
    >;
  }

  /** Each recipe that is left out, and each row that is left out of a recipe that stays. */
  exclusions(): RecipeExclusion[] {
    return RECIPE_TABLES.flatMap((table) => this.structure.rows[table]).flatMap((each) => {
      const ofRecipe = each.table === 'PLKO' && !each.dropped && each.recipes[0] && this.reasons.get(each.recipes[0]);
      const codes = ofRecipe || (each.table !== 'PLKO' && this.goesWithRecipe(each) ? [] : this.ownReasons(each));
      const override = ofRecipe && each.recipes[0] && this.overrides.of(each.recipes[0]);
      const decided = override ? [`recipe-overrides says ${override.decision}: ${override.reason}`] : [];
      const explanation = [...codes.map((code) => EXCLUSIONS[code]), ...decided].join(' ');
      return codes.length === 0 ? [] : { ...placeOf(each), codes, explanation };
    });
  }

  appliedOverrides(): AppliedOverride[] {
    return this.overrides.list();
  }

  warnings(): RecipeWarning[] {
    return this.kept('PLKO')
      .flatMap((header) =>
        header.recipes.flatMap((recipe) => doubtsAbout(recipe, header, this.setUpActivities.length > 0)),
      )
      .map(([each, doubt]) => ({ ...placeOf(each), ...doubt, value: each.row.get(doubt.field) }));
  }

  /** The rows to correct, as they were given: those of held-back recipes, and of the recipes that they point at. */
  rowsToCorrect(mark: (unread: string) => string): (table: RecipeTable) => Iterable<LoadRow> {
    const wanted = new Set(this.heldBack);
    const leaving = groupBy(this.kept('PLAB'), ({ recipes }) => String(recipes[0]?.header.number));
    for (const { header } of wanted)
      for (const { related } of leaving.get(String(header.number)) ?? []) if (related) wanted.add(related);
    return (table) =>
      this.kept(table)
        .filter(
          ({ recipes, isGenerated }) =>
            !isGenerated && (recipes.length === 0 || recipes.some((each) => wanted.has(each))),
        )
        .map((each) => asGiven(each, table === 'PLPO' ? this.resourceOf(each.row).name : '', mark));
  }

  /** Held-back ones too, so that a group's number is known before its errors are corrected. */
  groups(): RecipeGroup[] {
    return this.structure.recipes
      .filter((recipe) => !this.reasons.has(recipe))
      .map(({ type, group }) => ({ type, group }));
  }

  /** How many assignments that stay name a material that MARA lacks. */
  unknownMaterials(): number {
    return this.kept('MAPL').filter(({ row }) => this.relevance.isUnknownMaterial(row)).length;
  }

  readyWithoutOperations(): number {
    return this.structure.recipes.filter((each) => this.isReady(each) && ![...each.operations.values()].some(Boolean))
      .length;
  }

  /** Ready recipes that fill the most tables, and point at no other. */
  trialRecipes(): Set<Recipe> {
    const tables = new Map<Recipe, Set<RecipeTable>>();
    for (const table of RECIPE_TABLES)
      for (const each of this.kept(table))
        for (const recipe of each.recipes)
          if (this.isReady(recipe)) tables.set(recipe, (tables.get(recipe) ?? new Set()).add(table));
    for (const {
      recipes: [recipe],
      related,
    } of this.kept('PLAB'))
      if (recipe && related !== recipe) tables.delete(recipe);
    const ranked = [...tables].sort(([, one], [, other]) => other.size - one.size);
    return new Set(ranked.slice(0, TRIAL_RECIPES).map(([recipe]) => recipe));
  }

  /** A table's load file; with `only`, that of those recipes. `onRow` is told whose each row is. */
  *loadRows(
    table: RecipeTable,
    numberOf: (group: RecipeGroup) => string,
    only?: ReadonlySet<Recipe>,
    onRow?: (values: LoadRow, recipes: readonly Recipe[]) => void,
  ): Iterable<LoadRow> {
    for (const each of this.structure.rows[table]) {
      if ((only && !each.recipes.some((recipe) => only.has(recipe))) || this.outcomeOf(each) !== 'ready') continue;
      const { values } = this.transformer.transform(each, this.staying(each));
      for (const field of ['PLNNR', 'PLNRN']) {
        const group = values[field];
        if (group) values[field] = numberOf({ type: each.type, group });
      }
      onRow?.(
        values,
        each.recipes.filter((recipe) => this.isReady(recipe)),
      );
      yield values;
    }
  }

  private outcomeOf(each: RecipeRow): Outcome {
    if (this.goesWithRecipe(each) || this.ownReasons(each).length > 0) return 'excluded';
    return each.recipes.some((recipe) => this.isReady(recipe)) ? 'ready' : 'heldBack';
  }

  private goesWithRecipe({ recipes }: RecipeRow): boolean {
    return recipes.length > 0 && recipes.every((recipe) => this.reasons.has(recipe));
  }

  private ownReasons(each: RecipeRow): ExclusionCode[] {
    if (each.dropped) return [each.dropped];
    if (each.related && this.reasons.has(each.related)) return ['OPERATION_EXCLUDED'];
    if (each.table === 'PLMZ') return this.relevance.ofComponent(each);
    return each.table === 'MAPL' ? this.relevance.ofAssignment(each) : [];
  }

  private isReady(recipe: Recipe): boolean {
    return !this.reasons.has(recipe) && !this.heldBack.has(recipe);
  }

  private staying({ recipes }: RecipeRow): Recipe[] {
    return recipes.filter((recipe) => !this.reasons.has(recipe));
  }

  private kept(table: RecipeTable): RecipeRow[] {
    return this.structure.rows[table].filter((each) => this.outcomeOf(each) !== 'excluded');
  }
}

function placeOf({ table, row, type, recipes }: RecipeRow): RowPlace {
  const counter = row.get('PLNAL') || recipes.map((recipe) => recipe.counter).join(' ');
  return { table, row: row.number, type, group: row.get('PLNNR'), counter };
}
