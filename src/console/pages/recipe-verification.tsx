import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { preferenceFor, resultOfJob } from '../../client/index.ts';
import { api, entered } from '../api.ts';
import { count } from '../format.ts';
import { Field, FileDrop, FileOptions, Filters, type Values } from '../ui/forms.tsx';
import { Badge, Card, Figures, Notice } from '../ui/layout.tsx';
import { Loaded, useLoad } from '../ui/loading.tsx';
import { Table } from '../ui/table.tsx';

export function Verify({ id }: { id: string }): VNode {
  const [chosen, setChosen] = useState<{ file: File; at: number }>();
  const [options, setOptions] = useState<Values>({});
  return (
    <>
      <Card>
        <FileDrop
          label="An extract from S/4HANA, taken after the load"
          file={chosen?.file}
          onFile={(file) => setChosen({ file, at: Date.now() })}
        />
        {chosen && (
          <Filters of={options} button="Compare again" onApply={setOptions}>
            <Field name="trial" label="With the trial load" options={['no', 'yes']} value={options.trial} />
            <FileOptions of={options} />
          </Filters>
        )}
      </Card>
      {chosen && <Differences key={chosen.at} id={id} file={chosen.file} query={options} />}
    </>
  );
}

function Differences({ id, file, query }: { id: string; file: File; query: Values }): VNode {
  const verification = useLoad(query, async () => {
    const call = { params: { id }, body: file, query: entered(query), headers: preferenceFor(file.size) };
    const answer = await api.call('POST /api/recipes/conversions/{id}/verification', call);
    if ('ok' in answer) return answer;
    return resultOfJob(() =>
      api.call('GET /api/recipes/conversions/{id}/verifications/{job}', { params: { id, job: answer.id } }),
    );
  });
  return (
    <Loaded from={verification}>
      {({ counts, tables, items, warnings }) => (
        <>
          <Figures
            of={{
              'Missing rows': count(counts.missing),
              'Extra rows': count(counts.extra),
              'Different rows': count(counts.different),
            }}
          />
          {warnings.map((warning) => (
            <Notice tone="warn">{warning}</Notice>
          ))}
          {Object.entries(tables).map(
            ([table, { notCompared }]) =>
              notCompared.length > 0 && (
                <Notice tone="warn">
                  {table} has no column {notCompared.join(', ')}, so that was not compared.
                </Notice>
              ),
          )}
          <Card title="Differences, up to the first 1,000">
            <Table
              label="Differences"
              items={items}
              empty="Every row is there, as it was loaded."
              columns={{
                Table: ({ table }) => table,
                Kind: ({ kind }) => <Badge of={kind} />,
                Key: ({ key }) => key,
                Field: ({ field }) => field,
                Loaded: ({ expected }) => expected,
                Found: ({ found }) => found,
              }}
            />
          </Card>
        </>
      )}
    </Loaded>
  );
}
