import type { VNode } from 'preact';
import type { Item } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { moment, price } from '../format.ts';
import { may } from '../session.ts';
import { Field, Filters } from '../ui/forms.tsx';
import { Badge, Card, Facts, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, PagedTable, Table } from '../ui/table.tsx';
import { OrderChange } from './order-change.tsx';
import { QuoteLink } from './quote-actions.tsx';

const COLUMNS: Columns<Item<'GET /api/orders'>> = {
  Received: ({ receivedAt }) => <time>{moment(receivedAt)}</time>,
  'Purchase order': ({ id, header }) => <a href={hrefOf('order', id)}>{header.purchaseOrderNumber}</a>,
  Release: ({ header }) => header.releaseNumber,
  Revision: ({ header }) => header.revisionNumber,
  Buyer: ({ header }) => header.buyer.name,
  Status: ({ status }) => <Badge of={status} />,
  'Sales order': ({ salesOrder, changeOf }) => salesOrder ?? changeOf,
  Prices: ({ priceChecks }) =>
    [...new Set(priceChecks.map(({ outcome }) => outcome))].map((outcome) => <Badge of={outcome} />),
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

export function OrderDetail({ id }: Address): VNode {
  const order = useLoad(
    id,
    () => api.call('GET /api/orders/{id}', { params: { id } }),
    ({ status }) => ['queued', 'processing'].includes(status) && 700,
  );
  return (
    <Page
      title={`Purchase order ${order.data?.header.purchaseOrderNumber ?? ''}`}
      under={['Orders', hrefOf('orders')]}
      actions={
        may('ops', 'ops.read') && (
          <a class="button" href={hrefOf('message', id)}>
            Open its message
          </a>
        )
      }
    >
      <Loaded from={order}>
        {({ status, error, header, salesOrder, changeOf, receivedAt, warnings, priceChecks }) => (
          <>
            <Card>
              <Facts
                of={{
                  Status: <Badge of={status} />,
                  Buyer: header.buyer.name,
                  'Sales order': salesOrder ?? changeOf,
                  Received: moment(receivedAt),
                  Release: header.releaseNumber,
                  Revision: header.revisionNumber,
                }}
              />
              {error && <Notice tone={status === 'dead' ? 'bad' : 'warn'}>{error.message}</Notice>}
              {warnings.map((warning) => (
                <Notice tone="warn">{warning}</Notice>
              ))}
            </Card>
            <Card title="Price checks">
              <Table
                label="Price checks"
                items={priceChecks}
                empty="Its prices have not been checked."
                columns={{
                  Line: ({ line }) => line,
                  Outcome: ({ outcome }) => <Badge of={outcome} />,
                  '#Ordered at': ({ ordered, currency, unit }) => price(ordered, currency, unit),
                  '#Quoted': ({ quoted, currency, unit }) => price(quoted, currency, unit),
                  Quote: ({ quote }) => quote && <QuoteLink id={quote} />,
                }}
              />
            </Card>
            <OrderChange id={id} version={status} onApply={order.reload} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
