import pMap from 'p-map';
import { takePage } from '../platform/http/paging.ts';
import { type Check, passed, someOf } from '../platform/telemetry/diagnostics.ts';
import type { Config } from './config.ts';
import { type ConfigTable, keyValuesOf, type Row } from './definition.ts';
import { ediSalesAreas, ediSenders } from './order-tables.ts';
import * as tables from './tables.ts';

/** A request may not read the whole of a large table. */
const MOST_ROWS_CHECKED = 1000;

interface Reference {
  from: ConfigTable;
  to: ConfigTable;
  /** The start of the key that a row points at; undefined if this row points at nothing in that table. */
  keyOf(row: Row): unknown[] | undefined;
}

const REFERENCES: readonly Reference[] = [
  { from: tables.pricingSettings, to: tables.products, keyOf: (row) => [row.product] },
  { from: tables.pricingSettings, to: tables.priceBrackets, keyOf: (row) => [row.id] },
  { from: tables.priceBrackets, to: tables.pricingSettings, keyOf: (row) => [row.pricingSetting] },
  { from: tables.endUses, to: tables.accounts, keyOf: (row) => [row.account] },
  {
    from: tables.endUses,
    to: tables.products,
    keyOf: (row) => (row.matchType === 'product' ? [row.matchValue] : undefined),
  },
  { from: tables.warehouseAssignments, to: tables.warehouses, keyOf: (row) => [row.warehouse] },
  {
    from: tables.deliveryEvents,
    to: tables.warehouseAssignments,
    keyOf: (row) => ['VSTEL', row.shippingPoint, 'DELIVERY'],
  },
  { from: ediSenders, to: ediSalesAreas, keyOf: (row) => [row.soldTo] },
];

/** Finds the rows that point at nothing. */
export function configChecks(config: Config): Check[] {
  return REFERENCES.map(({ from, to, keyOf }) => ({
    name: `${from.name} to ${to.name}`,
    async run() {
      const reader = await config.reader();
      const { items, next } = await takePage(config.stored(from).scan(), MOST_ROWS_CHECKED);
      const lacking = async ({ row }: { row: Row }): Promise<string[]> => {
        const key = keyOf(row)?.map(String);
        if (!key || (await reader.rows(to, ...key)).length > 0) return [];
        return [`${key.join('/')} (for ${keyValuesOf(from, row).join('/')})`];
      };
      const missing = (await pMap(items, lacking, { concurrency: 8 })).flat();
      const checked = `Checked ${next ? 'the first ' : ''}${items.length} rows.`;
      if (missing.length === 0) return passed(checked);
      return {
        status: 'failed',
        detail: `${to.name} has no row ${someOf(missing)}. Add them, or remove what points at them. ${checked}`,
      };
    },
  }));
}
