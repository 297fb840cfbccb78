import { decimal, PLAIN_NUMBER, plain } from '../decimal.ts';
import { documentNumber } from '../deliveries/notice.ts';
import { type ExtractTable, isNumberField, type RecipeField, wordsIn } from './catalogue.ts';

export interface UnreadCell {
  /** Empty for a fault of the whole row. */
  column: string;
  message: string;
}

/** A row of an SAP table. An extract has hundreds of thousands, so its values are an array. */
export class ExtractRow {
  constructor(
    /** Where each field of the table is in `values`. */
    readonly places: ReadonlyMap<string, number>,
    /** As the spreadsheet shows it. */
    readonly number: number,
    /** Each in its one spelling: see `spellerOf`. */
    private readonly values: readonly string[],
    readonly unread?: readonly UnreadCell[],
  ) {}

  /** Empty where the table lacks the field. */
  get(field: string): string {
    const at = this.places.get(field);
    return at === undefined ? '' : (this.values[at] ?? '');
  }

  key(fields: readonly string[]): string {
    return joined(...fields.map((field) => this.get(field)));
  }
}

/** A row with other values in some fields. It keeps the row's number, and copies nothing. */
export class ChangedRow extends ExtractRow {
  constructor(
    readonly original: ExtractRow,
    private readonly changes: Readonly<Partial<Record<string, string>>>,
    places: ExtractRow['places'] = original.places,
  ) {
    super(places, original.number, [], original.unread);
  }

  override get(field: string): string {
    return this.changes[field] ?? this.original.get(field);
  }
}

/** A table without rows is left out. */
export type Extract = Partial<Record<ExtractTable, readonly ExtractRow[]>>;

/** No file that can be read holds a NUL. */
export function joined(...parts: readonly string[]): string {
  return parts.join('\0');
}

const PADDED = wordsIn('MATNR IDNRK PLNNR PLNRN PLNAL ALNRN VORNR PVZNR ZUONR STLNR STLAL STLKN LIFNR SAKTO INFNR');
const FLAGS = wordsIn(
  'LOEKZ DELKZ LVORM LKENZ PHFLG UEMUS UEKAN SPMUS FRDLB DDEHN RGEKZ DAUKZ VORNC NCVOR PARKZ QPMK_REF',
);

/** Its values are X and blank. */
export function isFlag({ name }: RecipeField): boolean {
  return FLAGS.includes(name) || name.endsWith('NI');
}

/** Gives a field's values one spelling, whichever way they were exported: numbers padded as SAP stores them, flags as X. */
export function spellerOf(field: RecipeField): (value: string) => string {
  const { name, type, length } = field;
  const padded = (value: string): string => (/^\d+$/.test(value) ? documentNumber(value).padStart(length, '0') : value);
  if (type === 'NUMC') return (value) => (/^0+$/.test(value) ? '' : padded(value));
  if (PADDED.includes(name)) return padded;
  if (isFlag(field))
    return (value) => (/^(x|true|yes|y|1)$/i.test(value) ? 'X' : value.replace(/^(false|no|n|0)$/i, ''));
  if (type === 'UNIT' || type === 'CUKY') return (value) => value.toUpperCase();
  if (!isNumberField(field)) return (value) => value;
  // SAP prints a float with 17 digits, of which the last two are noise.
  const digits = type === 'FLTP' ? 15 : 100;
  return (value) => (PLAIN_NUMBER.test(value) ? plain(decimal(value).prec(digits, 1)) : value);
}

/** SAP exports a number that was never entered as zero. */
export function isSet(value: string | undefined): boolean {
  return value !== undefined && value !== '' && value !== '0';
}
