import * as z from 'zod';
import { documentNumber } from '../deliveries/notice.ts';
import { flag, identifier, optionalText, text } from '../values.ts';
import { layoutOf, RECIPE_TABLES, type RecipeField, type RecipeTable, STRUCTURAL_FIELDS } from './catalogue.ts';
import { spellerOf } from './extract.ts';

const ANY = '*';
const BLANK = '(blank)';

export const plantMappingSchema = z.strictObject({ source: identifier, plant: identifier, targetPlant: identifier });

export const valueMappingSchema = z
  .strictObject({
    source: identifier,
    table: z.enum([...RECIPE_TABLES, ANY]),
    field: identifier.toUpperCase(),
    from: identifier,
    to: optionalText(),
  })
  .refine(
    ({ table, field }) =>
      !STRUCTURAL_FIELDS.includes(field) &&
      (table === ANY ? RECIPE_TABLES : [table]).some((each) =>
        layoutOf(each).loaded.some(({ name }) => name === field),
      ),
    { path: ['field'], error: "Expected a field of that table's load file, and not one that links its rows" },
  );

export const activeStatusSchema = z.strictObject({
  source: identifier,
  kind: z.enum(['recipe', 'material', 'bom']),
  status: identifier,
});

export const materialTypeSchema = z.strictObject({
  source: identifier,
  type: identifier,
  kind: z.enum(['finished', 'semi-finished', 'other']),
});

export const recipeOverrideSchema = z.strictObject({
  source: identifier,
  type: identifier.toUpperCase(),
  group: identifier,
  counter: identifier,
  decision: z.enum(['include', 'exclude']),
  reason: text(),
});

export const recipeSourceSchema = z.strictObject({
  source: identifier,
  addPhases: flag.default(false).describe('Give each operation of a routing its phase.'),
  controlRecipeDestination: optionalText(2).describe('PHSEQ of those phases.'),
  setUpActivities: optionalText().describe("The source's activity types for setting up, with commas between."),
});

export type RecipeOverride = z.output<typeof recipeOverrideSchema>;
export type RecipeSource = z.output<typeof recipeSourceSchema>;
export type PlantMapping = z.output<typeof plantMappingSchema>;
export type ValueMapping = z.output<typeof valueMappingSchema>;
export type ActiveStatus = z.output<typeof activeStatusSchema>;
export type MaterialType = z.output<typeof materialTypeSchema>;

/** The configuration of one source, and the day that the conversion is made for. */
export interface ConversionSettings {
  asOf: string;
  plants: readonly Omit<PlantMapping, 'source'>[];
  values: readonly Omit<ValueMapping, 'source'>[];
  statuses: readonly Omit<ActiveStatus, 'source'>[];
  materialTypes: readonly Omit<MaterialType, 'source'>[];
  overrides?: readonly Omit<RecipeOverride, 'source'>[];
  options?: Partial<Omit<RecipeSource, 'source'>> | undefined;
}

/** SAP's own: released for orders and released in general; active. A material with no status is always active. */
const USUAL_STATUSES: Record<ActiveStatus['kind'], string[]> = { recipe: ['2', '4'], bom: ['1'], material: [] };
const USUAL_TYPES: Partial<Record<string, MaterialType['kind']>> = { FERT: 'finished', HALB: 'semi-finished' };

/** Codes match with or without leading zeros, which spreadsheets drop. A blank status is for validation to judge. */
export function activeIn({ statuses }: ConversionSettings, kind: ActiveStatus['kind']): (status: string) => boolean {
  const listed = statuses.filter((each) => each.kind === kind).map(({ status }) => documentNumber(status));
  const active = listed.length > 0 ? listed : USUAL_STATUSES[kind];
  return (status) => status === '' || active.includes(documentNumber(status));
}

export function kindOfType({ materialTypes }: ConversionSettings, type: string): MaterialType['kind'] | undefined {
  return materialTypes.find((each) => each.type === type)?.kind ?? USUAL_TYPES[type];
}

/** Undefined for a value that needs a mapping and has none. */
export type Mapper = (value: string) => string | undefined;

export function plantMapper({ plants }: ConversionSettings): Mapper {
  const targets = new Map(plants.map(({ plant, targetPlant }) => [documentNumber(plant), targetPlant]));
  return (plant) => plant && targets.get(documentNumber(plant));
}

/** A resource keeps its name unless a row changes it. A row from `1000/MIXER` is for that plant alone, and wins. */
export function resourceMapper({ values }: ConversionSettings): (name: string, plant: string) => string {
  const keyOf = (from: string): string => from.toUpperCase().replace(/^0+(?=\d+\/)/, '');
  const targets = new Map(
    values.filter(({ field }) => field === 'ARBPL').map(({ from, to }) => [keyOf(from), to ?? '']),
  );
  return (name, plant) => {
    const target = [`${plant}/${name}`, name || BLANK, name && ANY]
      .map((from) => targets.get(keyOf(from)))
      .find((to) => to !== undefined);
    return target === undefined || target === ANY ? name : target;
  };
}

/** Once a field has a mapping, each of its values needs one. Undefined for a field that is not mapped. */
export function mapperOf(settings: ConversionSettings, table: RecipeTable, field: RecipeField): Mapper | undefined {
  const rows = [ANY, table].flatMap((name) =>
    settings.values.filter((row) => row.table === name && row.field === field.name),
  );
  if (rows.length > 0) {
    const spell = spellerOf(field);
    const targets = new Map(
      rows.map(({ from, to }) => [from === BLANK ? from : documentNumber(spell(from)), spell(to ?? '')]),
    );
    return (value) => {
      const target = value ? (targets.get(documentNumber(value)) ?? targets.get(ANY)) : (targets.get(BLANK) ?? '');
      // A row that only fills blanks asks for no other.
      return target === ANY || (target === undefined && targets.size === 1 && targets.has(BLANK)) ? value : target;
    };
  }
  const plantOf = plantMapper(settings);
  if (/^WERKS/.test(field.name)) return plantOf;
  // Inspection master data often belongs to a reference plant, which makes nothing and so is in no mapping.
  if (/^(QMTB_WERKS|QPMK_ZAEHL|AUSWMGWRK\d)$/.test(field.name)) return (plant) => plantOf(plant) ?? plant;
  return undefined;
}
