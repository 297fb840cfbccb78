import type { VNode } from 'preact';
import { api } from '../api.ts';
import { inWords } from '../format.ts';
import { may } from '../session.ts';
import { Do } from '../ui/forms.tsx';
import { Card, Notice } from '../ui/layout.tsx';
import { useLoad } from '../ui/loading.tsx';
import { Table } from '../ui/table.tsx';

/** What an order's message changes in SAP. Nothing for a new order. `version` changes whenever the message does. */
export function OrderChange({ id, version, onApply }: { id: string; version: string; onApply(): void }): VNode | null {
  const params = { id };
  const { data: order } = useLoad([id, version], () => api.call('GET /api/orders/{id}', { params }));
  if (!order?.changeOf) return null;
  const isWaiting = order.status === 'dead' || order.status === 'discarded';
  const apply = (): Promise<void> => api.call('POST /api/orders/{id}/apply', { params }).then(onApply);
  return (
    <Card
      title={`Changes to the sales order ${order.changeOf}`}
      actions={
        isWaiting &&
        may('ops') && (
          <Do isPrimary act={apply}>
            Apply the change
          </Do>
        )
      }
    >
      {isWaiting && !order.areChangesCurrent && (
        <Notice tone="warn">SAP could not be asked just now. This is the difference as of the last attempt.</Notice>
      )}
      <Table
        label="Changes"
        items={order.changes}
        empty="No quantity, date or line differs."
        columns={{
          Line: ({ line }) => line,
          What: ({ field, after }) => (field === 'line' ? (after ? 'Added' : 'Deleted') : inWords(field)),
          Before: ({ before }) => before,
          After: ({ after }) => after,
        }}
      />
    </Card>
  );
}
