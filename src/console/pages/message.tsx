import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Answer } from '../../client/index.ts';
import { type Address, hrefOf, type Query } from '../address.ts';
import { api, entered } from '../api.ts';
import { count, inWords, moment, who } from '../format.ts';
import { may, mayChange } from '../session.ts';
import { Ask, Do, Download, Field, FileDrop, type Values } from '../ui/forms.tsx';
import { Badge, Card, Facts, Notice, Page, Scrolling } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { Table } from '../ui/table.tsx';
import { OrderChange } from './order-change.tsx';
import { asCorrection, type Payload, readPayload } from './payload.ts';

type Message = Answer<'GET /api/ops/messages/{id}'>;
type MessageError = NonNullable<Message['error']>;

/** What forcing each hold is called. */
const OVERRIDES: Record<string, { button: string; title: string; confirm: string }> = {
  DUPLICATE_PURCHASE_ORDER: { button: 'Create anyway', title: 'Create a second sales order', confirm: 'Create it' },
  PRICE_DIFFERS: { button: 'Create anyway', title: "Carry the order out at SAP's price", confirm: 'Create it' },
  ORDER_TYPE_NOT_HANDLED: { button: 'Create anyway', title: 'Treat it as a firm order', confirm: 'Create it' },
  ALREADY_SHIPPED: { button: 'Send anyway', title: 'Send a delivery that has been shipped', confirm: 'Send it' },
  PRICE_CONFLICT: { button: 'Take over', title: 'End the other price in SAP', confirm: 'End it' },
};

const CORRECTABLE_FLOWS = ['delivery', 'order'];
const MOST_ROWS_SHOWN = 100;

