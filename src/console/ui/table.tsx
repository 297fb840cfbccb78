import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Call, CallArguments, Item as Listed, ListRoute, Unreadable } from '../../client/index.ts';
import { api } from '../api.ts';
import { Empty, Scrolling } from './layout.tsx';
import { LeftOut, Loaded, useLoad, Waiting } from './loading.tsx';

/** By title. A title that starts with # is that of a column of numbers. */
export type Columns<Item> = Record<string, (item: Item) => ComponentChildren>;

interface TableProps<Item> {
  label: string;
  columns: Columns<Item>;
  empty: ComponentChildren;
}

const ROWS_A_PAGE = 50;

/** Fills each figure up with unseen places, so that the decimal marks of a column stand under each other. */
function onDecimalMark(cells: readonly ComponentChildren[]): ComponentChildren[] {
  const parts = cells.map((cell) =>
    typeof cell === 'string' ? /^(-?[\d,]+)(\.\d+)?([%\u00a0].*)?$/.exec(cell) : null,
  );
  const longest = Math.max(...parts.map((part) => part?.[2]?.length ?? 0));
  return parts.map((part, at) => {
    const [, whole, fraction = '', unit] = part ?? [];
    if (!part || fraction.length === longest) return cells[at];
    return [
      whole + fraction,
      <span class="places" data-places={'.'.padEnd(longest, '0').slice(fraction.length)} />,
      unit,
    ];
  });
}

export function Table<Item>({ label, columns, items, empty }: TableProps<Item> & { items: readonly Item[] }): VNode {
  if (items.length === 0) return <Empty>{empty}</Empty>;
  const classOf = (title: string): string | undefined => (title.startsWith('#') ? 'number' : undefined);
  const filled = Object.entries(columns).map(([title, cell]) => {
    const cells = items.map((item) => cell(item));
    return { title, cells: classOf(title) ? onDecimalMark(cells) : cells };
  });
  return (
    <Scrolling label={label}>
      <table>
        <thead>
          <tr>
            {Object.keys(columns).map((title) => (
              <th scope="col" class={classOf(title)}>
                {title.replace(/^#/, '')}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {items.map((_, row) => (
            <tr>
              {filled.map(({ title, cells }) => (
                <td class={classOf(title)} data-title={title.replace(/^#/, '')}>
                  {cells[row] ?? '–'}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scrolling>
  );
}

interface PagedProps<R extends ListRoute> extends TableProps<Listed<NoInfer<R>>> {
  route: R;
  call?: Call<NoInfer<R>>;
  /** The page is read again when this changes. */
  version?: unknown;
}

/** A list of the API, one page at a time, so that its length does not matter. */
export function PagedTable<R extends ListRoute>(props: PagedProps<R>): VNode {
  return <Pages<R> key={JSON.stringify([props.route, props.call])} {...props} />;
}

function Pages<R extends ListRoute>({ route, call, version, ...table }: PagedProps<R>): VNode {
  const [cursors, setCursors] = useState<string[]>([]);
  // A search may pass over thousands of rows and find none. It then goes on by itself.
  const [passed] = useState(new Map<string | undefined, { cursor: string; unreadable: Unreadable[] }>());
  const start = cursors.at(-1);
  const page = useLoad(
    [start, version],
    async () => {
      const { cursor = start, unreadable: earlier = [] } = passed.get(start) ?? {};
      const query = { ...call?.query, cursor, limit: ROWS_A_PAGE };
      const found = await api.page(route, ...([{ ...call, query }] as CallArguments<R>));
      const unreadable = [...earlier, ...found.unreadable];
      if (found.items.length === 0 && found.next) passed.set(start, { cursor: found.next, unreadable });
      return { items: found.items, next: found.next, unreadable };
    },
    ({ items, next }) => items.length === 0 && next !== null && 1,
  );
  const next = page.data?.items.length ? page.data.next : null;
  return (
    <>
      <LeftOut rows={page.data?.unreadable ?? []} />
      <Loaded from={page}>
        {({ items, next: further }) =>
          items.length === 0 && further ? (
            <Waiting>Searching…</Waiting>
          ) : (
            <Table {...table} items={items} empty={start ? 'There are no more.' : table.empty} />
          )
        }
      </Loaded>
      {(start || next) && (
        <nav class="pager" aria-label={`Pages of ${table.label}`}>
          <span>Page {cursors.length + 1}</span>
          <button type="button" aria-disabled={!start} onClick={() => setCursors(cursors.slice(0, -1))}>
            Previous
          </button>
          <button type="button" aria-disabled={!next} onClick={() => next && setCursors([...cursors, next])}>
            Next
          </button>
        </nav>
      )}
    </>
  );
}
