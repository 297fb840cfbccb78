import type { VNode } from 'preact';
import type { Item } from '../../client/index.ts';
import { type Address, hrefOf } from '../address.ts';
import { api } from '../api.ts';
import { inWords, moment, who } from '../format.ts';
import { may, session } from '../session.ts';
import { Ask, Field, type Values } from '../ui/forms.tsx';
import { Badge, Card, Empty, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, PagedTable } from '../ui/table.tsx';
import { CheckedFacts, QuoteLine, type QuoteView } from './quote-lines.tsx';

const HISTORY: Columns<Item<'GET /api/quotes/{id}/history'>> = {
  When: ({ at }) => <time>{moment(at)}</time>,
  Who: who,
  What: ({ action }) => inWords(action),
  Status: ({ to }) => <Badge of={to} />,
  Why: ({ reason, warnings }) => [reason, ...warnings].filter(Boolean).join(' '),
};

const MOVES = ['recall', 'reject', 'submit', 'approve', 'activate'] as const;
type Move = (typeof MOVES)[number];

const CONSEQUENCES: Record<Move, string> = {
  recall: 'It becomes a draft again, and its approvals lapse.',
  reject: 'It goes back to whoever submitted it, with your comment.',
  submit: 'Its prices and approvers are then fixed.',
  approve: 'You approve the prices as they are shown here.',
  activate: 'Its lines take over from older ones. This cannot be undone.',
};

export function QuoteDetail({ id }: Address): VNode {
  const params = { id };
  const quote = useLoad(id, () => api.call('GET /api/quotes/{id}', { params }));
  const move = (name: Move, revision: number, { comment = '' }: Values): Promise<void> =>
    api
      .call(`POST /api/quotes/{id}/${name}`, { params, body: { comment }, headers: { 'If-Match': `"${revision}"` } })
      .then(quote.reload);
  const { data } = quote;
  return (
    <Page
      title={`Quote ${id}`}
      under={['Quotes', hrefOf('quotes')]}
      actions={
        data &&
        movesOf(data).map((name) => (
          <Ask
            key={name}
            button={inWords(name)}
            title={`${inWords(name)} this quote`}
            confirm={inWords(name)}
            isPrimary={!name.startsWith('re')}
            isDanger={name === 'reject'}
            onConfirm={(body) => move(name, data.revision, body)}
          >
            <p>{CONSEQUENCES[name]}</p>
            <Field name="comment" required={name === 'reject'} />
          </Ask>
        ))
      }
    >
      <Loaded from={quote}>
        {(shown) => (
          <>
            <Header quote={shown} />
            {shown.lines.length === 0 && (
              <Card>
                <Empty>This quote has no lines.</Empty>
              </Card>
            )}
            {shown.lines.map((_, at) => (
              <QuoteLine quote={shown} at={at} />
            ))}
            <Card title="History">
              <PagedTable
                label="History"
                route="GET /api/quotes/{id}/history"
                call={{ params }}
                version={shown.revision}
                columns={HISTORY}
                empty="Nothing has happened yet."
              />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}

/** What the quote's state and this person's roles allow. */
function movesOf({ allowedMoves, awaitedApprovers, awaitedDeputies, submission, evaluation }: QuoteView): Move[] {
  const isMe = (name: string | undefined): boolean => name?.toLowerCase() === session.name.toLowerCase();
  const isAwaited = may('quotes.approve') && [...awaitedApprovers, ...awaitedDeputies].some(isMe);
  const isMine: Record<Move, boolean> = {
    recall: may('quotes.write', 'quotes.sell'),
    reject: isAwaited,
    submit: may('quotes.write', 'quotes.sell') && evaluation.canSubmit,
    approve: isAwaited && !isMe(submission?.by),
    activate: may('quotes.write', 'quotes.sell'),
  };
  return MOVES.filter((name) => isMine[name] && allowedMoves.includes(name));
}

function Header({ quote }: { quote: QuoteView }): VNode {
  const { evaluation, awaitedApprovers, submission } = quote;
  const approvers = evaluation.approval.approvers.map((name) => {
    const approval = submission?.approvals.find(
      ({ by, onBehalfOf }) => (onBehalfOf ?? by).toLowerCase() === name.toLowerCase(),
    );
    return (
      <div>
        {name} {approval ? <Badge of="approved" /> : awaitedApprovers.includes(name) && <Badge of="pending" />}
      </div>
    );
  });
  return (
    <Card
      title={
        <>
          Terms <Badge of={quote.status} /> {quote.overdue && <Badge of="overdue" />}
        </>
      }
    >
      {!evaluation.canSubmit && (
        <Notice tone="bad">It cannot be submitted until what is marked red is corrected in the CRM.</Notice>
      )}
      <CheckedFacts
        findings={evaluation.findings.filter(({ line }) => line === undefined)}
        fields={{
          account: quote.account,
          region: quote.region,
          currency: quote.currency,
          finalConsignee: quote.finalConsignee,
          validFrom: quote.validFrom,
          validToInternal: quote.validToInternal,
          validToExternal: quote.validToExternal,
          deviatedPaymentTerm: quote.deviatedPaymentTerm,
          paymentTermRationale: quote.paymentTermRationale,
          paymentTermDescription: quote.paymentTermDescription,
          approvers: approvers.length > 0 ? approvers : 'None needed',
        }}
      />
    </Card>
  );
}
