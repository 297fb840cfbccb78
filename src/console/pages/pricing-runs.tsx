import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Item } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { count, percent } from '../format.ts';
import { mayPrice, pricingUnits } from '../session.ts';
import { Ask, Field, FileDrop, Filters, type Values } from '../ui/forms.tsx';
import { Card, Empty, Page } from '../ui/layout.tsx';
import { type Columns, PagedTable } from '../ui/table.tsx';
import { OtherTitles, StoredSales, TrialChoice } from './pricing-sales.tsx';

const COLUMNS: Columns<Item<'GET /api/pricing/runs'>> = {
  Version: ({ id, version, trial }) => <a href={hrefOf('run', id)}>{trial ? `${version} (trial)` : version}</a>,
  'Run on': ({ runDate }) => runDate,
  By: ({ startedBy }) => startedBy,
  'Twelve months to': ({ asOf }) => asOf,
  '#CPCs': ({ cpcs = 0 }) => count(cpcs),
  '#Held-out error': ({ accuracy }) => percent(accuracy?.meanErrorPercent),
  '#Error of the product median': ({ accuracy }) => percent(accuracy?.productMedianErrorPercent),
};

export function PricingRuns({ query }: Address): VNode {
  const units = pricingUnits();
  const named = units.filter((unit) => unit !== '*');
  const businessUnit = query.businessUnit ?? named[0];
  return (
    <Page
      title="Price guidance"
      lead="Who pays less than comparable customers, and what to ask instead."
      actions={mayPrice() && <NewRun businessUnit={businessUnit} />}
    >
      <Card>
        {units.length > 0 && (
          <Filters of={query} button="Show runs" onApply={(values) => go('pricing', '', values)}>
            <Field
              name="businessUnit"
              value={businessUnit}
              options={units.includes('*') ? undefined : named}
              required
            />
          </Filters>
        )}
        {businessUnit && units.length > 0 ? (
          <PagedTable
            label="Runs"
            route="GET /api/pricing/runs"
            call={{ query: { businessUnit } }}
            columns={COLUMNS}
            empty="This business unit has no run yet."
          />
        ) : (
          <Empty>
            {units.length > 0
              ? 'Name a business unit to see its runs.'
              : "Reading a business unit's runs needs its role pricing.read."}
          </Empty>
        )}
      </Card>
      {businessUnit && <StoredSales businessUnit={businessUnit} />}
    </Page>
  );
}

function NewRun({ businessUnit }: { businessUnit: string | undefined }): VNode {
  const [file, setFile] = useState<File>();
  const start = async (query: Values): Promise<void> => {
    if (!file) throw new Error('Choose a file first.');
    go('run', (await api.call('POST /api/pricing/runs', { body: file, query: entered(query) })).id);
  };
  return (
    <Ask button="Start a run" isPrimary title="Start a pricing run" confirm="Start" onConfirm={start}>
      <FileDrop label="A sales history" file={file} onFile={setFile} />
      <div class="fields">
        <Field name="businessUnit" value={businessUnit} required />
        <Field name="asOf" label="Twelve months to (optional)" type="date" />
        <Field name="minVolume" label="Least volume (optional)" />
        <Field name="levers" label="Lever columns (optional)" hint="As in Region, Incoterm" />
        <TrialChoice />
      </div>
      <OtherTitles />
    </Ask>
  );
}
