import type { ComponentChildren, VNode } from 'preact';
import type { Answer, Done, Item } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { amount, count, counted, inWords, money, percent } from '../format.ts';
import { may, mayPrice } from '../session.ts';
import { Bars } from '../ui/bars.tsx';
import { Ask, Download, Field, Filters } from '../ui/forms.tsx';
import { Job } from '../ui/job.tsx';
import { Card, Empty, Facts, Figures, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, PagedTable } from '../ui/table.tsx';

type RunRecord = Done<Answer<'GET /api/pricing/runs/{id}'>>;
export type ShownCpc = Item<'GET /api/pricing/runs/{id}/cpcs'>;

const FILTERS = ['family', 'region', 'segment', 'marketCluster', 'salesRep', 'product', 'customer', 'shipTo'];
const GROUPS = ['family', 'region', 'segment', 'product', 'customer', 'shipTo'];
export const NO_ADVICE: Record<string, string> = {
  TOO_FEW_COMPARABLES: 'Too few comparables',
  UNIT_MIX: 'Its price looks like another unit',
  PRICES_SCATTER: "The product's prices differ too widely",
};
const MOST_BARS = 10;

export function nameOf({ customer, customerName }: ShownCpc): string {
  return customerName ?? customer;
}

/** The frame of a run's tabs. */
export function RunPage({
  id,
  tab,
  children,
}: {
  id: string;
  tab: string;
  children(run: RunRecord): ComponentChildren;
}): VNode {
  return (
    <Page
      title="Pricing run"
      under={['Price guidance', hrefOf('pricing')]}
      tab={tab}
      tabs={[
        ['Prioritisation', hrefOf('run', id)],
        ['Lever weights', hrefOf('levers', id)],
        ['Since the last run', hrefOf('changes', id)],
      ]}
    >
      <Job id={id} read={() => api.call('GET /api/pricing/runs/{id}', { params: { id } })}>
        {(run) => (may(`pricing.read.${run.businessUnit}`, 'pricing.read.*') ? children(run) : <About run={run} />)}
      </Job>
    </Page>
  );
}

export function Prioritisation({ id, query }: Address): VNode {
  return (
    <RunPage id={id} tab="Prioritisation">
      {(run) => <Priority run={run} query={query} />}
    </RunPage>
  );
}

