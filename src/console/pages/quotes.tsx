import type { ComponentChildren, VNode } from 'preact';
import type { Item } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { moment } from '../format.ts';
import { may, session } from '../session.ts';
import { Field, Filters } from '../ui/forms.tsx';
import { Badge, Card, Empty, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, PagedTable } from '../ui/table.tsx';

type QuoteSummary = Item<'GET /api/quotes'>;

const STATUSES = ['draft', 'pending_approval', 'approved', 'rejected', 'closed_sales_started', 'closed_expired'];
const DAY_MS = 86_400_000;

const COLUMNS: Columns<QuoteSummary> = {
  Quote: ({ id }) => <a href={hrefOf('quote', id)}>{id}</a>,
  Account: ({ account }) => account,
  Status: ({ status }) => <Badge of={status} />,
  Region: ({ region, currency }) => `${region}, ${currency}`,
  'Valid through': ({ validToInternal }) => <time>{validToInternal}</time>,
};

function QuotesPage({ tab, needs, children }: { tab: string; needs?: string; children: ComponentChildren }): VNode {
  return (
    <Page
      title="Quotes"
      lead="Prices as they were quoted, checked and approved."
      tab={tab}
      tabs={[
        ['Find', hrefOf('quotes')],
        may('quotes.approve') && ['My approvals', hrefOf('inbox')],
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
      <Filters
        of={query}
        onApply={({ id, ...values }) => (id?.trim() ? go('quote', id.trim()) : go('quotes', '', values))}
      >
        <Field name="id" type="search" label="Quote ID" />
        <Field name="account" label="Account ID" value={query.account} />
        <Field name="status" options={STATUSES} none="Any" value={query.status} />
      </Filters>
      <PagedTable
        label="Quotes"
        route="GET /api/quotes"
        call={{ query: entered(query) }}
        columns={COLUMNS}
        empty="No quote matches. Quotes come from the CRM."
      />
    </QuotesPage>
  );
}

export function Inbox(): VNode {
  const columns: Columns<QuoteSummary> = {
    ...COLUMNS,
    'Submitted by': ({ submission }) => submission?.by,
    Since: ({ submission }) => <time>{moment(submission?.at)}</time>,
  };
  return (
    <QuotesPage tab="My approvals" needs="quotes.approve">
      <PagedTable
        label="Quotes to approve"
        route="GET /api/approvals"
        columns={columns}
        empty={`No quote waits for ${session.name}.`}
      />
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
    ...COLUMNS,
    '#Active lines': ({ activeLines }) => activeLines,
  };
  return (
    <Loaded from={today}>
      {({ businessDate }) => {
        const day = asOf ?? new Date(Date.parse(businessDate) + DAY_MS).toISOString().slice(0, 10);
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
