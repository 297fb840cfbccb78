import type { ComponentChildren, VNode } from 'preact';
import type { Item } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { addDays, total } from '../format.ts';
import { may, maySell } from '../session.ts';
import { Field, Filters } from '../ui/forms.tsx';
import { Badge, Card, Empty, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, PagedTable } from '../ui/table.tsx';
import { QuoteLink } from './quote-actions.tsx';
import { ImportContracts, Reassign } from './quote-admin.tsx';

type QuoteSummary = Item<'GET /api/quotes'>;

const STATUSES = ['draft', 'pending_approval', 'approved', 'rejected', 'closed_sales_started', 'closed_expired'];

export const QUOTE_COLUMNS: Columns<QuoteSummary> = {
  Quote: ({ id }) => <QuoteLink id={id} />,
  Account: ({ account, accountName }) => accountName ?? account,
  Status: ({ status }) => <Badge of={status} />,
  '#Annual value': ({ annualValue, currency }) => total(annualValue, currency),
  'Valid through': ({ validToInternal }) => <time>{validToInternal}</time>,
};

function QuotesPage({ tab, needs, children }: { tab: string; needs?: string; children: ComponentChildren }): VNode {
  return (
    <Page
      title="Quotes"
      lead="Prices as they were quoted, checked and approved."
      actions={
        maySell() && (
          <a class="button primary" href={hrefOf('edit')}>
            New quote
          </a>
        )
      }
      tab={tab}
      tabs={[
        ['Find', hrefOf('quotes')],
        may('quotes.admin') && ['Administration', hrefOf('quote-admin')],
        may('ops') && ['Next sweep', hrefOf('sweep')],
      ]}
    >
      <Card>{!needs || may(needs) ? children : <Empty>This needs the role {needs}.</Empty>}</Card>
    </Page>
  );
}

export function Quotes({ query }: Address): VNode {
  return (
    <QuotesPage tab="Find">
      <Filters of={query} onApply={(values) => go('quotes', '', values)}>
        <Field name="q" type="search" label="Quote ID or customer" value={query.q} />
        <Field name="owner" value={query.owner} />
        <Field name="account" label="Account ID" value={query.account} />
        <Field name="status" options={STATUSES} none="Any" value={query.status} />
      </Filters>
      <PagedTable
        label="Quotes"
        route="GET /api/quotes"
        call={{ query: entered(query) }}
        columns={{ ...QUOTE_COLUMNS, Owner: ({ owner }) => owner }}
        empty="No quote matches."
      />
    </QuotesPage>
  );
}

export function Administration(): VNode {
  return (
    <QuotesPage tab="Administration" needs="quotes.admin">
      <h2>Waiting for an approver who may not approve</h2>
      <PagedTable
        label="Quotes to reassign"
        route="GET /api/quotes"
        call={{ query: { needsReassignment: true } }}
        columns={QUOTE_COLUMNS}
        empty="No quote needs another approver."
      />
      <div class="actions">
        <Reassign />
        <ImportContracts />
      </div>
    </QuotesPage>
  );
}

export function NextSweep({ query }: Address): VNode {
  return (
    <QuotesPage tab="Next sweep" needs="ops">
      <SweepPreview asOf={query.asOf} />
    </QuotesPage>
  );
}

function SweepPreview({ asOf }: { asOf: string | undefined }): VNode {
  // The app's today, which need not be the browser's.
  const today = useLoad('today', () => api.call('POST /api/ops/sweeps', { query: { dryRun: true, limit: 1 } }));
  const columns: Columns<Item<'POST /api/ops/sweeps'>> = {
    ...QUOTE_COLUMNS,
    '#Active lines': ({ activeLines }) => activeLines,
  };
  return (
    <Loaded from={today}>
      {({ businessDate }) => {
        const day = asOf ?? addDays(businessDate, 1);
        return (
          <>
            <Filters of={{ day }} button="Preview" onApply={(values) => go('sweep', '', values)}>
              <Field name="asOf" type="date" label="Day of the sweep" value={day} />
            </Filters>
            <Notice tone="plain">The sweep of {day} would expire these quotes. A preview changes nothing.</Notice>
            <PagedTable
              label="Quotes that would expire"
              route="POST /api/ops/sweeps"
              call={{ query: { dryRun: true, asOf: day } }}
              columns={columns}
              empty="No quote would expire."
            />
          </>
        );
      }}
    </Loaded>
  );
}
