import type { VNode } from 'preact';
import type { Answer } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api } from '../api.ts';
import { amount, inWords, money, percent } from '../format.ts';
import { Scatter } from '../ui/charts.tsx';
import { Download, Field, Filters } from '../ui/forms.tsx';
import { Card, Facts, Figures, Notice, Page } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { type Columns, Table } from '../ui/table.tsx';
import { NO_ADVICE, nameOf, type ShownCpc } from './pricing-run.tsx';

type CpcComparison = Answer<'GET /api/pricing/runs/{id}/cpcs/{cpc}'>;
type Simulation = Answer<'GET /api/pricing/runs/{id}/cpcs/{cpc}/simulation'>;

const titleOf = (cpc: ShownCpc | undefined): string | undefined => cpc && `${nameOf(cpc)}, ${cpc.product}`;
const volumeLabel = ({ unit }: ShownCpc): string => `Volume in twelve months${unit ? ` (${unit})` : ''}`;
const priceLabel = ({ currency, unit }: ShownCpc): string => (currency && unit ? ` (${currency}/${unit})` : '');

export function Comparables({ id, query: { cpc = '1', currency, unit } }: Address): VNode {
  const [params, measures] = [
    { id, cpc: Number(cpc) },
    { currency, unit },
  ];
  const comparison = useLoad([params, measures], () =>
    api.call('GET /api/pricing/runs/{id}/cpcs/{cpc}', { params, query: measures }),
  );
  return (
    <Page
      title={titleOf(comparison.data) ?? 'Comparables'}
      under={['Prioritisation', hrefOf('run', id, measures)]}
      actions={
        <Download
          route="GET /api/pricing/runs/{id}/cpcs/{cpc}"
          call={{ params, query: { ...measures, format: 'xlsx' } }}
        />
      }
    >
      <Loaded from={comparison}>
        {(own) => {
          const { comparables, levers, volume, currentPrice, recommendedPrice, priceInForce: quoted } = own;
          const simulation = (of: ShownCpc): string => hrefOf('simulation', id, { cpc: of.id, volume, ...measures });
          const pointOf = (of: ShownCpc, price: string) => ({
            x: Number(of.volume),
            y: Number(price),
            name: `${nameOf(of)}: ${price}`,
          });
          const leverColumns = Object.keys(levers).map((lever) => [
            `${inWords(lever)} `,
            ({ levers: theirs }: ShownCpc) =>
              theirs[lever] === levers[lever] ? theirs[lever] : <mark>{theirs[lever] || 'Not given'}</mark>,
          ]);
          const columns: Columns<CpcComparison['comparables'][number]> = {
            Customer: (of) => <a href={hrefOf('cpc', id, { cpc: of.id, ...measures })}>{nameOf(of)}</a>,
            ...Object.fromEntries(leverColumns),
            '#Distance': (of) => percent(of.distancePercent),
            '#Volume': (of) => amount(of.volume),
            '#Order size': (of) => amount(of.orderSize),
            '#Price': (of) => amount(of.currentPrice),
            '#At this volume': (of) => <a href={simulation(of)}>{amount(of.adjustedPrice)}</a>,
          };
          return (
            <>
              <Figures
                of={{
                  [`Current price${priceLabel(own)}`]: amount(currentPrice),
                  Recommended: amount(recommendedPrice) ?? 'None',
                  Increase: percent(own.increasePercent) ?? '–',
                  'Impact a year': money(own.impact),
                }}
              />
              {own.reason && <Notice tone="warn">There is no recommendation. {NO_ADVICE[own.reason]}.</Notice>}
              {own.basis === 'family' && (
                <Notice tone="plain">
                  This product has few customers, so their prices are adjusted by what its family shows.
                </Notice>
              )}
              <div class="columns">
                <Card title="Price and volume">
                  <Scatter
                    label="The prices of this CPC and its comparables, by volume"
                    xLabel={volumeLabel(own)}
                    series={[
                      {
                        name: 'Comparables',
                        tone: 'plain',
                        points: comparables.map((of) => pointOf(of, of.currentPrice)),
                      },
                      {
                        name: 'At this volume',
                        tone: 'busy',
                        points: comparables.map((of) => ({ ...pointOf(of, of.adjustedPrice), x: Number(volume) })),
                      },
                      {
                        name: 'Recommended',
                        tone: 'good',
                        radius: 7,
                        points: recommendedPrice ? [pointOf(own, recommendedPrice)] : [],
                      },
                      { name: 'Current', tone: 'warn', radius: 6, points: [pointOf(own, currentPrice)] },
                    ]}
                  />
                </Card>
                <Card title="This CPC" actions={<a href={simulation(own)}>Simulate another volume</a>}>
                  <Facts
                    of={{
                      Customer: own.customer,
                      Group: own.customerGroup,
                      'Ship-to': own.shipToName ?? own.shipTo,
                      Family: own.family,
                      Volume: `${amount(volume)} ${own.unit ?? ''}`,
                      'Typical order': amount(own.orderSize),
                      'Latest price': own.latestPrice && `${amount(own.latestPrice)}, on ${own.lastSaleOn}`,
                      'Price in force':
                        quoted &&
                        `${amount(quoted.price)} ${quoted.currency} until ${quoted.until}, by quote ${quoted.quote}`,
                      Range: own.lowPrice && `${amount(own.lowPrice)} to ${amount(own.highPrice)}`,
                      Confidence: own.confidence && inWords(own.confidence),
                      "Comparables' median": amount(own.medianPrice),
                      ...Object.fromEntries(Object.entries(levers).map(([lever, value]) => [inWords(lever), value])),
                      'Sales rep': own.salesRep,
                    }}
                  />
                </Card>
              </div>
              <Card title="Comparables, the nearest first">
                <Table
                  label="Comparables"
                  items={comparables}
                  columns={columns}
                  empty="No other customer of this product is close."
                />
              </Card>
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}

export function VolumeSimulation({ id, query }: Address): VNode {
  const { cpc = '1', volume = '1000', currency, unit } = query;
  const route = 'GET /api/pricing/runs/{id}/cpcs/{cpc}/simulation';
  const [params, asked] = [
    { id, cpc: Number(cpc) },
    { volume, currency, unit },
  ];
  const simulation = useLoad([params, asked], () => api.call(route, { params, query: asked }));
  const drawn = (points: Simulation['points']) => points.map((point) => ({ x: point.volume, y: point.ratio }));
  return (
    <Page
      title="Volume simulation"
      lead={titleOf(simulation.data?.cpc)}
      under={['Its comparables', hrefOf('cpc', id, { cpc, currency, unit })]}
      actions={<Download route={route} call={{ params, query: { ...asked, format: 'xlsx' } }} />}
    >
      <Card>
        <Filters of={query} button="Simulate" onApply={(values) => go('simulation', id, { ...query, ...values })}>
          <Field name="volume" label="Target volume" value={volume} required />
        </Filters>
      </Card>
      <Loaded from={simulation}>
        {({ cpc: own, originalRatio, targetRatio, finalRatio, adjustedPrice, curve, points }) => (
          <>
            <Figures
              of={{
                [`Price${priceLabel(own)}`]: amount(own.currentPrice),
                [`Ratio at ${amount(own.volume)}`]: originalRatio.toFixed(4),
                'Ratio at the target': targetRatio.toFixed(4),
                'Final ratio': finalRatio.toFixed(4),
                'Adjusted price': amount(adjustedPrice),
              }}
            />
            <Card title={`The volume curve of ${own.family}`}>
              <Scatter
                label="The ratio to the typical price, by volume"
                xLabel={volumeLabel(own)}
                series={[
                  { name: "The family's CPCs", tone: 'plain', radius: 3, points: drawn(points) },
                  { name: 'Curve', tone: 'busy', isLine: true, points: drawn(curve) },
                  {
                    name: 'Its volume',
                    tone: 'warn',
                    radius: 7,
                    points: [{ x: Number(own.volume), y: originalRatio }],
                  },
                  { name: 'Target', tone: 'good', radius: 6, points: [{ x: Number(volume), y: targetRatio }] },
                ]}
              />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}
