import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Answer } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { inWords } from '../format.ts';
import { may, mayChange } from '../session.ts';
import { Ask, Do, Download, Field, Filters } from '../ui/forms.tsx';
import { Card, Empty, Notice, Page } from '../ui/layout.tsx';
import { type Load, Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, PagedTable } from '../ui/table.tsx';
import { MissingRowEditor, type Row, RowEditor, type TableDescription } from './config-editor.tsx';

function useTables(): Load<Answer<'GET /api/config'>> {
  return useLoad('tables', () => api.call('GET /api/config'));
}

export function shownValue(value: Row[string] | undefined): string | null {
  return typeof value === 'boolean' ? (value ? 'Yes' : 'No') : (value ?? null);
}

export function ConfigTables(): VNode {
  return (
    <Page
      title="Configuration"
      lead="The tables that prices, approvals, routing and look-ups go by. A change takes effect within seconds."
    >
      <Loaded from={useTables()}>
        {({ items }) =>
          [...new Map(items.map(({ group }) => [group.title, group.purpose]))].map(([title, purpose]) => (
            <section class="group">
              <h2>{title}</h2>
              <small>{purpose}</small>
              <div class="tiles">
                {items
                  .filter(({ group }) => group.title === title)
                  .map(({ name, description }) => (
                    <a class="card" href={hrefOf('table', name)}>
                      <strong>{inWords(name)}</strong>
                      <small>{description}</small>
                    </a>
                  ))}
              </div>
            </section>
          ))
        }
      </Loaded>
    </Page>
  );
}

export function TablePage({
  name,
  tab,
  children,
}: {
  name: string;
  tab: string;
  children(table: TableDescription): ComponentChildren;
}): VNode {
  const tables = useTables();
  const table = tables.data?.items.find((each) => each.name === name);
  const exported = (format: 'xlsx' | 'csv', title: string): VNode => (
    <Download route="GET /api/config/{table}" call={{ params: { table: name }, query: { format } }}>
      {title}
    </Download>
  );
  return (
    <Page
      title={inWords(name)}
      lead={table?.description}
      under={['Configuration', hrefOf('config')]}
      tabs={[
        ['Rows', hrefOf('table', name)],
        mayChange(name) && ['Import', hrefOf('import', name)],
        ['History', hrefOf('history', name)],
      ]}
      tab={tab}
      actions={
        table && (
          <>
            {exported('xlsx', 'Export to Excel')}
            {exported('csv', 'Export as CSV')}
          </>
        )
      }
    >
      <Loaded from={tables}>
        {() =>
          table ? (
            children(table)
          ) : (
            <Card>
              <Empty>There is no such table.</Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}

export function ConfigRows({ id: name, query: { message, missing, ...search } }: Address): VNode {
  const [editing, setEditing] = useState<{ row?: Row }>();
  const [version, setVersion] = useState(0);
  const changed = (): void => {
    setEditing(undefined);
    setVersion(version + 1);
  };
  const columnsOf = (table: TableDescription): Columns<Row> => ({
    ...Object.fromEntries(
      table.columns.map((column) => [
        (column.kind === 'decimal' ? '#' : '') + inWords(column.name),
        (row: Row) => shownValue(row[column.name]),
      ]),
    ),
    ...(name === 'subscriptions' &&
      may('config.write', 'ops') && { Trial: (row: Row) => <TrySubscription id={String(row.id)} /> }),
    ...(mayChange(name) && {
      '#Change': (row: Row) => (
        <span class="actions compact">
          <button type="button" onClick={() => setEditing({ row })}>
            Edit
          </button>
          <RemoveRow table={table} row={row} onRemoved={changed} />
        </span>
      ),
    }),
  });
  return (
    <TablePage name={name} tab="Rows">
      {(table) => (
        <Card>
          <div class="toolbar">
            <Filters of={search} onApply={(values) => go('table', name, values)}>
              <Field name="q" type="search" label="Any column contains" value={search.q} />
              <Field
                name="keyStart"
                type="search"
                label={`${inWords(table.key[0] ?? '')} starts with`}
                value={search.keyStart}
              />
            </Filters>
            {mayChange(name) && (
              <button type="button" class="primary" onClick={() => setEditing({})}>
                Add a row
              </button>
            )}
          </div>
          <PagedTable
            label="Rows"
            route="GET /api/config/{table}"
            call={{ params: { table: name }, query: entered(search) }}
            version={version}
            columns={columnsOf(table)}
            empty={search.q || search.keyStart ? 'No row matches.' : 'This table has no rows yet.'}
          />
          {editing && (
            <RowEditor table={table} row={editing.row} onSaved={changed} onClose={() => setEditing(undefined)} />
          )}
          {message && mayChange(name) && (
            <MissingRowEditor key={missing} table={table} messageId={message} at={Number(missing) || 0} />
          )}
        </Card>
      )}
    </TablePage>
  );
}

function RemoveRow({ table, row, onRemoved }: { table: TableDescription; row: Row; onRemoved(): void }): VNode {
  const key = Object.fromEntries(table.key.map((column) => [column, row[column]]));
  return (
    <Ask
      button="Remove"
      title={`Remove ${Object.values(key).join(', ')}`}
      confirm="Remove"
      isDanger
      onConfirm={() =>
        api.call('DELETE /api/config/{table}', { params: { table: table.name }, query: key }).then(onRemoved)
      }
    >
      <p>The table's history keeps its values.</p>
    </Ask>
  );
}

function TrySubscription({ id }: { id: string }): VNode {
  const [trial, setTrial] = useState<Answer<'POST /api/subscriptions/{id}/test'>>();
  return (
    <>
      <Do act={() => api.call('POST /api/subscriptions/{id}/test', { params: { id } }).then(setTrial)}>Send a trial</Do>
      {trial && <Notice tone={trial.delivered ? 'good' : 'bad'}>{trial.detail}</Notice>}
    </>
  );
}
