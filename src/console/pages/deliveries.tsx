import type { ComponentChildren, VNode } from 'preact';
import { having, type Item } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { may } from '../session.ts';
import { Ask, Field, Filters, Preview, type Values } from '../ui/forms.tsx';
import { Card, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, PagedTable, Table } from '../ui/table.tsx';
import { MESSAGE_COLUMNS } from './messages.tsx';

const WHY = 'Why was this not sent?';

const COLUMNS: Columns<Item<'GET /api/deliveries/transmissions'>> = {
  Sent: ({ dateSent, timeSent }) => (
    <time>
      {dateSent} {timeSent}
    </time>
  ),
  Delivery: ({ docId }) =>
    may('ops', 'ops.read') ? <a href={hrefOf('why', '', { delivery: docId })}>{docId}</a> : docId,
  Warehouse: ({ warehouse }) => warehouse,
  Event: ({ event }) => event,
  '#Sequence': ({ sequence }) => sequence,
};

const mayMonitor = (): boolean => may('deliveries.write', 'ops', 'ops.read');

function DeliveriesPage({ tab, children }: { tab: string; children: ComponentChildren }): VNode {
  return (
    <Page
      title="Deliveries"
      lead="What third-party warehouses have been told."
      actions={may('deliveries.write', 'ops') && <Mending />}
      tab={tab}
      tabs={[mayMonitor() && ['Sent', hrefOf('deliveries')], [WHY, hrefOf('why')]]}
    >
      {children}
    </Page>
  );
}

function Mending(): VNode {
  const route = 'POST /api/deliveries/reconciliations';
  const follow = (receipt: object): void => {
    if ('id' in receipt && may('ops', 'ops.read')) go('message', String(receipt.id));
  };
  const resend = ({ number = '' }: Values): Promise<void> =>
    api.call('POST /api/deliveries/{number}/resend', { params: { number } }).then(follow);
  return (
    <>
      <Ask button="Send one again" title="Send a delivery again" confirm="Send" onConfirm={resend}>
        <p>Its warehouse gets the delivery as SAP has it now.</p>
        <Field name="number" label="Delivery" required />
      </Ask>
      <Ask
        button="Compare with SAP"
        title="Find deliveries whose event was lost"
        confirm="Send these"
        onConfirm={() => api.call(route).then(follow)}
      >
        <Preview of={async () => having(await api.call(route, { query: { dryRun: true } }), 'items')}>
          {({ items, compared, deliveries }) => (
            <>
              <p>
                Compared {compared} of {deliveries} deliveries.
              </p>
              <Table
                label="To be sent"
                items={items.slice(0, 100)}
                empty="Every warehouse has what it should."
                columns={{
                  Delivery: ({ delivery }) => delivery,
                  Warehouse: ({ warehouse }) => warehouse,
                  Event: ({ event }) => event,
                }}
              />
            </>
          )}
        </Preview>
      </Ask>
    </>
  );
}

export function Deliveries(address: Address): VNode {
  const { query } = address;
  if (!mayMonitor()) return <WhyNotSent {...address} />;
  return (
    <DeliveriesPage tab="Sent">
      <Card>
        <Filters of={query} onApply={(values) => go('deliveries', '', values)}>
          <Field name="docId" type="search" label="Delivery" value={query.docId} />
          <Field name="warehouse" value={query.warehouse} />
          <Field name="from" type="date" value={query.from} />
          <Field name="to" type="date" value={query.to} />
        </Filters>
        <PagedTable
          label="Transmissions"
          route="GET /api/deliveries/transmissions"
          call={{ query: entered(query) }}
          columns={COLUMNS}
          empty={
            <>
              Nothing that was sent matches. <a href={hrefOf('why', '', { delivery: query.docId })}>Find out why</a>
            </>
          }
        />
      </Card>
    </DeliveriesPage>
  );
}

export function WhyNotSent({ query: { delivery, ...occurrence } }: Address): VNode {
  return (
    <DeliveriesPage tab={WHY}>
      {may('ops', 'ops.read') && (
        <Card title="What became of a delivery's events">
          <Filters
            of={{ delivery }}
            button="Look it up"
            onApply={(values) => go('why', '', { ...occurrence, ...values })}
          >
            <Field name="delivery" type="search" value={delivery} required />
          </Filters>
          {delivery && (
            <PagedTable
              label="Events"
              route="GET /api/ops/messages"
              call={{ query: { flow: 'delivery', key: delivery } }}
              columns={MESSAGE_COLUMNS}
              empty="No event of this delivery has reached us. Check that SAP raised one, and that the event broker delivers."
            />
          )}
        </Card>
      )}
      <Card title="What today's tables would do">
        <Filters of={occurrence} button="Check" onApply={(values) => go('why', '', { delivery, ...values })}>
          <Field name="shippingPoint" value={occurrence.shippingPoint} required />
          <Field name="deliveryType" value={occurrence.deliveryType ?? 'LF'} required />
          <Field name="event" value={occurrence.event ?? 'CREATED'} required />
        </Filters>
        {occurrence.shippingPoint && <Verdict occurrence={occurrence} />}
      </Card>
    </DeliveriesPage>
  );
}

function Verdict({ occurrence }: { occurrence: Values }): VNode {
  return (
    <Loaded from={useLoad(occurrence, () => api.call('POST /api/deliveries/relevance', { body: entered(occurrence) }))}>
      {({ relevant, reason, detail }) => {
        const table = reason === 'EVENT_NOT_RELEVANT' ? 'delivery-events' : 'warehouse-assignments';
        return (
          <Notice tone={relevant ? 'good' : 'warn'}>
            <strong>{relevant ? 'It would be sent.' : 'It would not be sent.'}</strong> {detail}{' '}
            {!relevant && may('config.write', 'ops', 'ops.read') && (
              <a href={hrefOf('table', table, { q: occurrence.shippingPoint })}>Open the table</a>
            )}
          </Notice>
        );
      }}
    </Loaded>
  );
}
