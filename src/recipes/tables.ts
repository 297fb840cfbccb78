import { type ConfigTable, defineTable } from '../config/definition.ts';
import {
  type ActiveStatus,
  activeStatusSchema,
  type MaterialType,
  materialTypeSchema,
  type PlantMapping,
  plantMappingSchema,
  type RecipeOverride,
  type RecipeSource,
  recipeOverrideSchema,
  recipeSourceSchema,
  type ValueMapping,
  valueMappingSchema,
} from '../rules/index.ts';

export const plantMappings: ConfigTable<PlantMapping> = defineTable({
  name: 'plant-mappings',
  description: "What a source's plant is called in S/4HANA. The recipes of a plant with no row are out of scope.",
  key: ['source', 'plant'],
  row: plantMappingSchema,
});

export const valueMappings: ConfigTable<ValueMapping> = defineTable({
  name: 'value-mappings',
  description: "What a value in a source's recipes becomes. Once a field has a row, each of its values needs one.",
  key: ['source', 'table', 'field', 'from'],
  row: valueMappingSchema,
});

export const activeStatuses: ConfigTable<ActiveStatus> = defineTable({
  name: 'active-statuses',
  description: "The statuses of a source's recipes, materials and bills of material that count as active.",
  key: ['source', 'kind', 'status'],
  row: activeStatusSchema,
});

export const materialTypes: ConfigTable<MaterialType> = defineTable({
  name: 'material-types',
  description: "A source's types of finished and semi-finished goods, beyond FERT and HALB.",
  key: ['source', 'type'],
  row: materialTypeSchema,
});

export const recipeOverrides: ConfigTable<RecipeOverride> = defineTable({
  name: 'recipe-overrides',
  description: "The business's decision to convert a recipe that is up for review, or to leave one behind.",
  key: ['source', 'type', 'group', 'counter'],
  row: recipeOverrideSchema,
});

export const recipeSources: ConfigTable<RecipeSource> = defineTable({
  name: 'recipe-sources',
  description: "A source's options: whether its routings are given phases, and which activities are for setting up.",
  key: ['source'],
  row: recipeSourceSchema,
});