function Priority({ run, query }: { run: RunRecord; query: Address['query'] }): VNode {
  const { groupBy = 'family', ...filters } = query;
  const { sort, ...totalled } = query;
  const params = { id: run.id };
  const priorities = useLoad(query, () =>
    api.call('GET /api/pricing/runs/{id}/prioritisation', {
      params,
      query: entered({ ...totalled, limit: MOST_BARS }),
    }),
  );
  const measures = { currency: query.currency, unit: query.unit };
  const unit = query.unit ?? run.unit ?? 'unit';
  const columns: Columns<ShownCpc> = {
    Customer: (cpc) => <a href={hrefOf('cpc', run.id, { cpc: cpc.id, ...measures })}>{nameOf(cpc)}</a>,
    Product: ({ product }) => product,
    Region: ({ region }) => region,
    [`#Volume (${unit})`]: ({ volume }) => amount(volume),
    '#Price': ({ currentPrice }) => amount(currentPrice),
    '#Recommended': ({ recommendedPrice, reason }) =>
      amount(recommendedPrice) ?? <small>{NO_ADVICE[reason ?? '']}</small>,
    '#Increase': ({ increasePercent }) => percent(increasePercent),
    '#Impact': ({ impact }) => money(impact),
    Confidence: ({ confidence, basis }) =>
      confidence && `${inWords(confidence)}${basis === 'family' ? ', from its family' : ''}`,
    'Quoted until': ({ priceInForce }) => priceInForce?.until,
  };
  return (
    <Loaded from={priorities}>
      {({
        cpcs,
        cpcsWithIncrease,
        totalImpact,
        medianIncreasePercent,
        minVolume,
        minImpact,
        currency,
        choices,
        items,
      }) => (
        <>
          <Figures
            of={{
              [`Impact a year${currency ? ` (${currency})` : ''}`]: amount(totalImpact.replace(/\..*/, '')),
              CPCs: count(cpcs),
              'With an increase': count(cpcsWithIncrease),
              'Median increase': percent(medianIncreasePercent) ?? '–',
              [`Volume threshold (${run.unit ?? 'unit'})`]: amount(minVolume),
              'Least impact': amount(minImpact),
            }}
          />
          <Card>
            <Filters of={query} button="Apply" onApply={(values) => go('run', run.id, values)}>
              {FILTERS.filter((name) => choices[name]?.length !== 0).map((name) => (
                <Field name={name} options={choices[name]} none="All" value={query[name]} />
              ))}
              <Field name="customerName" value={query.customerName} />
              <Field name="cpc" label="CPC number" value={query.cpc} />
              <Field name="confidence" options={['high', 'medium', 'low']} none="Any" value={query.confidence} />
              <Field name="minImpact" label="Least impact" value={query.minImpact} />
              <Field name="sort" label="Largest first" options={['impact', 'price', 'volume']} value={sort} />
              <Field name="groupBy" label="Impact by" options={GROUPS} value={groupBy} />
              {run.currencies.length > 1 && <Field name="currency" options={run.currencies} value={query.currency} />}
              {run.units.length > 1 && <Field name="unit" options={run.units} value={query.unit} />}
            </Filters>
          </Card>
          <div class="columns">
            <Card
              title={`Largest impact by ${groupBy}`}
              actions={
                <Download
                  route="GET /api/pricing/runs/{id}/prioritisation"
                  call={{ params, query: entered({ ...totalled, format: 'xlsx' }) }}
                />
              }
            >
              {items.length === 0 && <Empty>No CPC matches these filters.</Empty>}
              <Bars
                label={`Impact by ${groupBy}`}
                bars={items.map(({ group, name, totalImpact: impact }) => ({
                  name: group ? (
                    <a href={hrefOf('run', run.id, { ...query, [groupBy]: group })}>{name ?? group}</a>
                  ) : (
                    'Not given'
                  ),
                  value: Number(impact),
                  shown: money(impact),
                }))}
              />
            </Card>
            <About run={run} />
          </div>
          <Card
            title="Customers and products"
            actions={
              <Download
                route="GET /api/pricing/runs/{id}/cpcs"
                call={{ params, query: entered({ ...filters, format: 'xlsx' }) }}
              >
                Download all
              </Download>
            }
          >
            <PagedTable
              label="CPCs"
              route="GET /api/pricing/runs/{id}/cpcs"
              call={{ params, query: entered({ ...filters, priceInForce: true }) }}
              columns={columns}
              empty="No CPC matches these filters."
            />
          </Card>
        </>
      )}
    </Loaded>
  );
}

function About({ run }: { run: RunRecord }): VNode {
  const { accuracy, rows, leftOut, warnings, withoutRecommendation: without } = run;
  return (
    <Card
      title={`${run.businessUnit}, ${run.version}${run.trial ? ' (trial)' : ''}`}
      actions={mayPrice(run.businessUnit) && <DeleteRun run={run} />}
    >
      <Facts
        of={{
          'Twelve months to': run.asOf,
          'Run on': run.runDate,
          'Held-out error': percent(accuracy.meanErrorPercent),
          'Error of product median': percent(accuracy.productMedianErrorPercent),
          'Error by value': percent(accuracy.weightedErrorPercent),
          'Of product median, by value': percent(accuracy.productMedianWeightedErrorPercent),
          'Value with advice': percent(accuracy.advisedValuePercent),
        }}
      />
      {without.cpcs > 0 && (
        <Notice tone="plain">
          No recommendation for {counted(without.cpcs, 'CPC')}. {without.explanation}
        </Notice>
      )}
      {warnings.map((warning) => (
        <Notice tone="warn">{warning}</Notice>
      ))}
      {leftOut.length > 0 && (
        <details>
          <summary>
            {count(rows.read - rows.used)} of {counted(rows.read, 'row')} left out
          </summary>
          {leftOut.map(({ code, rows: left, explanation, examples }) => (
            <p>
              <strong>
                {inWords(code)}: {count(left)}.
              </strong>{' '}
              {explanation} <small>{examples.join('; ')}</small>
            </p>
          ))}
        </details>
      )}
    </Card>
  );
}

function DeleteRun({ run: { id, businessUnit } }: { run: RunRecord }): VNode {
  const remove = async (): Promise<void> => {
    await api.call('DELETE /api/pricing/runs/{id}', { params: { id } });
    go('pricing', '', { businessUnit });
  };
  return (
    <Ask button="Delete" title="Delete this run" confirm="Delete" isDanger onConfirm={remove}>
      <p>This cannot be undone. If the run serves guidance, the one before it takes over.</p>
    </Ask>
  );
}
