import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Done, Item } from '../../client/index.ts';
import { type Address, go, hrefOf } from '../address.ts';
import { api, entered } from '../api.ts';
import { count, moment } from '../format.ts';
import { may } from '../session.ts';
import { Shares } from '../ui/bars.tsx';
import { Ask, Download, Field, FileDrop, FileOptions, Filters, type Values } from '../ui/forms.tsx';
import { Job } from '../ui/job.tsx';
import { Card, Figures, Notice, Page } from '../ui/layout.tsx';
import { type Columns, PagedTable, Table } from '../ui/table.tsx';
import { Comparison, NextRound, Overrides } from './recipe-rehearsal.tsx';
import { Verify } from './recipe-verification.tsx';

type Conversion = Item<'GET /api/recipes/conversions'>;
type Exclusion = Item<'GET /api/recipes/conversions/{id}/exclusions'>;
type LoadError = Item<`GET /api/recipes/conversions/{id}/${'errors' | 'warnings'}`>;

const CONVERSIONS: Columns<Conversion> = {
  Source: ({ id, source }) => <a href={hrefOf('conversion', id)}>{source}</a>,
  'As of': ({ asOf }) => asOf,
  Started: ({ startedAt }) => <time>{moment(startedAt)}</time>,
  By: ({ startedBy }) => startedBy,
  '#Recipes': ({ reconciliation }) => reconciliation && count(reconciliation.PLKO.read),
  '#Held back': ({ reconciliation }) => reconciliation && count(reconciliation.PLKO.heldBack),
  '#Ready': ({ reconciliation }) => reconciliation && count(reconciliation.PLKO.ready),
};

const PLACE: Columns<Exclusion | LoadError> = {
  Table: ({ table }) => table,
  '#Row': ({ row }) => row,
  Recipe: ({ type, group, counter }) => [type, group, counter].filter(Boolean).join('\u00a0'),
};
const ERRORS: Columns<LoadError> = {
  ...PLACE,
  Field: ({ field }) => field.replaceAll('+', ' '),
  Value: ({ value }) => value && <code>{value}</code>,
  Rule: ({ rule }) => (
    <span class={`badge ${rule === 'NO_PHASE' || rule === 'SET_UP_GROUP' ? 'warn' : 'bad'}`}>{rule}</span>
  ),
  'What is wrong': ({ message }) => message,
};
const EXCLUSIONS: Columns<Exclusion> = {
  ...PLACE,
  Codes: ({ codes }) => codes.map((code) => <span class="badge plain">{code}</span>),
  Why: ({ explanation }) => explanation,
};

export function Recipes(): VNode {
  const [file, setFile] = useState<File>();
  const start = async (query: Values): Promise<void> => {
    if (!file) throw new Error('Choose a file first.');
    go('conversion', (await api.call('POST /api/recipes/conversions', { body: file, query: entered(query) })).id);
  };
  return (
    <Page
      title="Recipes"
      lead="Convert master recipes for S/4HANA, and account for every row."
      actions={
        <>
          <Download route="GET /api/recipes/template">Download the template</Download>
          {may('recipes.write') && (
            <Ask button="Convert an extract" isPrimary title="Convert an extract" confirm="Convert" onConfirm={start}>
              <FileDrop label="A workbook, or a zip of table exports" file={file} onFile={setFile} />
              <div class="fields">
                <Field name="source" hint="As plant-mappings names it" required />
                <Field name="asOf" label="As of (optional)" type="date" />
                <FileOptions of={{}} />
              </div>
            </Ask>
          )}
        </>
      }
    >
      <Card>
        <PagedTable
          label="Conversions"
          route="GET /api/recipes/conversions"
          columns={CONVERSIONS}
          empty="Nothing has been converted yet."
        />
      </Card>
    </Page>
  );
}

