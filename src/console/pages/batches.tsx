import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { having, type Item } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { count, counted, moment, who } from '../format.ts';
import { may } from '../session.ts';
import { Ask, Do, Download, Field, FileDrop, FileOptions, Filters, type Values } from '../ui/forms.tsx';
import { Badge, Card, Figures, Notice, Page, Progress } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, PagedTable, Table } from '../ui/table.tsx';
import { Activate, FindBatch } from './batch-hub.tsx';

type UploadRow = Item<'GET /api/batches/uploads/{id}/rows'>;

const MOST_ROWS_SHOWN = 100;
const faultsOf = ({ errors }: Pick<UploadRow, 'errors'>): VNode[] => errors.map(({ message }) => <div>{message}</div>);

const JOB_COLUMNS: Columns<Item<'GET /api/batches/uploads'>> = {
  Started: ({ startedAt }) => <time>{moment(startedAt)}</time>,
  What: ({ id, kind }) =>
    kind === 'upload' ? <a href={hrefOf('upload', id)}>Upload {id.slice(6, 14)}</a> : 'Activation',
  By: ({ startedBy }) => startedBy,
  Status: ({ status, cancelled }) => <Badge of={cancelled && status !== 'running' ? 'cancelled' : status} />,
  Created: ({ counts }) => counts && `${count(counts.created)} of ${count(counts.total)}`,
};

export function Batches({ query }: Address): VNode {
  const [version, setVersion] = useState(0);
  const [chosen, setChosen] = useState<{ file: File; at: number }>();
  const [options, setOptions] = useState<Values>({});
  return (
    <Page
      title="Batches"
      lead="Upload batches to SAP Batch Release Hub. Each is created once, however often it is sent."
      actions={
        <>
          <Download route="GET /api/batches/template" call={{}}>
            Download a template
          </Download>
          {may('batches.activate') && <Activate onStarted={() => setVersion(version + 1)} />}
        </>
      }
    >
      {may('batches.write') && (
        <Card>
          <FileDrop
            label="A spreadsheet of batches"
            file={chosen?.file}
            onFile={(file) => setChosen({ file, at: Date.now() })}
          />
          {chosen && (
            <Filters of={options} button="Check again" onApply={setOptions}>
              <Field name="profile" value={options.profile} />
              <Field
                name="longIds"
                label="IDs over 10 characters"
                options={['reject', 'alias']}
                value={options.longIds}
              />
              <Field name="sheet" value={options.sheet} />
              <FileOptions of={options} />
            </Filters>
          )}
        </Card>
      )}
      {chosen && <Check key={chosen.at} file={chosen.file} options={options} />}
      <Card title="Uploads and activations">
        <PagedTable
          label="Uploads"
          route="GET /api/batches/uploads"
          call={{}}
          version={version}
          columns={JOB_COLUMNS}
          empty="Nothing has been uploaded yet."
        />
      </Card>
      <FindBatch query={query} />
    </Page>
  );
}

