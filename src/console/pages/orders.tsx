import type { VNode } from 'preact';
import type { Item } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { entered } from '../api.ts';
import { moment } from '../format.ts';
import { may } from '../session.ts';
import { Field, Filters } from '../ui/forms.tsx';
import { Badge, Card, Page } from '../ui/layout.tsx';
import { type Columns, PagedTable } from '../ui/table.tsx';

const COLUMNS: Columns<Item<'GET /api/orders'>> = {
  Received: ({ receivedAt }) => <time>{moment(receivedAt)}</time>,
  'Purchase order': ({ id, header: { purchaseOrderNumber: number } }) =>
    may('ops', 'ops.read') ? <a href={hrefOf('message', id)}>{number}</a> : number,
  Release: ({ header }) => header.releaseNumber,
  Revision: ({ header }) => header.revisionNumber,
  Buyer: ({ header }) => header.buyer.name,
  Status: ({ status }) => <Badge of={status} />,
  'Sales order': ({ salesOrder, changeOf }) => salesOrder ?? changeOf,
  Notes: ({ error, warnings }) => <span class="brief">{error?.message ?? warnings.join(' ')}</span>,
};

export function Orders({ query }: Address): VNode {
  return (
    <Page title="Orders" lead="EDI purchase orders, and the sales orders that they became.">
      <Card>
        <Filters of={query} onApply={(values) => go('orders', '', values)}>
          <Field name="purchaseOrder" type="search" value={query.purchaseOrder} />
        </Filters>
        <PagedTable
          label="Orders"
          route="GET /api/orders"
          call={{ query: entered(query) }}
          columns={COLUMNS}
          empty="No order matches."
        />
      </Card>
    </Page>
  );
}
