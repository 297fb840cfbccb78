import type { Capability } from '../capability.ts';
import { recipeFlow } from './flow.ts';
import type { RecipeServices } from './services.ts';
import {
  activeStatuses,
  materialTypes,
  plantMappings,
  recipeOverrides,
  recipeSources,
  valueMappings,
} from './tables.ts';
import { recipesUpkeep } from './upkeep.ts';
import { verificationJob } from './verification.ts';

export const recipes: Capability<RecipeServices> = {
  title: 'Recipes',
  purpose: "How a source's master recipes are converted.",
  tables: [plantMappings, valueMappings, activeStatuses, materialTypes, recipeOverrides, recipeSources],
  upkeep: recipesUpkeep,
  flows: [recipeFlow, verificationJob.flow],
};
