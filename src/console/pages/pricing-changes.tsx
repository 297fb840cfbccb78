import type { VNode } from 'preact';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { amount, count, inWords, money, percent } from '../format.ts';
import { Download, Field, Filters } from '../ui/forms.tsx';
import { Card, Figures } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { PagedTable } from '../ui/table.tsx';
import { RunPage } from './pricing-run.tsx';

const ROUTE = 'GET /api/pricing/runs/{id}/changes';

export function RunChanges({ id, query }: Address): VNode {
  return (
    <RunPage id={id} tab="Since the last run">
      {() => <Changes id={id} query={query} />}
    </RunPage>
  );
}

function Changes({ id, query }: Pick<Address, 'id' | 'query'>): VNode {
  const params = { id };
  return (
    <Loaded from={useLoad(query.with, () => api.call(ROUTE, { params, query: { with: query.with, limit: 1 } }))}>
      {({ with: earlier, counts, advisedImpact, realisedImpact, realisedPercent, currency }) => (
        <>
          <Figures
            of={{
              [`Advised in ${earlier.version}${currency ? ` (${currency})` : ''}`]: money(advisedImpact),
              Realised: money(realisedImpact),
              'Share realised': percent(realisedPercent) ?? '–',
              'Prices raised': count(counts.raised),
              'Prices lowered': count(counts.lowered),
            }}
          />
          <Card
            title="What has changed"
            actions={<Download route={ROUTE} call={{ params, query: entered({ ...query, format: 'xlsx' }) }} />}
          >
            <Filters of={query} button="Show" onApply={(values) => go('changes', id, { ...query, ...values })}>
              <Field name="change" options={Object.keys(counts)} none="All changes" value={query.change} />
            </Filters>
            <PagedTable
              label="Changes"
              route={ROUTE}
              call={{ params, query: entered(query) }}
              empty="Nothing has changed."
              columns={{
                Customer: ({ cpc, customer, customerName }) =>
                  cpc ? (
                    <a href={hrefOf('cpc', id, { cpc })}>{customerName ?? customer}</a>
                  ) : (
                    (customerName ?? customer)
                  ),
                Product: ({ product }) => product,
                Change: ({ change }) => inWords(change),
                '#Price then': ({ priceBefore }) => amount(priceBefore),
                '#Advised then': ({ recommendedBefore }) => amount(recommendedBefore),
                '#Price now': ({ priceNow }) => amount(priceNow),
                '#Impact advised': (item) => money(item.advisedImpact),
                '#Realised': (item) => money(item.realisedImpact),
              }}
            />
          </Card>
        </>
      )}
    </Loaded>
  );
}
