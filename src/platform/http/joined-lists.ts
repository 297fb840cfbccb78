import { compareText } from '../../rules/index.ts';
import { keyOf } from '../storage/keys.ts';
import type { Positioned } from './paging.ts';

/** A list that can go on after one of its rows. */
export type Resumable<Item> = (after: string | undefined) => AsyncIterable<Positioned<Item>>;

/** One list after another, under one cursor. The rows of each but the first are marked with its number. */
export async function* chained<Item>(lists: readonly Resumable<Item>[], cursor = ''): AsyncIterable<Positioned<Item>> {
  const markOf = (at: number): string => (at === 0 ? '' : `~${keyOf(String(at))}`);
  const start = lists.findLastIndex((_, at) => cursor.startsWith(markOf(at)));
  for (const [at, list] of lists.entries()) {
    if (at < start) continue;
    const after = at === start ? cursor.slice(markOf(at).length) : '';
    for await (const found of list(after || undefined)) yield { ...found, row: markOf(at) + found.row };
  }
}

/** Lists whose rows sort alike, as one list in that order. */
export async function* merged<Item extends { row: string }>(
  lists: readonly AsyncIterable<Item>[],
): AsyncIterable<Item> {
  const headOf = async (rest: AsyncIterator<Item>): Promise<{ found: Item; rest: typeof rest }[]> => {
    const next = await rest.next();
    return next.done ? [] : [{ found: next.value, rest }];
  };
  const heads = (await Promise.all(lists.map((list) => headOf(list[Symbol.asyncIterator]())))).flat();
  for (;;) {
    const first = heads.sort((one, other) => compareText(one.found.row, other.found.row)).shift();
    if (!first) return;
    yield first.found;
    heads.push(...(await headOf(first.rest)));
  }
}
