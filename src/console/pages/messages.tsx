import type { ComponentChildren, VNode } from 'preact';
import type { Answer, Item } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { count, counted, inWords, moment, who } from '../format.ts';
import { may } from '../session.ts';
import { Ask, Field, Filters, type Values } from '../ui/forms.tsx';
import { Badge, Card, Empty, Figures, Page, Progress } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, PagedTable, Table } from '../ui/table.tsx';
import { useSummary } from './overview.tsx';

const STATUSES = ['dead', 'retrying', 'queued', 'processing', 'done', 'skipped', 'discarded'];

export const MESSAGE_COLUMNS: Columns<Item<'GET /api/ops/messages'>> = {
  Received: ({ receivedAt }) => <time>{moment(receivedAt)}</time>,
  Flow: ({ flow }) => inWords(flow),
  Number: ({ id, key }) => <a href={hrefOf('message', id)}>{key && key !== id ? key : 'Open'}</a>,
  Status: ({ status }) => <Badge of={status} />,
  'What happened': ({ error, detail }) => <span class="brief">{error?.message ?? detail}</span>,
};

function MessagesPage({ tab, children }: { tab: string; children: ComponentChildren }): VNode {
  const tabs = [
    ['Dead letters', hrefOf('dead-letters')],
    ['Search', hrefOf('messages')],
  ] as const;
  return (
    <Page title="Messages" lead="Everything that was accepted, and how it ended." tabs={tabs} tab={tab}>
      {children}
    </Page>
  );
}

export function DeadLetters(): VNode {
  return (
    <MessagesPage tab="Dead letters">
      <Loaded from={useSummary()}>
        {({ flows }) => {
          const groups = flows.flatMap(({ flow, deadLetters }) => deadLetters.map((cause) => ({ flow, ...cause })));
          if (groups.length === 0)
            return (
              <Card>
                <Empty>There are no dead letters. Nothing needs you.</Empty>
              </Card>
            );
          return groups.map(({ flow, code, count: size, oldestReceivedAt, example }) => (
            <Card
              key={`${flow} ${code}`}
              title={
                <>
                  <span class="badge bad">{count(size)}</span> {inWords(flow)}: <code>{code}</code>
                </>
              }
              actions={
                <>
                  <a
                    class="button"
                    href={
                      size === 1
                        ? hrefOf('message', example.id)
                        : hrefOf('messages', '', { flow, code, status: 'dead' })
                    }
                  >
                    Open
                  </a>
                  {may('ops') && <ReplayGroup flow={flow} code={code} size={size} />}
                </>
              }
            >
              <p>{example.message}</p>
              <small>
                {size > 1 && 'That is the newest. '}Waiting since {moment(oldestReceivedAt)}.
              </small>
            </Card>
          ));
        }}
      </Loaded>
    </MessagesPage>
  );
}

function ReplayGroup({ flow, code, size }: { flow: string; code: string; size: number }): VNode {
  return (
    <Ask
      isPrimary
      button="Replay group"
      title={`Replay ${counted(size, 'dead letter')}`}
      confirm="Replay"
      onConfirm={async ({ perSecond, comment }) => {
        const { id } = await api.call('POST /api/ops/replays', {
          body: entered({ flow, code, comment, perSecond: Number(perSecond) }),
        });
        go('replay', id ?? '');
      }}
    >
      <p>Each runs again with today's configuration.</p>
      <Field name="perSecond" label="Messages a second" options={['1', '5', '10', '25', '100']} value="10" />
      <Field name="comment" />
    </Ask>
  );
}

export function MessageSearch({ query }: Address): VNode {
  const flows = useSummary().data?.flows.map(({ flow }) => flow) ?? [query.flow ?? []].flat();
  return (
    <MessagesPage tab="Search">
      <Card>
        <Filters of={query} onApply={(values) => go('messages', '', values)}>
          <Field name="key" type="search" label="Delivery or order number" value={query.key} />
          <Field key={flows.length} name="flow" options={flows} none="Any" value={query.flow} />
          <Field name="status" options={STATUSES} none="Any" value={query.status} />
          <Field name="code" value={query.code} />
          <Field name="peer" value={query.peer} />
          <Field name="from" type="date" value={query.from} />
          <Field name="to" type="date" value={query.to} />
        </Filters>
        <PagedTable
          label="Messages"
          route="GET /api/ops/messages"
          call={{ query: entered(query) }}
          columns={MESSAGE_COLUMNS}
          empty="No message matches."
        />
      </Card>
    </MessagesPage>
  );
}

function isMoving({ status, items }: Answer<'GET /api/ops/replays/{id}'>): boolean {
  return status === 'running' || items.some((item) => ['queued', 'processing', 'retrying'].includes(item.status ?? ''));
}

export function GroupReplay({ id }: Address): VNode {
  const replay = useLoad(
    id,
    () => api.call('GET /api/ops/replays/{id}', { params: { id }, query: { limit: 50 } }),
    (now) => isMoving(now) && 1000,
  );
  const stop = ({ comment = '' }: Values): Promise<void> =>
    api.call('POST /api/ops/messages/{id}/discard', { params: { id }, body: { comment } }).then(replay.reload);
  return (
    <Page
      title="Group replay"
      under={['Dead letters', hrefOf('dead-letters')]}
      lead={replay.data && `Started by ${who(replay.data)}, at ${replay.data.perSecond} a second.`}
      actions={
        replay.data?.status === 'running' && (
          <Ask button="Stop" title="Stop this replay" confirm="Stop" isDanger onConfirm={stop}>
            <Field name="comment" required />
          </Ask>
        )
      }
    >
      <Loaded from={replay}>
        {({ status, total, replayed, refused, items }) => (
          <>
            <Figures
              of={{
                Status: <Badge of={status} />,
                Messages: count(total),
                Replayed: count(replayed),
                Refused: count(refused),
              }}
            />
            <Card
              title={total > items.length ? `The first ${items.length}` : 'How each has ended'}
              actions={<a href={hrefOf('dead-letters')}>What is still dead</a>}
            >
              <Progress label="Replayed" done={replayed + refused} total={total} />
              <Table
                label="Replayed messages"
                items={items}
                empty="No dead letter was left to replay."
                columns={{
                  Message: (item) => <a href={hrefOf('message', item.id)}>{item.id}</a>,
                  Replay: ({ outcome }) => inWords(outcome),
                  Now: (item) => item.status && <Badge of={item.status} />,
                  Code: ({ code }) => code,
                }}
              />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}
