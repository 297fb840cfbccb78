import type { Item } from '../../client/index.ts';
import { inWords, moment, who } from '../format.ts';
import { Badge } from '../ui/layout.tsx';
import type { Columns } from '../ui/table.tsx';

type Entry = Item<'GET /api/quotes/{id}/history'>;

const MOST_CHANGES_SHOWN = 8;

function changesOf({ changes }: Entry): string[] {
  const told = changes
    .slice(0, MOST_CHANGES_SHOWN)
    .map(
      (change) =>
        `${inWords(change.field)}${change.product ? ` of ${change.product}` : ''}: ${change.before ?? 'none'} → ${change.after ?? 'none'}.`,
    );
  return changes.length > told.length ? [...told, `And ${changes.length - told.length} more.`] : told;
}

export const HISTORY: Columns<Entry> & Record<'Who' | 'Why', Columns<Entry>[string]> = {
  When: ({ at }) => <time>{moment(at)}</time>,
  Who: (entry) => `${who(entry)}${entry.onBehalfOf ? `, for ${entry.onBehalfOf}` : ''}`,
  What: ({ action }) => inWords(action),
  Status: ({ to }) => <Badge of={to} />,
  Why: (entry) => [entry.reason, ...changesOf(entry), ...entry.warnings].filter(Boolean).join(' '),
};
