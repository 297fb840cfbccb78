import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Answer, Item } from '../../client/index.ts';
import type { Address } from '../address.ts';
import { api, entered } from '../api.ts';
import { count, counted, inWords, moment, who } from '../format.ts';
import { may } from '../session.ts';
import { Do, Field, FileDrop, FileOptions, Filters, type Values } from '../ui/forms.tsx';
import { Badge, Card, Empty, Figures, Notice } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, PagedTable, Table } from '../ui/table.tsx';
import { shownValue, TablePage } from './config.tsx';

type Outcome = Answer<'POST /api/config/{table}'>;
type Change = Outcome['changes'][number];
type RecordedChange = Item<'GET /api/config/{table}/history'>;

const CHANGE_COLUMNS: Columns<Change> = {
  Change: ({ action }) => <Badge of={action} />,
  Key: ({ key }) => Object.values(key).join(', '),
  Values: ({ key, before, after }) =>
    Object.keys({ ...before, ...after })
      .filter((column) => !(column in key) && (before?.[column] ?? null) !== (after?.[column] ?? null))
      .map((column) => (
        <span class="pair">
          {inWords(column)} {before && <del>{shownValue(before[column]) ?? 'empty'}</del>}{' '}
          {after && <ins>{shownValue(after[column]) ?? 'empty'}</ins>}
        </span>
      )),
};

export function ConfigHistory({ id: name }: Address): VNode {
  const columns: Columns<RecordedChange> = { When: ({ at }) => <time>{moment(at)}</time>, Who: who, ...CHANGE_COLUMNS };
  return (
    <TablePage name={name} tab="History">
      {() => (
        <Card>
          <PagedTable
            label="Changes"
            route="GET /api/config/{table}/history"
            call={{ params: { table: name } }}
            columns={columns}
            empty="This table has never been changed."
          />
        </Card>
      )}
    </TablePage>
  );
}

export function ConfigImport({ id: name }: Address): VNode {
  const [chosen, setChosen] = useState<{ file: File; at: number }>();
  const [options, setOptions] = useState<Values>({});
  const [done, setDone] = useState<Outcome>();
  const imported = (outcome: Outcome): void => {
    setDone(outcome);
    setChosen(undefined);
  };
  if (!may('config.write'))
    return (
      <TablePage name={name} tab="Import">
        {() => <Empty>Importing needs the role config.write.</Empty>}
      </TablePage>
    );
  return (
    <TablePage name={name} tab="Import">
      {({ columns }) => (
        <>
          {done && !chosen && (
            <Notice tone="good">
              Imported: {count(done.added)} added, {count(done.changed)} changed, {count(done.removed)} removed.
            </Notice>
          )}
          <Card>
            <FileDrop
              label="A workbook or CSV file"
              file={chosen?.file}
              onFile={(file) => setChosen({ file, at: Date.now() })}
            />
            <p>
              <small>
                Columns: {columns.map((column) => column.name).join(', ')}. Nothing changes before you have seen the
                difference.
              </small>
            </p>
            {chosen && (
              <Filters of={options} button="Preview again" onApply={setOptions}>
                <Field
                  name="replace"
                  label="Remove rows that the file lacks"
                  options={['no', 'yes']}
                  value={options.replace}
                />
                <Field name="sheet" value={options.sheet} />
                <FileOptions of={options} />
              </Filters>
            )}
          </Card>
          {chosen && <Preview key={chosen.at} name={name} file={chosen.file} options={options} onImported={imported} />}
        </>
      )}
    </TablePage>
  );
}

function Preview({
  name,
  file,
  options,
  onImported,
}: {
  name: string;
  file: File;
  options: Values;
  onImported(outcome: Outcome): void;
}): VNode {
  const post = (dryRun: boolean): Promise<Outcome> =>
    api.call('POST /api/config/{table}', {
      params: { table: name },
      body: file,
      query: entered({ ...options, dryRun }),
    });
  return (
    <Loaded from={useLoad(options, () => post(true))}>
      {({ added, changed, removed, unchanged, ignoredColumns, changes }) => {
        const total = added + changed + removed;
        return (
          <>
            <Figures
              of={{
                'To add': count(added),
                'To change': count(changed),
                'To remove': count(removed),
                Unchanged: count(unchanged),
              }}
            />
            <Card
              title={total > changes.length ? `The first ${count(changes.length)} differences` : 'The difference'}
              actions={
                total > 0 && (
                  <Do isPrimary act={() => post(false).then(onImported)}>
                    Apply {counted(total, 'change')}
                  </Do>
                )
              }
            >
              {ignoredColumns.length > 0 && (
                <Notice tone="warn">These columns are ignored: {ignoredColumns.join(', ')}.</Notice>
              )}
              <Table
                label="Differences"
                items={changes}
                columns={CHANGE_COLUMNS}
                empty="The file has what the table has already."
              />
            </Card>
          </>
        );
      }}
    </Loaded>
  );
}
