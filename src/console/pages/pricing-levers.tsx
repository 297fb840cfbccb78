import type { VNode } from 'preact';
import { type Address, go } from '../address.ts';
import { api, entered } from '../api.ts';
import { count, inWords, percent } from '../format.ts';
import { Bars } from '../ui/bars.tsx';
import { Bubbles } from '../ui/charts.tsx';
import { Download, Field, Filters } from '../ui/forms.tsx';
import { Card, Facts, Notice } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { RunPage } from './pricing-run.tsx';

const MOST_VALUES = 12;
const MOST_BUBBLES = 60;

export function LeverWeights({ id, query }: Address): VNode {
  return (
    <RunPage id={id} tab="Lever weights">
      {() => <Families id={id} chosen={query.family} />}
    </RunPage>
  );
}

function Families({ id, chosen }: { id: string; chosen: string | undefined }): VNode {
  const [route, params] = ['GET /api/pricing/runs/{id}/families', { id }] as const;
  return (
    <Loaded from={useLoad(id, () => api.list(route, { params }))}>
      {({ items: families }) => {
        const shown = families.find(({ family }) => family === chosen) ?? families[0];
        if (!shown) return null;
        const { family, cpcs, cpcsWithRecommendation, accuracy, note, weights } = shown;
        return (
          <>
            <div class="columns">
              <Card
                title={`What sets the prices of ${family}`}
                actions={<Download route={route} call={{ params, query: { format: 'xlsx' } }} />}
              >
                <Bars
                  label="Lever weights"
                  bars={weights.map(({ lever, weight, sharePercent }) => ({
                    name: inWords(lever),
                    value: weight,
                    shown: percent(sharePercent),
                  }))}
                />
                <small>Each lever's share of the mean absolute SHAP values.</small>
              </Card>
              <Card>
                <Filters of={{ family }} button="Show" onApply={(values) => go('levers', id, values)}>
                  <Field name="family" options={families.map((each) => each.family)} value={family} />
                </Filters>
                <Facts
                  of={{
                    CPCs: count(cpcs),
                    'With a recommendation': count(cpcsWithRecommendation),
                    'Held-out error': percent(accuracy.meanErrorPercent),
                    'Error of product median': percent(accuracy.productMedianErrorPercent),
                  }}
                />
                {note && <Notice tone="plain">{note}</Notice>}
              </Card>
            </div>
            <Effects id={id} family={family} levers={weights.map(({ lever }) => lever)} />
          </>
        );
      }}
    </Loaded>
  );
}

function Effects({ id, family, levers }: { id: string; family: string; levers: readonly string[] }): VNode {
  const [route, params] = ['GET /api/pricing/runs/{id}/shap', { id }] as const;
  return (
    <Card
      title="What each value does to the price"
      actions={
        <Download route={route} call={{ params, query: entered({ family, format: 'xlsx' }) }}>
          Download SHAP values
        </Download>
      }
    >
      <Loaded from={useLoad(family, () => api.list(route, { params, query: entered({ family }) }))}>
        {({ items: effects }) => (
          <>
            <Bubbles
              label="The effect of each lever's values on the price. A bubble's area is its number of CPCs"
              columns={levers
                .map((lever) => ({
                  name: inWords(lever),
                  bubbles: effects
                    .filter((each) => each.lever === lever && lever !== 'product')
                    .sort((one, other) => other.cpcs - one.cpcs)
                    .slice(0, MOST_BUBBLES)
                    .map(({ value, effectPercent, cpcs }) => ({
                      y: effectPercent,
                      size: cpcs,
                      name: `${value || 'Not given'}: ${percent(effectPercent)}, ${count(cpcs)} CPCs`,
                    })),
                }))
                .filter(({ bubbles }) => bubbles.length > 0)}
            />
            <div class="panels">
              {levers.map((lever) => {
                const all = effects.filter((each) => each.lever === lever);
                const ends = all.filter((_, at) => at < MOST_VALUES / 2 || at >= all.length - MOST_VALUES / 2);
                const bars = ends.map(({ value, effectPercent }) => ({
                  name: value || 'Not given',
                  value: effectPercent,
                  shown: percent(effectPercent),
                }));
                return (
                  all.length > 0 && (
                    <div>
                      <h3>{inWords(lever)}</h3>
                      <Bars label={inWords(lever)} bars={bars} scale={effects.map((each) => each.effectPercent)} />
                      {ends.length < all.length && <small>The highest and lowest of {count(all.length)}.</small>}
                    </div>
                  )
                );
              })}
            </div>
          </>
        )}
      </Loaded>
    </Card>
  );
}
