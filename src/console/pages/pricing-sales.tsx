import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { go } from '../address.ts';
import { api, entered } from '../api.ts';
import { count } from '../format.ts';
import { mayPrice } from '../session.ts';
import { Ask, Field, FileDrop, FileOptions, type Values } from '../ui/forms.tsx';
import { Card } from '../ui/layout.tsx';
import { PagedTable } from '../ui/table.tsx';

const MAPPED = ['customer', 'product', 'family', 'date', 'volume', 'value', 'price'];

export function OtherTitles(): VNode {
  return (
    <details>
      <summary>My file has other titles or formats</summary>
      <div class="fields">
        {MAPPED.map((field) => (
          <Field name={`${field}Column`} />
        ))}
        <Field name="sheet" />
        <FileOptions of={{}} />
      </div>
    </details>
  );
}

export function TrialChoice(): VNode {
  return <Field name="trial" label="Only a trial" options={['yes']} none="no" hint="A trial never serves guidance" />;
}

export function StoredSales({ businessUnit }: { businessUnit: string }): VNode {
  const [file, setFile] = useState<File>();
  const [version, setVersion] = useState({});
  const store = async ({ part = '', ...query }: Values): Promise<void> => {
    if (!file) throw new Error('Choose a file first.');
    const params = { businessUnit, part };
    setVersion(
      await api.call('PUT /api/pricing/sales/{businessUnit}/{part}', { params, body: file, query: entered(query) }),
    );
  };
  const start = async (values: Values): Promise<void> =>
    go(
      'run',
      (await api.call('POST /api/pricing/runs', { query: entered({ ...values, businessUnit, from: 'stored' }) })).id,
    );
  const remove = async (part: string): Promise<void> =>
    setVersion(await api.call('DELETE /api/pricing/sales/{businessUnit}/{part}', { params: { businessUnit, part } }));
  const actions = mayPrice(businessUnit) && (
    <>
      <Ask button="Store sales" title="Store a part of the sales" confirm="Store" onConfirm={store}>
        <FileDrop label="A file of sales" file={file} onFile={setFile} />
        <div class="fields">
          <Field name="part" label="Name" hint="As in 2027-03. It replaces a part of that name" required />
          <Field name="levers" label="Lever columns (optional)" hint="As in Region, Incoterm" />
        </div>
        <OtherTitles />
      </Ask>
      <Ask button="Run on them" title="Start a run on the stored sales" confirm="Start" onConfirm={start}>
        <div class="fields">
          <Field name="asOf" label="Twelve months to (optional)" type="date" />
          <TrialChoice />
        </div>
      </Ask>
    </>
  );
  return (
    <Card title="Stored sales" actions={actions}>
      <PagedTable
        label="Stored sales"
        route="GET /api/pricing/sales/{businessUnit}"
        call={{ params: { businessUnit } }}
        version={version}
        empty="None yet. Store each month's sales once, and the table pricing-schedules can start the runs."
        columns={{
          Part: ({ part }) => part,
          From: ({ firstDate }) => firstDate,
          To: ({ lastDate }) => lastDate,
          '#Rows kept': ({ rows }) => `${count(rows.kept)} of ${count(rows.read)}`,
          By: ({ storedBy }) => storedBy,
          ...(mayPrice(businessUnit) && {
            Action: ({ part }: { part: string }) => (
              <Ask
                button="Delete"
                title={`Delete the part ${part}`}
                confirm="Delete"
                isDanger
                onConfirm={() => remove(part)}
              >
                <p>Later runs will lack these sales. Finished runs stay as they are.</p>
              </Ask>
            ),
          }),
        }}
      />
    </Card>
  );
}
