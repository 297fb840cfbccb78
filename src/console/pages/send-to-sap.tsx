import type { VNode } from 'preact';
import { having } from '../../client/index.ts';
import { api } from '../api.ts';
import { amount, price } from '../format.ts';
import { Ask, Preview } from '../ui/forms.tsx';
import { Notice } from '../ui/layout.tsx';
import { Table } from '../ui/table.tsx';

export function SendToSap({ id, onSent }: { id: string; onSent(): void }): VNode {
  const [route, params] = ['POST /api/quotes/{id}/send-to-sap', { id }] as const;
  const preview = async () => having(await api.call(route, { params, query: { dryRun: true } }), 'created');
  return (
    <Ask
      button="Send to SAP"
      isPrimary
      title={`Send the prices of ${id} to SAP`}
      confirm="Send"
      onConfirm={() => api.call(route, { params }).then(onSent)}
    >
      <Preview of={preview}>
        {({ created, shortened, withdrawn, conflicts }) => (
          <>
            <Table
              label="Condition records"
              empty="SAP has these prices already."
              items={[
                ...created.map((each) => ({ ...each, deed: 'Create' })),
                ...shortened.map((each) => ({ ...each, until: each.newUntil, deed: 'Shorten' })),
                ...withdrawn.map((each) => ({ ...each, deed: 'Withdraw' })),
                ...conflicts.map((each) => ({ ...each, deed: 'In the way' })),
              ]}
              columns={{
                Record: ({ deed, product, from, until }) => (
                  <>
                    {deed} {product}, <time>{from}</time> to <time>{until}</time>
                  </>
                ),
                '#Price': ({ rate }) =>
                  price(rate.amount, rate.currency, rate.per === '1' ? rate.unit : `${amount(rate.per)} ${rate.unit}`),
              }}
            />
            {conflicts.length > 0 && (
              <Notice tone="warn">
                Someone else's record covers the same days. That product's price will not be sent until an operator has
                decided.
              </Notice>
            )}
          </>
        )}
      </Preview>
    </Ask>
  );
}
