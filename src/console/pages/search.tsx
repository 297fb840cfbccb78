import type { VNode } from 'preact';
import type { Item } from '../../client/index.ts';
import { type Address, hrefOf } from '../address.ts';
import { api } from '../api.ts';
import { inWords } from '../format.ts';
import { may } from '../session.ts';
import { Card, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { labelOf } from '../ui/picker.tsx';
import { Table } from '../ui/table.tsx';

function hrefOfHit({ kind, id, title }: Item<'GET /api/search'>): string {
  if (kind === 'account') return hrefOf('prices', '', { account: labelOf(id, title) });
  if (kind === 'delivery')
    return may('ops', 'ops.read') ? hrefOf('why', '', { delivery: id }) : hrefOf('deliveries', '', { docId: id });
  return hrefOf(kind === 'batch' ? 'upload' : kind, id);
}

export function Search({ query: { q = '' } }: Address): VNode {
  return (
    <Page title="Search" lead={q}>
      <Card>
        <Loaded from={useLoad(q, () => api.call('GET /api/search', { query: { q } }))}>
          {({ items }) => (
            <Table
              label="Found"
              items={items}
              empty="Nothing that you may read has that name or number. An order, delivery or batch needs its whole number."
              columns={{
                Found: (hit) => <a href={hrefOfHit(hit)}>{hit.title}</a>,
                Kind: ({ kind }) => inWords(kind),
                About: ({ detail }) => detail,
              }}
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}
