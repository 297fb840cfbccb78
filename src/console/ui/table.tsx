import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Page } from '../../platform/http/paging.ts';
import { type Query, send } from '../api.ts';
import { Empty, Scrolling } from './layout.tsx';
import { Loaded, useLoad, Waiting } from './loading.tsx';

/** By title. A title that starts with # is that of a column of numbers. */
export type Columns<Item> = Record<string, (item: Item) => ComponentChildren>;

interface TableProps<Item> {
  label: string;
  columns: Columns<Item>;
  empty: ComponentChildren;
}

const ROWS_A_PAGE = 50;

export function Table<Item>({ label, columns, items, empty }: TableProps<Item> & { items: readonly Item[] }): VNode {
  if (items.length === 0) return <Empty>{empty}</Empty>;
  const classOf = (title: string): string | undefined => (title.startsWith('#') ? 'number' : undefined);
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
          {items.map((item) => (
            <tr>
              {Object.entries(columns).map(([title, cell]) => (
                <td class={classOf(title)}>{cell(item) ?? '–'}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scrolling>
  );
}

interface PagedProps<Item> extends TableProps<Item> {
  path: string;
  method?: 'GET' | 'POST';
  query?: Query;
  /** The page is read again when this changes. */
  version?: unknown;
}

/** A list of the API, one page at a time, so that its length does not matter. */
export function PagedTable<Item>(props: PagedProps<Item>): VNode {
  return <Pages key={JSON.stringify([props.path, props.query])} {...props} />;
}

function Pages<Item>({ path, method = 'GET', query, version, ...table }: PagedProps<Item>): VNode {
  const [cursors, setCursors] = useState<string[]>([]);
  // A search may pass over thousands of rows and find none. It then goes on by itself.
  const [passed] = useState(new Map<string | undefined, string>());
  const start = cursors.at(-1);
  const page = useLoad(
    [start, version],
    async () => {
      const cursor = passed.get(start) ?? start;
      const found = await send<Page<Item>>(method, path, { query: { ...query, cursor, limit: ROWS_A_PAGE } });
      if (found.items.length === 0 && found.next) passed.set(start, found.next);
      return found;
    },
    ({ items, next }) => items.length === 0 && next !== null && 1,
  );
  const next = page.data?.items.length ? page.data.next : null;
  return (
    <>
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
