import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError, preferenceFor, resultOfJob, type Schemas } from '../../client/index.ts';
import type { Address } from '../address.ts';
import { api, entered } from '../api.ts';
import { count, counted, inWords } from '../format.ts';
import { mayChange } from '../session.ts';
import { Do, Field, FileDrop, FileOptions, Filters, type Values } from '../ui/forms.tsx';
import { Card, Empty, Figures, Notice, Progress } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { Table } from '../ui/table.tsx';
import { TablePage } from './config.tsx';
import { CHANGE_COLUMNS } from './config-changes.tsx';

type Outcome = Schemas['ConfigOutcome'];
/** The fields that name a column's title start with this. */
const TITLE = 'title-';

export function ConfigImport({ id: name }: Address): VNode {
  const [chosen, setChosen] = useState<{ file: File; at: number }>();
  const [done, setDone] = useState<Outcome>();
  const imported = (outcome: Outcome): void => {
    setDone(outcome);
    setChosen(undefined);
  };
  return (
    <TablePage name={name} tab="Import">
      {({ columns }) =>
        mayChange(name) ? (
          <>
            {done && !chosen && <Imported key={done.id} outcome={done} />}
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
            </Card>
            {chosen && (
              <Preview
                key={chosen.at}
                name={name}
                columns={columns.map((column) => column.name)}
                file={chosen.file}
                onImported={imported}
              />
            )}
          </>
        ) : (
          <Empty>Importing needs the role config.write, or config.write.{name}.</Empty>
        )
      }
    </TablePage>
  );
}

function Imported({ outcome: { id, table, added, changed, removed } }: { outcome: Outcome }): VNode {
  const [undone, setUndone] = useState<Schemas['ConfigUndoOutcome']>();
  const undo = (): Promise<void> =>
    api.call('POST /api/config/{table}/imports/{id}/undo', { params: { table, id: id ?? '' } }).then(setUndone);
  const left = undone?.changedSince.map(({ key }) => Object.values(key).join(' ')) ?? [];
  if (undone)
    return (
      <Notice tone={left.length > 0 ? 'warn' : 'good'}>
        The import is taken back. {left.length > 0 && `These rows have changed since, and stay: ${left.join(', ')}.`}
      </Notice>
    );
  return (
    <Notice tone="good">
      Imported: {count(added)} added, {count(changed)} changed, {count(removed)} removed. <Do act={undo}>Undo</Do>
    </Notice>
  );
}

function queryOf(options: Values): Record<string, string | undefined> {
  const mapped = Object.entries(options).filter(([field, title]) => field.startsWith(TITLE) && title);
  const columns = mapped.map(([field, title]) => `${field.slice(TITLE.length)}=${title}`).join(',');
  return { ...Object.fromEntries(Object.entries(options).filter(([field]) => !field.startsWith(TITLE))), columns };
}

function Preview({
  name,
  columns,
  file,
  onImported,
}: {
  name: string;
  columns: string[];
  file: File;
  onImported(outcome: Outcome): void;
}): VNode {
  const [options, setOptions] = useState<Values>({ merge: 'yes' });
  const [progress, setProgress] = useState<{ done: number; total: number }>();
  const post = async (dryRun: boolean): Promise<Outcome> => {
    const params = { table: name };
    const answer = await api.call('POST /api/config/{table}', {
      params,
      body: file,
      query: entered({ ...queryOf(options), dryRun }),
      headers: preferenceFor(file.size),
    });
    if ('added' in answer) return answer;
    return resultOfJob(
      () => api.call('GET /api/config/{table}/imports/{id}', { params: { ...params, ...answer } }),
      (done, total) => setProgress({ done, total }),
    );
  };
  const preview = useLoad(options, () => post(true));
  const refused: unknown = preview.error instanceof ApiError && Object(preview.error.problem).titles;
  const titles = [...new Set<string>(preview.data?.titles ?? (Array.isArray(refused) ? refused : []))];
  const isMapping = Boolean(preview.error ?? preview.data?.ignoredColumns.length) || Boolean(queryOf(options).columns);
  return (
    <>
      <Card>
        <Filters of={options} button="Preview again" onApply={setOptions}>
          <Field name="merge" label="Keep columns that the file lacks" options={['yes', 'no']} value={options.merge} />
          <Field
            name="replace"
            label="Remove rows that the file lacks"
            options={['no', 'yes']}
            value={options.replace}
          />
          <Field name="sheet" value={options.sheet} />
          <FileOptions of={options} />
          <Field name="mapping" label="Saved mapping" value={options.mapping} />
          {isMapping && titles.length > 0 && (
            <>
              {columns.map((column) => (
                <Field
                  name={TITLE + column}
                  label={`Title for ${inWords(column)}`}
                  options={titles}
                  none="Its own name"
                  value={options[TITLE + column]}
                />
              ))}
              <Field name="saveMapping" label="Save these titles as" value={options.saveMapping} />
            </>
          )}
        </Filters>
      </Card>
      {progress && <Progress label="Rows written" {...progress} />}
      <Loaded from={preview}>
        {(outcome) => <Difference outcome={outcome} apply={() => post(false).then(onImported)} />}
      </Loaded>
    </>
  );
}

function Difference({ outcome, apply }: { outcome: Outcome; apply(): Promise<void> }): VNode {
  const { added, changed, removed, unchanged, ignoredColumns, warnings, changes } = outcome;
  const total = added + changed + removed;
  const cleared = Object.entries(outcome.cleared).map(([column, values]) => `${inWords(column)} (${count(values)})`);
  const notices = [
    ...(ignoredColumns.length > 0 ? [`These columns are ignored: ${ignoredColumns.join(', ')}.`] : []),
    ...(cleared.length > 0 ? [`This clears stored values: ${cleared.join(', ')}.`] : []),
    ...warnings,
  ];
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
            <Do isPrimary act={apply}>
              Apply {counted(total, 'change')}
            </Do>
          )
        }
      >
        {notices.map((notice) => (
          <Notice tone="warn">{notice}</Notice>
        ))}
        <Table
          label="Differences"
          items={changes}
          columns={CHANGE_COLUMNS}
          empty="The file has what the table has already."
        />
      </Card>
    </>
  );
}
