import { lacksPhases } from './phases.ts';
import type { Recipe, RecipeRow } from './structure.ts';

export const WARNING_RULES = ['NO_PHASE', 'SET_UP_GROUP'] as const;

/** What only the business can judge. It holds nothing back. */
export interface Doubt {
  field: string;
  rule: (typeof WARNING_RULES)[number];
  message: string;
}

const NO_PHASE: Doubt = {
  field: 'PLNNR',
  rule: 'NO_PHASE',
  message: 'The recipe has no phase. Set addPhases for this source in recipe-sources, or add its phases.',
};

/** At most one of each kind for a recipe. `header` is its row of PLKO. */
export function doubtsAbout(recipe: Recipe, header: RecipeRow, knowsSetUp: boolean): [RecipeRow, Doubt][] {
  const doubts: [RecipeRow, Doubt][] = lacksPhases(recipe) ? [[header, NO_PHASE]] : [];
  const lackingIn = ({ row }: RecipeRow): string | undefined => ['RFGRP', 'RFSCH'].find((field) => !row.get(field));
  // In SAP's own standard value key, the first activity is that of setting up.
  const setUp = knowsSetUp
    ? undefined
    : [...recipe.operations.values()].find((each) => each?.row.get('LAR01') && lackingIn(each));
  const message = 'It is needed if LAR01 is a set-up activity. Name those in recipe-sources to have this checked.';
  return setUp ? [...doubts, [setUp, { field: lackingIn(setUp) ?? '', rule: 'SET_UP_GROUP', message }]] : doubts;
}
