import { TARGET_FIELDS } from './target-fields.ts';

/** Parents stand before their children. */
export const RECIPE_TABLES = ['PLKO', 'MAPL', 'PLAS', 'PLPO', 'PLMZ', 'PLAB', 'PLMK'] as const;
export const CONTEXT_TABLES = ['MARA', 'MARC', 'AFKO', 'MKAL', 'MAST', 'STKO', 'STPO', 'CRHD'] as const;
export type RecipeTable = (typeof RECIPE_TABLES)[number];
export type ExtractTable = RecipeTable | (typeof CONTEXT_TABLES)[number];

export interface RecipeField {
  name: string;
  /** SAP's: CHAR, NUMC, DATS, QUAN and so on. Empty where the field list has none. */
  type: string;
  length: number;
  /** A `link` joins rows: an extract must have the column. A `source` field is read and not loaded. */
  requirement: 'link' | 'required' | 'conditional' | 'system' | 'source';
}

interface Layout {
  /** What a load file needs beyond the target fields, and what is only read. Marked likewise. */
  added?: string;
  /** Likewise, but after them, so that no earlier column moves. */
  last?: string;
  source?: string;
  links: string;
  /** What may not stand twice. */
  key?: string;
}

const GROUP = 'PLNTY:CHAR1 PLNNR:CHAR8';
const VERSION = 'ZAEHL:NUMC8 DATUV:DATS8 LOEKZ:CHAR1';
const MATERIAL = 'MATNR:CHAR18 WERKS:CHAR4';
const BOM = 'STLTY:CHAR1 STLNR:CHAR8';

const LAYOUTS: Record<ExtractTable, Layout> = {
  PLKO: { links: 'PLNNR PLNAL', key: 'PLNNR PLNAL', source: 'ZAEHL:NUMC8 DELKZ:CHAR1' },
  MAPL: {
    links: 'PLNNR PLNAL MATNR WERKS',
    key: 'PLNNR PLNAL MATNR WERKS',
    added: 'PLNTY:CHAR1',
    source: `ZKRIZ:NUMC7 ${VERSION}`,
  },
  PLAS: {
    links: 'PLNNR PLNAL PLNKN',
    key: 'PLNNR PLNAL PLNFL PLNKN',
    added: `${GROUP} PLNAL:CHAR2 PLNFL:NUMC6 PLNKN:NUMC8 DATUV:DATS8`,
    source: 'ZAEHL:NUMC8 LOEKZ:CHAR1',
  },
  PLPO: {
    links: 'PLNNR PLNKN',
    key: 'PLNNR PLNAL PLNKN',
    added: `${GROUP} PLNAL:CHAR2 PLNKN:NUMC8 PVZKN:NUMC8 SUMNR:NUMC8 ZEILM:UNIT3`,
    last: 'ARBPL:CHAR8 PHSEQ:CHAR2',
    source: 'ZAEHL:NUMC8 LOEKZ:CHAR1',
  },
  PLMZ: { links: 'PLNNR PLNAL PLNKN', key: 'PLNNR PLNAL ZUONR' },
  PLAB: { links: 'PLNNR PLNAL PLNKN PLNRN ALNRN KNNRN', key: 'PLNNR PLNAL PLNKN PLNRN ALNRN KNNRN AOBAR MIMAX' },
  PLMK: { links: 'PLNNR PLNKN', key: 'PLNNR PLNKN KZEINSTELL MERKNR', source: 'TOLERWEIOB:FLTP16 TOLERWEIUN:FLTP16' },
  MARA: { links: 'MATNR MTART', source: 'MATNR:CHAR18 MTART:CHAR4 MSTAE:CHAR2 LVORM:CHAR1' },
  MARC: { links: 'MATNR WERKS', source: `${MATERIAL} MMSTA:CHAR2 LVORM:CHAR1` },
  AFKO: { links: 'PLNNR PLNAL', source: `${GROUP} PLNAL:CHAR2 GSTRP:DATS8 GLTRP:DATS8 GSTRI:DATS8 GLTRI:DATS8` },
  MKAL: { links: 'MATNR WERKS PLNNR STLAL', source: `${MATERIAL} ${GROUP} PLNAL:CHAR2 STLAN:CHAR1 STLAL:CHAR2` },
  MAST: { links: 'MATNR WERKS STLNR', source: `${MATERIAL} STLAN:CHAR1 STLNR:CHAR8 STLAL:CHAR2` },
  STKO: {
    links: 'STLNR STLST',
    source: `${BOM} STLAL:CHAR2 DATUV:DATS8 VALID_TO:DATS8 STLST:NUMC2 LOEKZ:CHAR1 LKENZ:CHAR1`,
  },
  STPO: { links: 'STLNR IDNRK', source: `${BOM} STLKN:NUMC8 DATUV:DATS8 VALID_TO:DATS8 IDNRK:CHAR18 LKENZ:CHAR1` },
  CRHD: { links: 'OBJID ARBPL', source: 'OBJTY:CHAR2 OBJID:NUMC8 ARBPL:CHAR8 WERKS:CHAR4' },
};

export interface TableLayout {
  /** All that is read. */
  fields: ReadonlyMap<string, RecipeField>;
  /** The columns of its load file. */
  loaded: RecipeField[];
  unused: string[];
  key: string[];
}

export function wordsIn(text = ''): string[] {
  return text.match(/\S+/g) ?? [];
}

const MARKS: Record<string, RecipeField['requirement']> = { '!': 'required', '?': 'conditional' };
const layouts = new Map<ExtractTable, TableLayout>();

export function layoutOf(table: ExtractTable): TableLayout {
  const known = layouts.get(table);
  if (known) return known;
  const { added = '', last = '', source, links, key } = LAYOUTS[table];
  const parse = (text: string | undefined, unmarked: RecipeField['requirement']): RecipeField[] =>
    wordsIn(text).map((word) => {
      const [, name = '', type = '', length = 255, mark = ''] = /^(\w+)(?::([A-Z]+)(\d+))?([!?]?)$/.exec(word) ?? [];
      return {
        name,
        type,
        length: Number(length),
        requirement: wordsIn(links).includes(name) ? 'link' : (MARKS[mark] ?? unmarked),
      };
    });
  const loaded = parse(`${added} ${TARGET_FIELDS[table]?.used ?? ''} ${last}`, 'system');
  const fields = new Map([...loaded, ...parse(source, 'source')].map((field) => [field.name, field]));
  const layout = { fields, loaded, unused: wordsIn(TARGET_FIELDS[table]?.unused), key: wordsIn(key) };
  layouts.set(table, layout);
  return layout;
}

export function isNumberField({ type }: RecipeField): boolean {
  return ['QUAN', 'DEC', 'CURR', 'FLTP', 'INT'].includes(type);
}

/** Blank is one of its values, so it is never missing. */
export function isIndicator({ type, length, name }: RecipeField): boolean {
  return type === 'CHAR' && length === 1 && !['PLNTY', 'STLTY'].includes(name);
}

/** The fields that hold the rows of a recipe together. They cannot be mapped. */
export const STRUCTURAL_FIELDS: readonly string[] = wordsIn('PLNTY PLNNR PLNAL PLNKN PLNRN ALNRN KNNRN PVZKN SUMNR');
