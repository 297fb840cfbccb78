import type { VNode } from 'preact';
import type { Schemas } from '../../client/index.ts';
import { hrefOf } from '../address.ts';
import { api } from '../api.ts';
import { count, moment } from '../format.ts';
import { may } from '../session.ts';
import { Ask, Field } from '../ui/forms.tsx';
import { Badge } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, Table } from '../ui/table.tsx';

type Peer = Schemas['Peer'];

const COLUMNS: Columns<Peer> = {
  Peer: ({ peer }) => <a href={hrefOf('messages', '', { peer })}>{peer}</a>,
  State: ({ state }) => <Badge of={state} />,
  Since: ({ since }) => since && <time>{moment(since)}</time>,
  '#Waiting': ({ waiting }) => count(waiting),
  Why: ({ state, pause, lastError }) =>
    pause
      ? `${pause.comment} (${pause.by}${pause.until ? `, until ${moment(pause.until)}` : ''})`
      : state === 'down' && lastError?.message,
};

export function Peers(): VNode {
  const peers = useLoad(
    'peers',
    () => api.call('GET /api/ops/peers'),
    () => 10_000,
  );
  const columns = may('ops')
    ? { ...COLUMNS, Action: (peer: Peer) => <Action peer={peer} onChange={peers.reload} /> }
    : COLUMNS;
  return (
    <Loaded from={peers}>
      {({ items }) => <Table label="Peers" items={items} columns={columns} empty="No peer is configured." />}
    </Loaded>
  );
}

function Action({ peer: { peer, state }, onChange }: { peer: Peer; onChange(): void }): VNode {
  const params = { peer };
  if (state !== 'up') {
    return (
      <Ask
        button="Resume"
        title={`Resume ${peer}`}
        confirm="Resume"
        onConfirm={() => api.call('POST /api/ops/peers/{peer}/resume', { params }).then(onChange)}
      >
        <p>The messages that wait for it go on, oldest first.</p>
      </Ask>
    );
  }
  const pause = ({ comment = '', until }: Record<string, string | undefined>): Promise<void> =>
    api
      .call('POST /api/ops/peers/{peer}/pause', {
        params,
        body: { comment, until: until ? new Date(until).toISOString() : null },
      })
      .then(onChange);
  return (
    <Ask button="Pause" title={`Pause ${peer}`} confirm="Pause" onConfirm={pause}>
      <p>It is not called, and its messages wait.</p>
      <Field name="comment" label="Why" required />
      <Field name="until" type="datetime-local" label="Until (optional)" />
    </Ask>
  );
}
