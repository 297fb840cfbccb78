import * as z from 'zod';
import { compositeKey, groupBy } from '../grouping.ts';
import { identifier, optionalIdentifier, optionalText, text, unsignedDecimal } from '../values.ts';

export const LONGEST_BATCH_ID: number = 10;
const LONGEST_UNIT = 3;
/** It travels as a JSON number, which keeps no more. */
const MOST_DIGITS = 15;

export const batchFieldSchema = z.enum([
  'ID',
  'material_ID',
  'plant_ID',
  'sourceModifiedAt',
  'quantity',
  'unitOfMeasure_ID',
  'status_ID',
  'sourceModifiedBy',
  'sourceIdentifier',
]);

export const batchProfileSchema = z
  .strictObject({ profile: identifier, field: batchFieldSchema, column: optionalText(), default: optionalText() })
  .refine((row) => row.column ?? row.default, { path: ['column'], error: 'Give a column, a default, or both' });

export const unitSchema = z.strictObject({ target: z.enum(['brh', 's4']), from: identifier, to: text(LONGEST_UNIT) });

const keyPart = identifier.regex(
  /^[^\p{Cc}\p{Cs}]*$/u,
  'Expected no line break, control character or half of a character',
);
const MOMENT = 'Required: a date and time such as 2027-03-01T14:30:00Z';
/** Described as any value: generators cannot compile the recursive schema of JSON. */
const anyJson = z.unknown().pipe(z.json());

/** A row of the source, after its profile's defaults. */
export const sourceBatchSchema = z.strictObject({
  ID: keyPart,
  material_ID: keyPart,
  plant_ID: keyPart,
  sourceModifiedAt: z
    .union([z.iso.datetime({ local: true, offset: true }), z.iso.date()], MOMENT)
    .refine(
      (moment) => !/\.\d{3}0*[1-9]/.test(moment),
      'Expected whole milliseconds, since it is part of the key and must not be rounded',
    ),
  quantity: unsignedDecimal
    .refine(
      (quantity) => quantity.replace(/^0\.0*|\./g, '').length <= MOST_DIGITS,
      `Expected at most ${MOST_DIGITS} digits`,
    )
    .nullable()
    .default(null),
  unitOfMeasure_ID: optionalIdentifier,
  status_ID: identifier,
  sourceModifiedBy: optionalText(),
  sourceIdentifier: text(),
  releaseCountries: anyJson.optional(),
  clinicalTrial: anyJson.optional(),
  clinicalTrialStudies: anyJson.optional(),
});

/** What Batch Release Hub gets. */
export const batchSchema = z
  .looseObject({
    ID: z.string(),
    material_ID: z.string(),
    plant_ID: z.string(),
    sourceModifiedAt: z.string(),
    quantity: z.number().nullable(),
    unitOfMeasure_ID: z.string().nullable(),
  })
  .meta({ id: 'Batch' });

export type BatchField = z.output<typeof batchFieldSchema>;
export type BatchProfileRow = z.output<typeof batchProfileSchema>;
export type Unit = z.output<typeof unitSchema>;
export type Batch = z.output<typeof batchSchema>;

export interface BatchFault {
  column: string;
  message: string;
}

export interface BatchContext {
  /** Upper-case names to Batch Release Hub's. */
  units: ReadonlyMap<string, string>;
  /** The millisecond of a date and time that has no zone. */
  instantOf(wallTime: string): number;
  /** The short id that stands for a long one, if long ids are to get one. */
  aliasOf(longId: string): string | undefined;
}

export function batchOf(source: z.output<typeof sourceBatchSchema>, context: BatchContext): Batch | BatchFault[] {
  const { ID: givenId, sourceModifiedAt: moment, quantity, unitOfMeasure_ID: givenUnit } = source;
  const ID = givenId.length > LONGEST_BATCH_ID ? context.aliasOf(givenId) : givenId;
  const unit = givenUnit && (context.units.get(givenUnit.toUpperCase()) ?? givenUnit);
  const faults: BatchFault[] = [];
  if (ID === undefined) {
    faults.push({
      column: 'ID',
      message: `It has over ${LONGEST_BATCH_ID} characters. Shorten it, or upload with longIds=alias`,
    });
  }
  if (unit && unit.length > LONGEST_UNIT) {
    faults.push({
      column: 'unitOfMeasure_ID',
      message: `It has over ${LONGEST_UNIT} characters. Correct it, or add a row for it to the table units, with the target brh`,
    });
  }
  if (ID === undefined || faults.length > 0) return faults;
  const instant = /T.*(Z|[+-]\d\d:\d\d)$/.test(moment) ? Date.parse(moment) : context.instantOf(moment);
  const sourceModifiedAt = new Date(instant).toISOString();
  return {
    ...source,
    ID,
    sourceModifiedAt,
    quantity: quantity === null ? null : Number(quantity),
    unitOfMeasure_ID: unit,
  };
}

/** One sentence for each material whose rows have different units, which often means a shifted column or a slip. */
export function mixedUnitsIn(batches: Iterable<Batch>): string[] {
  return [...groupBy(batches, ({ material_ID }) => material_ID)].flatMap(([material, own]) => {
    const units = [...new Set(own.flatMap(({ unitOfMeasure_ID }) => unitOfMeasure_ID ?? []))];
    return units.length > 1
      ? `The material ${material} has the units ${units.slice(0, 10).join(', ')}. Check that this is meant.`
      : [];
  });
}

export type BatchKey = Pick<Batch, 'ID' | 'material_ID' | 'plant_ID' | 'sourceModifiedAt'>;

export function batchKeyOf({ ID, material_ID, plant_ID, sourceModifiedAt }: BatchKey): string {
  return compositeKey(ID, material_ID, plant_ID, sourceModifiedAt);
}

/** The plain fields in which a stored record is not the batch. A field that it does not show cannot be compared. */
export function differingFields(batch: Batch, stored: Record<string, unknown>): string[] {
  const values = new Map(Object.entries(stored).map(([name, value]) => [name.toLowerCase(), value]));
  return (['quantity', 'unitOfMeasure_ID', 'status_ID', 'sourceModifiedBy', 'sourceIdentifier'] as const).flatMap(
    (field) => {
      const given = values.get(field.toLowerCase());
      const value = field === 'quantity' && typeof given === 'string' ? Number(given) : given;
      return value === undefined || value === batch[field] ? [] : `${field} is ${JSON.stringify(value)} there`;
    },
  );
}
