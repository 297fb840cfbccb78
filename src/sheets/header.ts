import { type Fault, Problem } from '../platform/http/problem.ts';
import type { Cell, HeaderScore } from './grid.ts';

/** A `moment` is a date that may have a time. */
export type ColumnKind = 'text' | 'decimal' | 'date' | 'moment';

export interface ExpectedColumn {
  name: string;
  required: boolean;
  kind?: ColumnKind;
  /** Another title for it, which wins where a file has both. */
  alias?: string | undefined;
  /** Further titles, such as SAP's descriptive ones. They count where no column has that title as its own. */
  labels?: readonly string[] | undefined;
  /** Whether it holds money, which may come with a currency's sign or code. */
  isAmount?: boolean | undefined;
  /** Whether its ids may be written as 17850.0, and are then read as 17850. */
  mayHaveDecimalPlace?: boolean | undefined;
  /** Whether the work can do without it. If it stands twice, the first then counts. */
  isDispensable?: boolean | undefined;
}

export interface FoundColumn extends ExpectedColumn {
  at: number;
  title: string;
  /** Where the same title stands again. */
  again: number[];
}

export function folded(title: Cell): string {
  return typeof title === 'string'
    ? title
        .normalize('NFKC')
        .toLowerCase()
        .replace(/[\s_\-.\u200b\ufeff]/g, '')
    : '';
}

/** Titles with every required column score highest and all alike, so that the first such row is the header. */
export function headerScore(expected: readonly ExpectedColumn[]): HeaderScore {
  const wanted = expected.map(({ name, alias = name, labels = [], required }) => ({
    required,
    spellings: [name, alias, ...labels].map(folded),
  }));
  return (titles) => {
    const given = new Set(titles.map(folded));
    const absent = wanted.filter(({ spellings }) => !spellings.some((each) => given.has(each)));
    const found = wanted.length - absent.length;
    return found > 0 && !absent.some(({ required }) => required) ? Number.POSITIVE_INFINITY : found;
  };
}

/** Matches titles to columns, whatever their order, case, spaces, underscores, dashes and dots. */
export function findColumns(titles: readonly Cell[], expected: readonly ExpectedColumn[]): FoundColumn[] {
  const places = (title: string): number[] => titles.flatMap((each, at) => (folded(each) === folded(title) ? at : []));
  const labelled = ({ labels = [] }: ExpectedColumn): number[] => labels.flatMap(places);
  // SAP labels KUNNR "Customer", which in another column of the same table may be our own name.
  const isOthersLabel = (at: number, column: ExpectedColumn): boolean =>
    labelled(column).length > 0 && expected.some((other) => other !== column && labelled(other).includes(at));
  const own = expected.map((column) => {
    const { name, alias = name } = column;
    return places(alias).length > 0 ? places(alias) : places(name).filter((at) => !isOthersLabel(at, column));
  });
  const errors: Fault[] = [];
  const found = expected.flatMap((column, index) => {
    const { name, alias = name, required } = column;
    const [at, ...again] = own[index]?.length
      ? own[index]
      : labelled(column).filter((each) => !own.flat().includes(each));
    if (at === undefined && required) errors.push({ path: name, message: `The column ${alias} is missing` });
    return at === undefined ? [] : [{ ...column, at, again, title: String(titles[at]) }];
  });
  if (errors.length === 0) return found;
  throw badHeader(titles, expected, errors);
}

export function badHeader(
  titles: readonly Cell[],
  expected: readonly ExpectedColumn[],
  errors: readonly Fault[],
): Problem {
  const needed = expected.filter(({ required }) => required).map(({ name, alias }) => alias ?? name);
  const detail = `A header row must name the columns, each once. It needs ${needed.join(', ')}.`;
  return new Problem(400, 'UNREADABLE_FILE', detail, { errors, members: { titles: titlesIn(titles) } });
}

export function titlesIn(header: readonly Cell[]): string[] {
  return header.flatMap((title) => (typeof title === 'string' && title ? title.slice(0, 255) : []));
}
