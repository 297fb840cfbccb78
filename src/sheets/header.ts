import type { Fault } from '../platform/http/problem.ts';
import type { Cell, HeaderScore } from './grid.ts';
import { unreadable } from './unreadable.ts';

/** A `moment` is a date that may have a time. */
export type ColumnKind = 'text' | 'decimal' | 'date' | 'moment';

export interface ExpectedColumn {
  name: string;
  required: boolean;
  kind?: ColumnKind;
  /** Another title for it, which wins where a file has both. */
  alias?: string | undefined;
}

export interface FoundColumn extends ExpectedColumn {
  at: number;
  title: string;
}

export function folded(title: Cell): string {
  return typeof title === 'string'
    ? title
        .normalize('NFKC')
        .toLowerCase()
        .replace(/[\s_\-\u200b\ufeff]/g, '')
    : '';
}

/** Titles with every required column score highest and all alike, so that the first such row is the header. */
export function headerScore(expected: readonly ExpectedColumn[]): HeaderScore {
  const wanted = expected.map(({ name, alias = name, required }) => ({
    required,
    spellings: [folded(name), folded(alias)],
  }));
  return (titles) => {
    const given = new Set(titles.map(folded));
    const absent = wanted.filter(({ spellings }) => !spellings.some((each) => given.has(each)));
    const found = wanted.length - absent.length;
    return found > 0 && !absent.some(({ required }) => required) ? Number.POSITIVE_INFINITY : found;
  };
}

/** Matches titles to columns, whatever their order, case, spaces, underscores and dashes. */
export function findColumns(titles: readonly Cell[], expected: readonly ExpectedColumn[]): FoundColumn[] {
  const places = (title: string): number[] => titles.flatMap((each, at) => (folded(each) === folded(title) ? at : []));
  const errors: Fault[] = [];
  const found = expected.flatMap((column) => {
    const { name, alias = name, required } = column;
    const [at, ...again] = places(alias).length > 0 ? places(alias) : places(name);
    if (again.length > 0)
      errors.push({ path: name, message: `The column ${alias} stands ${again.length + 1} times. Keep one` });
    if (at === undefined && required) errors.push({ path: name, message: `The column ${alias} is missing` });
    return at === undefined ? [] : [{ ...column, at, title: String(titles[at]) }];
  });
  if (errors.length === 0) return found;
  throw unreadable(
    `A header row must name the columns, each once. It needs ${expected
      .filter(({ required }) => required)
      .map(({ name, alias }) => alias ?? name)
      .join(', ')}.`,
    errors,
  );
}
