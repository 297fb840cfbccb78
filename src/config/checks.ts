import pMap from 'p-map';
import { takePage } from '../platform/http/paging.ts';
import { type Check, passed, someOf } from '../platform/telemetry/diagnostics.ts';
import type { Config } from './config.ts';
import { type ConfigReader, type ConfigTable, keyValuesOf, type Reference, type Row } from './definition.ts';

/** A request may not read the whole of a large table. */
const MOST_ROWS_CHECKED = 1000;

export function configChecks(config: Config): Check[] {
  return [damageCheck(config), ...referenceChecks(config)];
}

function damageCheck(config: Config): Check {
  const unreadableIn = async (table: ConfigTable): Promise<string[]> => {
    const { unreadable = [] } = await takePage(config.stored(table).listed(), MOST_ROWS_CHECKED);
    return unreadable.map(({ id }) => `${id} in ${table.name}`);
  };
  return {
    name: 'configuration rows',
    async run() {
      const rows = (await pMap(config.tables, unreadableIn, { concurrency: 4 })).flat();
      if (rows.length === 0) return passed(`The first ${MOST_ROWS_CHECKED} rows of each table can be read.`);
      return {
        status: 'failed',
        detail: `These rows cannot be read: ${someOf(rows)}. Import them again, or delete them.`,
      };
    },
  };
}

/** What these rows point at and the other table lacks, each as `key (for row)`. It looks at the first 1,000. */
export async function danglingIn(
  reader: ConfigReader,
  from: ConfigTable,
  { to, keyOf }: Reference<Row>,
  rows: readonly Row[],
): Promise<string[]> {
  const lacking = async (row: Row): Promise<string[]> => {
    const key = keyOf(row);
    if (!key || (await reader.rows(to, ...key)).length > 0) return [];
    return [`${key.join('/')} (for ${keyValuesOf(from, row).join('/')})`];
  };
  return (await pMap(rows.slice(0, MOST_ROWS_CHECKED), lacking, { concurrency: 8 })).flat();
}

/** Finds the rows that point at nothing. */
function referenceChecks(config: Config): Check[] {
  const references = config.tables.flatMap((from) => (from.references?.() ?? []).map((each) => ({ from, ...each })));
  return references.map(({ from, to, keyOf }) => ({
    name: `${from.name} to ${to.name}`,
    async run() {
      const reader = await config.reader();
      const { items, next } = await takePage(config.stored(from).listed(), MOST_ROWS_CHECKED);
      const missing = await danglingIn(reader, from, { to, keyOf }, items);
      const checked = `Checked ${next ? 'the first ' : ''}${items.length} rows.`;
      if (missing.length === 0) return passed(checked);
      return {
        status: 'failed',
        detail: `${to.name} has no row ${someOf(missing)}. Add them, or remove what points at them. ${checked}`,
      };
    },
  }));
}
