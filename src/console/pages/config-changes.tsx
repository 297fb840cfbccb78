import type { VNode } from 'preact';
import type { Item, Schemas } from '../../client/index.ts';
import type { Address } from '../address.ts';
import { inWords, moment, who } from '../format.ts';
import { Badge, Card } from '../ui/layout.tsx';
import { type Columns, PagedTable } from '../ui/table.tsx';
import { shownValue, TablePage } from './config.tsx';

type Change = Schemas['ConfigOutcome']['changes'][number];
type RecordedChange = Item<'GET /api/config/{table}/history'>;

export const CHANGE_COLUMNS: Columns<Change> = {
  Change: ({ action }) => <Badge of={action} />,
  Key: ({ key }) => Object.values(key).join(', '),
  Values: ({ key, before, after }) =>
    Object.keys({ ...before, ...after })
      .filter((column) => !(column in key) && (before?.[column] ?? null) !== (after?.[column] ?? null))
      .map((column) => (
        <span class="pair">
          {inWords(column)} {before && <del>{shownValue(before[column]) ?? 'empty'}</del>}{' '}
          {after && <ins>{shownValue(after[column]) ?? 'empty'}</ins>}
        </span>
      )),
};

export function ConfigHistory({ id: name }: Address): VNode {
  const columns: Columns<RecordedChange> = { When: ({ at }) => <time>{moment(at)}</time>, Who: who, ...CHANGE_COLUMNS };
  return (
    <TablePage name={name} tab="History">
      {() => (
        <Card>
          <PagedTable
            label="Changes"
            route="GET /api/config/{table}/history"
            call={{ params: { table: name } }}
            columns={columns}
            empty="This table has never been changed."
          />
        </Card>
      )}
    </TablePage>
  );
}
