/** Why a recipe, or one of its rows, is left out. */
export const EXCLUSIONS = {
  '1039-1': 'It is flagged for deletion.',
  '1039-2': 'Its status is not an active one.',
  '1039-3':
    "It makes a semi-finished good that is in no finished good's active bill of material. Review it: it may be subcontracted.",
  '1039-4': 'It makes a semi-finished good whose finished goods are all inactive.',
  '1039-5': 'No process order has used it in the last three years.',
  '1039-6': 'Its bill of material is inactive.',
  EXPIRED: 'Its validity ended before the day of the conversion.',
  OVERRIDDEN: 'The business has decided to leave it out.',
  MATERIAL_DELETED: 'The material is flagged for deletion.',
  MATERIAL_INACTIVE: "The material's status is not an active one.",
  PLANT_OUT_OF_SCOPE: 'The plant has no row in plant-mappings.',
  NO_MATERIAL: 'No material is assigned to it.',
  ROW_DELETED: 'The row has been deleted from the recipe.',
  OTHER_VERSION: 'Another version of the row is in force on the day of the conversion.',
  OPERATION_EXCLUDED: 'An operation that it points at is left out.',
} as const;

export type ExclusionCode = keyof typeof EXCLUSIONS;

/** These ask for a review, and an override can lift them. */
export const TO_REVIEW: readonly ExclusionCode[] = ['1039-3', '1039-4'];