export function MessageDetail({ id }: Address): VNode {
  const params = { id };
  const message = useLoad(
    id,
    () => api.call('GET /api/ops/messages/{id}', { params }),
    ({ status }) => (status === 'retrying' ? 5000 : ['queued', 'processing'].includes(status) && 700),
  );
  const { data } = message;
  const payload = useLoad([id, data?.actions.filter(({ corrected }) => corrected).length ?? 0], async () =>
    may('ops') ? readPayload(id) : { text: '', isWhole: false },
  );
  return (
    <Page
      title={data ? `${inWords(data.flow)} ${data.key && data.key !== id ? data.key : 'message'}` : 'Message'}
      under={['Dead letters', hrefOf('dead-letters')]}
      actions={data && may('ops') && <Actions message={data} payload={payload.data} onChange={message.reload} />}
    >
      <Loaded from={message}>
        {(shown) => (
          <>
            <Card>
              <Facts
                of={{
                  Status: <Badge of={shown.status} />,
                  Code: shown.error?.code ?? shown.reason,
                  Received: moment(shown.receivedAt),
                  From: shown.receivedFrom,
                  Peer: shown.peer,
                  'Next attempt': moment(shown.nextAttemptAt),
                  'Correlation id': (
                    <div>
                      <code>{shown.correlationId}</code>
                    </div>
                  ),
                }}
              />
              {shown.error && <Notice tone={shown.status === 'dead' ? 'bad' : 'warn'}>{shown.error.message}</Notice>}
              {shown.detail && <Notice tone={shown.status === 'done' ? 'good' : 'plain'}>{shown.detail}</Notice>}
            </Card>
            {shown.flow === 'order' && (
              <OrderChange id={id} version={`${shown.status} ${shown.attempts.length}`} onApply={message.reload} />
            )}
            {shown.error?.missingRows && <MissingRows id={id} rows={shown.error.missingRows} />}
            <Card title="Attempts and actions">
              <Timeline message={shown} />
            </Card>
            {may('ops') && (
              <Card
                title="Payload"
                actions={
                  <Download route="GET /api/ops/messages/{id}/payload" call={{ params }}>
                    Download the original
                  </Download>
                }
              >
                <Loaded from={payload}>
                  {({ text, isWhole }) => (
                    <>
                      <Scrolling label="Text of the payload">
                        <pre>{text}</pre>
                      </Scrolling>
                      {!isWhole && <small>That is its beginning. The download has all of it.</small>}
                    </>
                  )}
                </Loaded>
              </Card>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Actions({
  message,
  payload,
  onChange,
}: {
  message: Message;
  payload: Payload | undefined;
  onChange(): void;
}): VNode {
  const { id, status, flow, error } = message;
  const [file, setFile] = useState<File>();
  const changed = (): void => {
    setFile(undefined);
    onChange();
  };
  const replay = (query: Query, body?: File | string): Promise<void> =>
    api.call('POST /api/ops/messages/{id}/replay', { params: { id }, query: entered(query), body }).then(changed);
  const discard = ({ comment = '' }: Values): Promise<void> =>
    api.call('POST /api/ops/messages/{id}/discard', { params: { id }, body: { comment } }).then(changed);
  const override = OVERRIDES[error?.code ?? message.reason ?? ''];
  const canReplay = ['dead', 'discarded', 'skipped'].includes(status);
  return (
    <>
      {['dead', 'retrying', 'queued'].includes(status) && (
        <Ask button="Discard" title="Discard this message" confirm="Discard" isDanger onConfirm={discard}>
          <p>It will not be carried out, unless someone replays it.</p>
          <Field name="comment" label="Why" required />
        </Ask>
      )}
      {status === 'retrying' && (
        <Do act={() => api.call('POST /api/ops/messages/{id}/retry', { params: { id } }).then(changed)}>Retry now</Do>
      )}
      {canReplay && override && (
        <Ask {...override} isDanger onConfirm={(values) => replay({ ...values, force: true })}>
          <p>{error?.message ?? message.detail}</p>
          <Field name="comment" label="Why" required />
        </Ask>
      )}
      {canReplay && payload && CORRECTABLE_FLOWS.includes(flow) && (
        <Ask
          button="Correct and replay"
          title="Correct the payload"
          confirm="Replay"
          onConfirm={async ({ comment, text = '' }) => replay({ comment }, file ?? asCorrection(text))}
        >
          {payload.isWhole ? (
            <Field name="text" type="area" label="Payload" value={payload.text} hint="The original is kept." />
          ) : (
            <FileDrop label="The corrected file" file={file} onFile={setFile} />
          )}
          <Field name="comment" />
        </Ask>
      )}
      {canReplay && (
        <Do isPrimary={error?.code !== 'CHANGE_NEEDS_REVIEW'} act={() => replay({})}>
          Replay
        </Do>
      )}
    </>
  );
}

function MissingRows({ id, rows }: { id: string; rows: NonNullable<MessageError['missingRows']> }): VNode {
  return (
    <Card title={`Rows to add (${count(rows.length)})`}>
      <Table
        label="Rows to add"
        items={rows.slice(0, MOST_ROWS_SHOWN).map((row, at) => ({ ...row, at }))}
        empty="None."
        columns={{
          Table: ({ table }) => inWords(table),
          Key: ({ key }) =>
            Object.entries(key).map(([column, value]) => (
              <span class="pair">
                {inWords(column)} <code>{value}</code>
              </span>
            )),
          Remedy: ({ table, at }) =>
            mayChange(table) ? (
              <a class="button" href={hrefOf('table', table, { message: id, missing: at })}>
                Add this row
              </a>
            ) : (
              'Needs the role config.write'
            ),
        }}
      />
    </Card>
  );
}

function Timeline({ message: { attempts, actions } }: { message: Message }): VNode {
  const events = [
    ...actions.map((action) => ({
      at: action.at,
      what: [inWords(action.action), action.corrected && 'corrected', action.forced && 'forced']
        .filter(Boolean)
        .join(', '),
      words: `By ${who(action)}${action.comment ? `: ${action.comment}` : ''}`,
    })),
    ...attempts.map(({ at, outcome, error }) => ({ at, what: <Badge of={outcome} />, words: error?.message })),
  ];
  return (
    <Table
      label="Attempts and actions"
      items={events.sort((one, other) => other.at.localeCompare(one.at))}
      empty="No attempt has ended yet."
      columns={{ When: ({ at }) => <time>{moment(at)}</time>, What: ({ what }) => what, Detail: ({ words }) => words }}
    />
  );
}
