import { documentNumber } from '../deliveries/notice.ts';
import { type ExclusionCode, TO_REVIEW } from './exclusions.ts';
import { joined } from './extract.ts';
import type { ConversionSettings, RecipeOverride } from './settings.ts';
import type { Recipe } from './structure.ts';

type Override = Omit<RecipeOverride, 'source'>;

export const OVERRIDE_EFFECTS = ['included', 'excluded', 'stillExcluded', 'notNeeded', 'notFound'] as const;
export type AppliedOverride = Override & { effect: (typeof OVERRIDE_EFFECTS)[number]; codes: ExclusionCode[] };

function keyOf({ type, group, counter }: Pick<Recipe, 'type' | 'group' | 'counter'>): string {
  return joined(type, documentNumber(group), documentNumber(counter));
}

/** The business's answers, and what each of them did. */
export class Overrides {
  private readonly byRecipe: Map<string, AppliedOverride>;

  constructor({ overrides = [] }: ConversionSettings) {
    this.byRecipe = new Map(
      overrides.map(({ type, group, counter, decision, reason }) => {
        const own: AppliedOverride = { type, group, counter, decision, reason, effect: 'notFound', codes: [] };
        return [keyOf(own), own];
      }),
    );
  }

  /** An extract without task list types is taken to hold recipes. */
  of(recipe: Recipe): AppliedOverride | undefined {
    return this.byRecipe.size > 0 ? this.byRecipe.get(keyOf({ ...recipe, type: recipe.type || '2' })) : undefined;
  }

  /** `include` answers a review. It does not bring back what is deleted, expired or out of scope. */
  apply(recipe: Recipe, codes: ExclusionCode[]): ExclusionCode[] {
    const own = this.of(recipe);
    if (!own) return codes;
    const left =
      own.decision === 'exclude'
        ? [...codes, 'OVERRIDDEN' as const]
        : codes.filter((code) => !TO_REVIEW.includes(code));
    const ofIncluding = left.length > 0 ? 'stillExcluded' : codes.length > 0 ? 'included' : 'notNeeded';
    Object.assign(own, { codes, effect: own.decision === 'exclude' ? 'excluded' : ofIncluding });
    return left;
  }

  list(): AppliedOverride[] {
    return [...this.byRecipe.values()];
  }
}
