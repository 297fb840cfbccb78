import type { VNode } from 'preact';
import type { Item, Query } from '../../client/index.ts';
import { hrefOf } from '../address.ts';
import { api } from '../api.ts';
import { addDays, moment } from '../format.ts';
import { session } from '../session.ts';
import { Card, Page } from '../ui/layout.tsx';
import { useLoad } from '../ui/loading.tsx';
import { type Columns, PagedTable } from '../ui/table.tsx';
import { Renew } from './quote-actions.tsx';
import { QUOTE_COLUMNS } from './quotes.tsx';

type Summary = Item<'GET /api/quotes'>;

const DAYS_AHEAD = 60;
const { Status: _, 'Valid through': until = () => null, ...NAMED } = QUOTE_COLUMNS;

function awaitedOf({ submission }: Summary): string | undefined {
  const done = submission?.approvals.map(({ by, onBehalfOf }) => (onBehalfOf ?? by).toLowerCase());
  return submission?.approvers.filter((name) => !done?.includes(name.toLowerCase())).join(', ');
}

function WhyRejected({ id }: { id: string }): string | null {
  const { data } = useLoad(id, () => api.list('GET /api/quotes/{id}/history', { params: { id } }));
  return data?.items.findLast(({ action }) => action === 'reject')?.reason ?? null;
}

export function SellerHome(): VNode {
  const list = (title: string, query: Query<'GET /api/quotes'>, columns: Columns<Summary>, empty: string): VNode => (
    <Card title={title}>
      <PagedTable
        label={title}
        route="GET /api/quotes"
        call={{ query: { ...query, owner: session.name } }}
        columns={{ ...NAMED, ...columns }}
        empty={empty}
      />
    </Card>
  );
  const ending = { status: 'closed_sales_started', endingBefore: addDays(session.today, DAYS_AHEAD + 1) } as const;
  return (
    <Page
      title="My quotes"
      lead="What is waiting for you, and for whom you are waiting."
      actions={
        <a class="button primary" href={hrefOf('edit')}>
          New quote
        </a>
      }
    >
      <div class="worklists">
        {list(
          'Rejected',
          { status: 'rejected' },
          { By: ({ submission }) => submission?.rejectedBy, Why: ({ id }) => <WhyRejected id={id} /> },
          'Nothing has been rejected.',
        )}
        {list(
          'Approved, to activate',
          { status: 'approved' },
          { Starts: ({ validFrom }) => <time>{validFrom}</time> },
          'Nothing waits to be activated.',
        )}
        {list(
          `Ending in the next ${DAYS_AHEAD} days`,
          ending,
          { 'Valid through': until, Action: (quote) => <Renew quote={quote} /> },
          'No running quote ends soon.',
        )}
        {list(
          'Drafts',
          { status: 'draft' },
          {
            Action: ({ id }) => (
              <a class="button" href={hrefOf('edit', id)}>
                Edit
              </a>
            ),
          },
          'You have no draft.',
        )}
        {list(
          'Waiting for approval',
          { status: 'pending_approval' },
          { 'Waits for': awaitedOf, Since: ({ submission }) => <time>{moment(submission?.at)}</time> },
          'Nothing waits for an approver.',
        )}
      </div>
    </Page>
  );
}
