import type { VNode } from 'preact';
import { api, entered } from '../api.ts';
import { addDays, moment, price, quantity, total } from '../format.ts';
import { isMe, session } from '../session.ts';
import { Ask, Do, Field, type Values } from '../ui/forms.tsx';
import { Card, Empty, Facts, Notice, Page } from '../ui/layout.tsx';
import { LeftOut, Loaded, useLoad } from '../ui/loading.tsx';
import { Moves, QuoteLink } from './quote-actions.tsx';
import type { QuoteView } from './quote-lines.tsx';

const MOST_CARDS = 20;
const DEPUTIES = '/api/approvals/deputies';

export function Approvals(): VNode {
  const inbox = useLoad('inbox', async () => {
    const { items, next, unreadable } = await api.page('GET /api/approvals', { query: { limit: MOST_CARDS } });
    return {
      quotes: await Promise.all(items.map(({ id }) => api.call('GET /api/quotes/{id}', { params: { id } }))),
      next,
      unreadable,
    };
  });
  return (
    <Page title="My approvals" lead="The longest waiting comes first.">
      <Loaded from={inbox}>
        {({ quotes, next, unreadable }) => (
          <>
            <LeftOut rows={unreadable} />
            {quotes.map((quote) => (
              <Approval key={quote.id} quote={quote} onDecided={inbox.reload} />
            ))}
            {quotes.length === 0 && (
              <Card>
                <Empty>No quote waits for {session.name}.</Empty>
              </Card>
            )}
            {next && <Notice tone="plain">More are waiting. They appear as you decide on these.</Notice>}
          </>
        )}
      </Loaded>
      <Deputies />
    </Page>
  );
}

function Approval({ quote, onDecided }: { quote: QuoteView; onDecided(): void }): VNode {
  const { id, accountName, account, currency, submission, lines, evaluation, awaitedApprovers } = quote;
  return (
    <Card title={accountName ?? account}>
      <Facts
        of={{
          'Annual value': <strong>{total(quote.annualValue, currency)}</strong>,
          'Discount a year': <strong>{total(quote.annualDiscount, currency)}</strong>,
          Quote: <QuoteLink id={id} />,
          Valid: (
            <>
              <time>{quote.validFrom}</time> to <time>{quote.validToInternal}</time>
            </>
          ),
          'Submitted by': submission?.by,
          Since: moment(submission?.at),
          'In the place of': !awaitedApprovers.some(isMe) && awaitedApprovers.join(', '),
          'Payment term':
            quote.deviatedPaymentTerm &&
            [quote.deviatedPaymentTerm, quote.paymentTermRationale, quote.paymentTermDescription]
              .filter(Boolean)
              .join(', '),
        }}
      />
      {lines.map((line, at) => {
        const found = evaluation.lines[at];
        const priced = (value: string | null | undefined): string | undefined => price(value, currency, found?.unit);
        return (
          <div class="part">
            <h3>
              {found?.productName ?? line.product}, {quantity(line.annualVolume, found?.unit)} a year
            </h3>
            <Facts
              of={{
                Price: <strong>{priced(found?.quotePrice)}</strong>,
                Reference: priced(found?.referencePrice),
                'Last price': priced(found?.lastQuotedPrice) ?? 'None',
                'Under reference': found?.deviationPercent && `${found.deviationPercent}%`,
                'Order volumes': line.orderVolumes
                  .map((each) => `From ${quantity(each.from, found?.unit)}: ${priced(each.price)}`)
                  .join('; '),
                Incoterm: line.deviatedIncoterm,
                'Payment term': line.deviatedPaymentTerm,
              }}
            />
            {line.discountRationale && (
              <p>
                {line.discountRationale}: {line.discountDescription}
              </p>
            )}
            {found && found.approval.level !== 'none' && (
              <Notice tone="busy">
                <strong>
                  {isMe(found.approval.approver) ? 'Why it came to you.' : `For ${found.approval.approver}.`}
                </strong>{' '}
                {found.approval.reasons.map(({ message }) => message).join(' ')}
              </Notice>
            )}
          </div>
        );
      })}
      <div class="actions wide">
        <Moves quote={quote} onMoved={onDecided} />
      </div>
    </Card>
  );
}

function Deputies(): VNode {
  const deputies = useLoad('deputies', () => api.call(`GET ${DEPUTIES}`));
  const name = (body: Values): Promise<void> =>
    api.call(`POST ${DEPUTIES}`, { body: entered(body) }).then(deputies.reload);
  return (
    <Card
      title="While I am away"
      actions={
        <Ask button="Name a deputy" title="Name a deputy" confirm="Save" onConfirm={name}>
          <Field name="deputy" hint="Their sign-in name. They need the role quotes.approve" required />
          <div class="fields">
            <Field name="from" type="date" value={session.today} required />
            <Field name="to" type="date" value={addDays(session.today, 7)} required />
          </div>
        </Ask>
      }
    >
      <Loaded from={deputies}>
        {({ items }) =>
          items.length === 0 ? (
            <p>Nobody approves in your place.</p>
          ) : (
            items.map(({ deputy, from, to }) => (
              <div class="actions">
                <span>
                  {deputy} approves from {from} to {to}.
                </span>
                <Do act={() => api.call(`DELETE ${DEPUTIES}`, { query: { from } }).then(deputies.reload)}>Remove</Do>
              </div>
            ))
          )
        }
      </Loaded>
    </Card>
  );
}