function Check({ file, options }: { file: File; options: Values }): VNode {
  const check = useLoad(options, async () =>
    having(
      await api.call('POST /api/batches/uploads', { body: file, query: entered({ ...options, dryRun: true }) }),
      'counts',
    ),
  );
  // A second click after a lost answer finds the first upload.
  const headers = useMemo(() => ({ 'Idempotency-Key': crypto.randomUUID() }), [options]);
  const upload = async (): Promise<void> => {
    const receipt = await api.call('POST /api/batches/uploads', { body: file, query: entered(options), headers });
    go('upload', having(receipt, 'id').id);
  };
  return (
    <Loaded from={check}>
      {({ counts, ignoredColumns, warnings, items }) => (
        <>
          <Figures
            of={{ Rows: count(counts.total), Valid: count(counts.valid), 'Would be rejected': count(counts.rejected) }}
          />
          <Card
            title="Dry run: nothing has been sent"
            actions={
              counts.valid > 0 && (
                <Do isPrimary act={upload}>
                  Upload {counted(counts.valid, 'valid row')}
                </Do>
              )
            }
          >
            {warnings.map((warning) => (
              <Notice tone="warn">{warning}</Notice>
            ))}
            {ignoredColumns.length > 0 && (
              <Notice tone="warn">These columns are ignored: {ignoredColumns.join(', ')}.</Notice>
            )}
            <Table
              label="Checked rows"
              items={[...items.filter(({ payload }) => !payload), ...items.filter(({ payload }) => payload)].slice(
                0,
                MOST_ROWS_SHOWN,
              )}
              empty="The file has no rows."
              columns={{
                Row: ({ row }) => row,
                Batch: ({ payload }) => payload?.ID,
                Material: ({ payload }) => payload?.material_ID,
                Plant: ({ payload }) => payload?.plant_ID,
                Check: (item) =>
                  item.payload ? (
                    <span class="badge good">Valid</span>
                  ) : (
                    <span class="finding bad">{faultsOf(item)}</span>
                  ),
              }}
            />
            {items.length > MOST_ROWS_SHOWN && <small>Those are {MOST_ROWS_SHOWN} of them, rejected ones first.</small>}
          </Card>
        </>
      )}
    </Loaded>
  );
}

export function BatchUpload({ id }: Address): VNode {
  const params = { id };
  const upload = useLoad(
    id,
    () => api.call('GET /api/batches/uploads/{id}', { params }),
    ({ status }) => status === 'running' && 700,
  );
  const query = { outcome: 'rejected,failed' };
  const columns: Columns<UploadRow> = {
    Row: ({ row }) => row,
    Batch: ({ values }) => String(values.ID ?? ''),
    Outcome: ({ outcome }) => <Badge of={outcome} />,
    Why: faultsOf,
  };
  const cancel = ({ comment = '' }: Values): Promise<void> =>
    api.call('POST /api/batches/uploads/{id}/cancel', { params, body: { comment } }).then(upload.reload);
  const canCancel = upload.data?.status === 'running' && !upload.data.cancelled && may('batches.write', 'ops');
  return (
    <Page
      title="Batch upload"
      lead={id}
      under={['Batches', hrefOf('batches')]}
      actions={
        canCancel && (
          <Ask button="Stop the upload" title="Stop this upload for good" confirm="Stop it" isDanger onConfirm={cancel}>
            <p>No further row is sent. Batch Release Hub keeps those that it has.</p>
            <Field name="comment" label="Why" required />
          </Ask>
        )
      }
    >
      <Loaded from={upload}>
        {({ status, counts: { total, created, alreadyPresent, rejected, failed, pending }, error, cancelled }) => (
          <>
            <Figures
              of={{
                Status: <Badge of={status} />,
                Created: count(created),
                'Already present': count(alreadyPresent),
                Rejected: count(rejected),
                Failed: count(failed),
              }}
            />
            <Card title={`${count(total - pending)} of ${counted(total, 'row')}`}>
              <Progress label="Rows settled" done={total - pending} total={total} />
              {cancelled && (
                <Notice tone="warn">
                  Cancelled by {who(cancelled)}: {cancelled.comment}
                </Notice>
              )}
              {error && (
                <Notice tone={status === 'running' ? 'warn' : 'bad'}>
                  {error.message} {may('ops') && <a href={hrefOf('message', id)}>Open its message</a>}
                </Notice>
              )}
            </Card>
            {status === 'done_with_errors' && (
              <Card
                title="Rows to correct"
                actions={
                  <Download
                    route="GET /api/batches/uploads/{id}/rows"
                    call={{ params, query: { ...query, format: 'xlsx' } }}
                  >
                    Download rejected rows
                  </Download>
                }
              >
                <PagedTable
                  label="Rows to correct"
                  route="GET /api/batches/uploads/{id}/rows"
                  call={{ params, query }}
                  columns={columns}
                  empty="None."
                />
              </Card>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}
