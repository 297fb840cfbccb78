import type { Fault } from '../platform/problem.ts';
import { unreadable } from './unreadable.ts';

export interface ExpectedColumn {
  name: string;
  required: boolean;
  alias?: string | undefined;
}

export interface Header {
  /** For each cell of a row, the column that it belongs to, if any. */
  columns: (string | undefined)[];
  ignoredColumns: string[];
  absentColumns: string[];
}

function folded(title: string): string {
  return title.toLowerCase().replace(/[\s_-]/g, '');
}

/** Matches titles to columns, whatever their order, case, spaces, underscores and dashes. */
export function readHeader(titles: readonly string[], expected: readonly ExpectedColumn[]): Header {
  const names = new Map(
    expected.flatMap(({ name, alias = name }) => [name, alias].map((title) => [folded(title), name])),
  );
  const columns = titles.map((title) => names.get(folded(title)));
  const errors = expected.flatMap(({ name, required }): Fault[] => {
    const times = columns.filter((column) => column === name).length;
    if (times > 1) return [{ path: name, message: `The column ${name} stands ${times} times. Keep one` }];
    return times === 0 && required ? [{ path: name, message: `The column ${name} is missing` }] : [];
  });
  if (errors.length > 0) {
    const header = expected.map(({ name }) => name).join(',');
    throw unreadable(`The first row must name the columns, separated by commas: ${header}`, errors);
  }
  const absentColumns = expected.map(({ name }) => name).filter((name) => !columns.includes(name));
  return { columns, absentColumns, ignoredColumns: titles.filter((title, index) => title && !columns[index]) };
}
