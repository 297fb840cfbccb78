import type { VNode } from 'preact';
import { type Address, hrefOf } from '../address.ts';
import { api } from '../api.ts';
import { inWords, total } from '../format.ts';
import { may } from '../session.ts';
import { Download } from '../ui/forms.tsx';
import { Badge, Card, Empty, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { labelOf } from '../ui/picker.tsx';
import { PagedTable } from '../ui/table.tsx';
import { Moves, mayChangeQuote, QuoteLink, Renew } from './quote-actions.tsx';
import { Reassign } from './quote-admin.tsx';
import { HISTORY } from './quote-history.tsx';
import { CheckedFacts, QuoteLine, type QuoteView } from './quote-lines.tsx';
import { SendToSap } from './send-to-sap.tsx';

export function QuoteDetail({ id }: Address): VNode {
  const params = { id };
  const quote = useLoad(
    id,
    () => api.call('GET /api/quotes/{id}', { params }),
    ({ sap }) => sap.status === 'sending' && 1000,
  );
  const { data } = quote;
  const isClosed = data?.status.startsWith('closed');
  return (
    <Page
      title={`Quote ${id}`}
      lead={data?.accountName}
      under={['Quotes', hrefOf('quotes')]}
      actions={
        data && (
          <>
            <Download route="GET /api/quotes/{id}/document" call={{ params }}>
              PDF for the customer
            </Download>
            {may('quotes.admin') && data.status !== 'closed_expired' && <Reassign quote={data} onDone={quote.reload} />}
            {mayChangeQuote(data) &&
              (isClosed ? (
                <Renew quote={data} />
              ) : (
                <a class="button" href={hrefOf('edit', id)}>
                  Edit
                </a>
              ))}
            <Moves quote={data} onMoved={quote.reload} />
            {may('prices.send') && (data.status === 'closed_sales_started' || data.closedReason === 'superseded') && (
              <SendToSap id={id} onSent={quote.reload} />
            )}
          </>
        )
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
        <Notice tone="bad">It cannot be submitted until what is marked red is corrected.</Notice>
      )}
      {quote.needsReassignment && (
        <Notice tone="warn">
          It waits for an approver who has written or submitted it. An administrator must reassign it.
        </Notice>
      )}
      {quote.sap.error && <Notice tone="bad">{quote.sap.error.message}</Notice>}
      <CheckedFacts
        findings={evaluation.findings.filter(({ line }) => line === undefined)}
        fields={{
          account: labelOf(quote.account, quote.accountName),
          annualValue: total(quote.annualValue, quote.currency),
          owner: quote.owner,
          closedAs: quote.closedReason && inWords(quote.closedReason),
          copiedFrom: quote.copiedFrom && <QuoteLink id={quote.copiedFrom} />,
          inSap: quote.status.startsWith('closed') && <Badge of={quote.sap.status} />,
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
