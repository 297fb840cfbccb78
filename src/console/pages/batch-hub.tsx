import type { VNode } from 'preact';
import { having } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { count } from '../format.ts';
import { Ask, Field, Filters, Preview } from '../ui/forms.tsx';
import { Badge, Card, Facts, Notice } from '../ui/layout.tsx';

// What Batch Release Hub holds now.

export function Activate({ onStarted }: { onStarted(): void }): VNode {
  const route = 'POST /api/batches/activations';
  return (
    <Ask
      button="Activate"
      isPrimary
      title="Activate all that is staged"
      confirm="Activate"
      onConfirm={() => api.call(route).then(onStarted)}
    >
      <Preview of={async () => having(await api.call(route, { query: { dryRun: true } }), 'staged')}>
        {({ staged, ours, examined }) => (
          <>
            <p>Staged batches: {count(staged)}. An activation takes them all, and cannot be undone.</p>
            {ours < examined && (
              <Notice tone="warn">{count(examined - ours)} of them are from no upload of ours.</Notice>
            )}
            {examined < staged && <Notice tone="warn">Only {count(examined)} of them were looked at.</Notice>}
          </>
        )}
      </Preview>
    </Ask>
  );
}

export function FindBatch({ query }: Pick<Address, 'query'>): VNode {
  return (
    <Card title="Where is a batch?">
      <Filters of={query} button="Find" onApply={(values) => go('batches', '', values)}>
        <Field name="id" label="Batch" value={query.id} required />
        <Field name="material" value={query.material} required />
        <Field name="plant" value={query.plant} required />
      </Filters>
      {query.id && (
        <Preview key={JSON.stringify(query)} of={() => api.call('GET /api/batches', { query: entered(query) })}>
          {({ state, upload }) => (
            <Facts
              of={{
                'In the hub': <Badge of={state} />,
                Upload: upload ? <a href={hrefOf('upload', upload)}>Open it</a> : 'None of ours',
              }}
            />
          )}
        </Preview>
      )}
    </Card>
  );
}
