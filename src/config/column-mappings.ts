import * as z from 'zod';
import { Problem } from '../platform/http/problem.ts';
import { identifier, text } from '../rules/index.ts';
import { type ConfigReader, type ConfigTable, defineTable } from './definition.ts';

type ColumnMapping = { table: string; name: string; column: string; title: string };

export const columnMappings: ConfigTable<ColumnMapping> = defineTable({
  name: 'column-mappings',
  description:
    "The titles that a kind of file has for a table's columns, under a name that an import can give as mapping.",
  key: ['table', 'name', 'column'],
  row: z.strictObject({ table: identifier, name: identifier, column: identifier, title: text() }),
});

/** The file's own title for each column: the saved mapping's, and over those the ones that are given. */
export async function titlesFor(
  config: ConfigReader,
  table: ConfigTable,
  { columns, mapping }: { columns?: string | undefined; mapping?: string | undefined },
): Promise<Map<string, string>> {
  const saved = mapping ? await config.rows(columnMappings, table.name, mapping) : [];
  if (mapping && saved.length === 0)
    throw new Problem(
      422,
      'MAPPING_NOT_FOUND',
      `column-mappings has no mapping ${mapping} for ${table.name}. Check its name, or save it with saveMapping.`,
    );
  // A title may have a comma.
  const given = (columns?.split(/,(?=\s*\w+=)/) ?? []).map(
    (pair) => /^\s*(\w+)=(.*)$/s.exec(pair)?.slice(1) ?? [pair, ''],
  );
  const titles = new Map(
    [...saved.map(({ column, title }) => [column, title]), ...given].map(([column = '', title = '']) => [
      column,
      title.trim(),
    ]),
  );
  const names = Object.keys(table.row.shape);
  const errors = [...titles]
    .filter(([column, title]) => !names.includes(column) || !title)
    .map(([column]) => ({
      path: 'columns',
      message: `Expected COLUMN=TITLE with one of ${names.join(', ')}, not "${column.slice(0, 60)}"`,
    }));
  if (errors.length === 0) return titles;
  throw new Problem(400, 'INVALID_REQUEST', 'The mapping is not as expected. Correct what "errors" lists.', { errors });
}
