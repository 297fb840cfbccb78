import { groupBy } from '../grouping.ts';
import { isNumberField, layoutOf, type RecipeField, type RecipeTable, wordsIn } from './catalogue.ts';
import type { ExtractRow } from './extract.ts';

export interface LoadDifference {
  table: RecipeTable;
  kind: 'missing' | 'extra' | 'different';
  /** As in `PLNNR=50000001 PLNAL=01`. */
  key: string;
  /** In the extract from S/4HANA. */
  row: number | null;
  field: string | null;
  expected: string | null;
  found: string | null;
}

export interface TableVerification extends Record<'expected' | 'found' | 'missing' | 'extra' | 'different', number> {
  /** Fields that were loaded with values, and that the extract has no column for. */
  notCompared: string[];
}

/** S/4HANA writes these itself. */
const STAMPS = wordsIn('ZAEHL ANDAT ANNAM AEDAT AENAM ERSTELLER ERSTELLDAT AENDERER AENDERDAT');

/** Compares a table after the load with its load file. The counts are of rows. */
export function verifyTable(
  table: RecipeTable,
  loaded: readonly ExtractRow[],
  found: readonly ExtractRow[],
  onDifference: (difference: LoadDifference) => void,
): TableVerification {
  const isExported = (name: string): boolean => found[0]?.places.has(name) ?? true;
  const isFilled = (name: string): boolean => loaded.length === 0 || loaded.some((row) => row.get(name));
  const { key: whole, loaded: all } = layoutOf(table);
  const key = whole.filter((name) => isExported(name) && isFilled(name));
  const fields = all.filter(({ name }) => !STAMPS.includes(name) && !key.includes(name));
  const compared = fields.filter(({ name }) => isExported(name));
  const counts = { missing: 0, extra: 0, different: 0 };
  const tell = (kind: LoadDifference['kind'], row: ExtractRow, more?: Partial<LoadDifference>): void => {
    const named = key.map((name) => `${name}=${row.get(name)}`).join(' ');
    onDifference({
      table,
      kind,
      key: named,
      row: kind === 'missing' ? null : row.number,
      field: null,
      expected: null,
      found: null,
      ...more,
    });
  };

  const unmatched = groupBy(found, (row) => row.key(key));
  for (const expected of loaded) {
    const actual = unmatched.get(expected.key(key))?.shift();
    if (!actual) {
      counts.missing += 1;
      tell('missing', expected);
      continue;
    }
    // S/4HANA gives a resource a number of its own, so one that was loaded by name is compared by name.
    const differing = compared
      .filter(({ name }) => name !== 'ARBID' || !expected.get('ARBPL'))
      .filter((field) => differs(field, expected.get(field.name), actual.get(field.name)));
    for (const { name } of differing)
      tell('different', actual, { field: name, expected: expected.get(name), found: actual.get(name) });
    // Some tables are loaded without their deletion flag.
    const deletions = ['LOEKZ', 'DELKZ'].filter(
      (flag) => actual.get(flag) && !differing.some(({ name }) => name === flag),
    );
    for (const field of deletions) tell('different', actual, { field, expected: '', found: actual.get(field) });
    if (deletions.length + differing.length > 0) counts.different += 1;
  }
  for (const row of [...unmatched.values()].flat()) {
    counts.extra += 1;
    tell('extra', row);
  }
  const notCompared = fields
    .map(({ name }) => name)
    .filter((name) => loaded.length > 0 && !isExported(name) && isFilled(name));
  return { expected: loaded.length, found: found.length, ...counts, notCompared };
}

/** An empty number comes back as zero, and S/4HANA may fill a system field that was loaded empty. */
function differs(field: RecipeField, expected: string, found: string): boolean {
  if (expected === found || (field.requirement === 'system' && expected === '' && field.name !== 'PHFLG')) return false;
  return !isNumberField(field) || (expected || '0') !== (found || '0');
}
