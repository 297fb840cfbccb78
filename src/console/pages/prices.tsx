import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Address, go, hrefOf } from '../address.ts';
import { entered } from '../api.ts';
import { price, quantity } from '../format.ts';
import { may } from '../session.ts';
import { Download, Field, Filters } from '../ui/forms.tsx';
import { Card, Page } from '../ui/layout.tsx';
import { idIn, Picker } from '../ui/picker.tsx';
import { PagedTable } from '../ui/table.tsx';
import { QuoteLink } from './quote-actions.tsx';
import { QUOTE_COLUMNS } from './quotes.tsx';
import { SendToSap } from './send-to-sap.tsx';

const [IN_FORCE, TO_SEND, DIFFERENCES] = ['In force', 'To send to SAP', 'Changed in SAP'];

function PricesPage({ tab, children }: { tab: string; children: ComponentChildren }): VNode {
  return (
    <Page
      title="Prices"
      lead="What customers pay, and whether SAP knows it."
      tab={tab}
      tabs={[
        [IN_FORCE, hrefOf('prices')],
        may('prices.send') && [TO_SEND, hrefOf('to-send')],
        may('prices.send', 'ops', 'ops.read') && [DIFFERENCES, hrefOf('price-differences')],
      ]}
    >
      {children}
    </Page>
  );
}

export function PricesInForce({ query: { account = '', date } }: Address): VNode {
  const asked = { account: idIn(account), date };
  return (
    <PricesPage tab={IN_FORCE}>
      <Card>
        <div class="toolbar">
          <Filters of={{ account, date }} button="Show" onApply={(values) => go('prices', '', values)}>
            <Customer start={account} />
            <Field name="date" label="On (today if empty)" type="date" value={date} />
          </Filters>
          <Download route="GET /api/prices" call={{ query: entered({ ...asked, format: 'xlsx' }) }} />
        </div>
        <PagedTable
          label="Prices in force"
          route="GET /api/prices"
          call={{ query: entered(asked) }}
          empty="No price is in force on that day."
          columns={{
            Customer: (each) => each.accountName ?? each.account,
            Product: ({ product, productName, finalConsignee }) =>
              `${productName ?? product}${finalConsignee ? `, for ${finalConsignee}` : ''}`,
            '#Price': (each) => price(each.price, each.currency, each.unit),
            'Order volumes': ({ orderVolumes, currency, unit }) =>
              orderVolumes
                .map((each) => `From ${quantity(each.from, unit)}: ${price(each.price, currency, unit)}`)
                .join('; ') || null,
            From: ({ from }) => <time>{from}</time>,
            Until: ({ until }) => <time>{until}</time>,
            Quote: ({ quote }) => <QuoteLink id={quote} />,
          }}
        />
      </Card>
    </PricesPage>
  );
}

function Customer({ start }: { start: string }): VNode {
  const [text, setText] = useState(start);
  const mayFind = may('quotes.write', 'quotes.sell', 'quotes.approve', 'quotes.admin', 'prices.send');
  return mayFind ? (
    <Picker from="accounts" name="account" label="Customer" value={text} onText={setText} />
  ) : (
    <Field name="account" label="Account ID" value={start} />
  );
}

export function PricesToSend(): VNode {
  const { Status: _, ...columns } = QUOTE_COLUMNS;
  const list = (title: string, sap: 'not_sent' | 'failed', empty: string): VNode => (
    <Card title={title}>
      <PagedTable<'GET /api/quotes'>
        label={title}
        route="GET /api/quotes"
        call={{ query: { sap } }}
        empty={empty}
        columns={{
          ...columns,
          ...(sap === 'failed' && { Why: (quote) => quote.sap.error?.message }),
          Action: ({ id }) => <SendToSap id={id} onSent={() => go('quote', id)} />,
        }}
      />
    </Card>
  );
  return (
    <PricesPage tab={TO_SEND}>
      <div class="worklists">
        {list('Activated, and not in SAP', 'not_sent', 'Every running quote has been sent.')}
        {list('Sending has failed', 'failed', 'No sending has failed.')}
      </div>
    </PricesPage>
  );
}

export function PriceDifferences(): VNode {
  return (
    <PricesPage tab={DIFFERENCES}>
      <Card>
        <PagedTable
          label="Differences"
          route="GET /api/prices/differences"
          empty="SAP holds every price as it was sent."
          columns={{
            Account: ({ account }) => account,
            Product: ({ product }) => product,
            'We sent': ({ sent }) => sent.join('; '),
            'SAP has': ({ inSap }) => inSap.join('; ') || 'Nothing',
            'To mend it, send': ({ quotes: [quote = null] }) => <QuoteLink id={quote} />,
          }}
        />
      </Card>
    </PricesPage>
  );
}
