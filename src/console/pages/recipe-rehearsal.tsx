import type { VNode } from 'preact';
import type { Done, Item } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { count, inWords } from '../format.ts';
import { may } from '../session.ts';
import { Ask, Do, Download, Field, Filters } from '../ui/forms.tsx';
import { Card, Figures, Notice } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { PagedTable } from '../ui/table.tsx';

const recipeOf = ({ type, group, counter }: Record<'type' | 'group' | 'counter', string>): string =>
  [type, group, counter].filter(Boolean).join('\u00a0');

export function NextRound({
  done: { id, errors, reconciliation },
}: {
  done: Done<Item<'GET /api/recipes/conversions'>>;
}): VNode {
  const params = { id };
  const repeat = async (): Promise<void> =>
    go('conversion', (await api.call('POST /api/recipes/conversions/{id}/repeat', { params })).id);
  const remove = (): Promise<void> =>
    api.call('DELETE /api/recipes/conversions/{id}', { params }).then(() => go('recipes'));
  return (
    <Card title="The next round">
      <p>Fill in what is missing, and convert again. The comparison then shows what that has changed.</p>
      <div class="actions">
        {errors.MAPPING_MISSING && (
          <Download
            route="GET /api/recipes/conversions/{id}/missing-mappings"
            call={{ params, query: { format: 'xlsx' } }}
          >
            Download missing mappings
          </Download>
        )}
        {reconciliation.PLKO.heldBack > 0 && (
          <Download route="GET /api/recipes/conversions/{id}/template" call={{ params }}>
            Download held-back recipes
          </Download>
        )}
        {may('recipes.write') && (
          <>
            <Do act={repeat}>Convert again with today's tables</Do>
            <Ask button="Delete" title="Delete this conversion" confirm="Delete" isDanger onConfirm={remove}>
              <p>Its load files and reports go for good. Its group numbers stay taken.</p>
            </Ask>
          </>
        )}
      </div>
    </Card>
  );
}

export function Overrides({ id }: { id: string }): VNode {
  return (
    <Card title="The business's decisions" actions={<a href={hrefOf('table', 'recipe-overrides')}>Open the table</a>}>
      <PagedTable
        label="Overrides"
        route="GET /api/recipes/conversions/{id}/overrides"
        call={{ params: { id } }}
        empty="The table recipe-overrides had no row for this source."
        columns={{
          Recipe: recipeOf,
          Decision: ({ decision }) => inWords(decision),
          Reason: ({ reason }) => reason,
          Effect: ({ effect }) => inWords(effect),
          'By the rules': ({ codes }) => codes.join(', ') || null,
        }}
      />
    </Card>
  );
}

export function Comparison({ id, query }: Pick<Address, 'id' | 'query'>): VNode {
  const [route, params] = ['GET /api/recipes/conversions/{id}/comparison', { id }] as const;
  return (
    <Loaded from={useLoad(query.with, () => api.call(route, { params, query: { with: query.with, limit: 1 } }))}>
      {({ with: earlier, counts, notes }) => (
        <>
          <Figures
            of={Object.fromEntries(Object.entries(counts).map(([change, figure]) => [inWords(change), count(figure)]))}
          />
          {notes.map((note) => (
            <Notice tone="warn">{note}</Notice>
          ))}
          <Card
            title="Since the earlier conversion"
            actions={<Download route={route} call={{ params, query: entered({ ...query, format: 'xlsx' }) }} />}
          >
            <Filters
              of={query}
              button="Apply"
              onApply={(values) => go('conversion', id, { tab: 'comparison', ...values })}
            >
              <Field name="with" label="Earlier conversion" value={earlier} />
              <Field name="change" options={Object.keys(counts)} none="All" value={query.change} />
            </Filters>
            <PagedTable
              label="Comparison"
              route={route}
              call={{ params, query: entered(query) }}
              empty="Nothing has changed."
              columns={{
                Recipe: recipeOf,
                Change: ({ change }) => inWords(change),
                Detail: ({ detail }) => detail || null,
              }}
            />
          </Card>
        </>
      )}
    </Loaded>
  );
}
