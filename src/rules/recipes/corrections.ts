import { layoutOf } from './catalogue.ts';
import { ChangedRow, type ExtractRow } from './extract.ts';
import type { RecipeRow } from './structure.ts';
import { type LoadRow, OPEN_END, VALID_TO } from './transformation.ts';

/** A row as its source gave it, with each value that could not be read passed through `mark`. */
export function asGiven(
  { table, row: changed, type }: RecipeRow,
  resource: string,
  mark: (value: string) => string,
): LoadRow {
  let row: ExtractRow = changed;
  while (row instanceof ChangedRow) row = row.original;
  const { fields } = layoutOf(table);
  const values: LoadRow = {};
  for (const name of row.places.keys()) {
    const value = row.get(name);
    // In a row whose cells are shifted, any value may be in the wrong column.
    const isUnread = row.unread?.some(({ column }) =>
      column ? column === name : fields.get(name)?.requirement !== 'link',
    );
    if (value) values[name] = isUnread ? mark(value) : value;
  }
  // The template has every column, and an empty cell there is not what an absent column was.
  const validTo = VALID_TO[table];
  if (validTo && !row.places.has(validTo)) values[validTo] = OPEN_END;
  return { ...values, PLNTY: values.PLNTY ?? type, ...(resource && { ARBPL: resource }) };
}