export function RecipeConversion({ id, query }: Address): VNode {
  const params = { id };
  const { tab = 'reconciliation', ...filters } = query;
  const tabs = [
    'Reconciliation',
    'Errors',
    'Warnings',
    'Exclusions',
    'Overrides',
    'Comparison',
    ...(may('recipes.write') ? ['Verification'] : []),
  ];
  const open = tabs.find((title) => title.toLowerCase() === tab) ?? 'Reconciliation';
  return (
    <Page
      title="Recipe conversion"
      under={['Recipes', hrefOf('recipes')]}
      tab={open}
      tabs={tabs.map((title) => [title, hrefOf('conversion', id, { tab: title.toLowerCase() })])}
    >
      <Job id={id} read={() => api.call('GET /api/recipes/conversions/{id}', { params })}>
        {(done) => {
          if (open === 'Reconciliation') return <Reconciliation done={done} />;
          if (open === 'Verification') return <Verify id={id} />;
          if (open === 'Overrides') return <Overrides id={id} />;
          if (open === 'Comparison') return <Comparison id={id} query={filters} />;
          const kind = open === 'Errors' ? 'errors' : open === 'Warnings' ? 'warnings' : 'exclusions';
          const [name, counts] = [kind === 'exclusions' ? 'code' : 'rule', done[kind]];
          const route = `GET /api/recipes/conversions/{id}/${kind}` as const;
          const list = { label: open, call: { params, query: entered(filters) }, empty: 'There are none.' };
          return (
            <Card
              title={`${open} of ${done.source}`}
              actions={<Download route={route} call={{ params, query: entered({ ...filters, format: 'xlsx' }) }} />}
            >
              <Filters of={query} button="Apply" onApply={(values) => go('conversion', id, { tab, ...values })}>
                <Field name="table" options={Object.keys(done.reconciliation)} none="All" value={query.table} />
                <Field name={name} options={Object.keys(counts)} none="All" value={query[name]} />
              </Filters>
              {route === 'GET /api/recipes/conversions/{id}/exclusions' ? (
                <PagedTable {...list} route={route} columns={EXCLUSIONS} />
              ) : (
                <PagedTable {...list} route={route} columns={ERRORS} />
              )}
            </Card>
          );
        }}
      </Job>
    </Page>
  );
}

function Reconciliation({ done }: { done: Done<Conversion> }): VNode {
  const { id, source, asOf, reconciliation, rulesNotApplied, notes } = done;
  const { PLKO: headers } = reconciliation;
  const link = (tab: string, figure: number): VNode => <a href={hrefOf('conversion', id, { tab })}>{count(figure)}</a>;
  return (
    <>
      <Figures
        of={{
          'Recipe headers read': count(headers.read),
          Excluded: link('exclusions', headers.excluded),
          'Held back': link('errors', headers.heldBack),
          Ready: count(headers.ready),
        }}
      />
      {rulesNotApplied.length > 0 && (
        <Notice tone="warn">
          These rules could not be applied in full:{' '}
          {rulesNotApplied.map(({ rule, missingTables }) => `${rule} (no ${missingTables.join(', ')})`).join('; ')}.
        </Notice>
      )}
      {notes.map((note) => (
        <Notice tone="warn">{note}</Notice>
      ))}
      <Card
        title={`${source}, as of ${asOf}`}
        actions={
          <Download route="GET /api/recipes/conversions/{id}/results" call={{ params: { id } }}>
            Download load files and reports
          </Download>
        }
      >
        <Table<typeof headers & { table: string }>
          label="Reconciliation"
          items={Object.entries(reconciliation).map(([table, tally]) => ({ table, ...tally }))}
          empty="No table was read."
          columns={{
            Table: ({ table }) => table,
            '#Read': ({ read }) => count(read),
            '#= Excluded': ({ excluded }) => count(excluded),
            '#+ Held back': ({ heldBack }) => count(heldBack),
            '#+ Ready': ({ ready }) => count(ready),
            ...(headers.generated !== undefined && {
              '#Generated': ({ generated = 0 }: typeof headers) => count(generated),
            }),
            Shares: ({ excluded, heldBack, ready }) => <Shares of={{ plain: excluded, bad: heldBack, good: ready }} />,
          }}
        />
        <small class="legend">
          <span class="key plain">Excluded</span>
          <span class="key bad">Held back</span>
          <span class="key good">Ready</span>
        </small>
      </Card>
      <NextRound done={done} />
    </>
  );
}
