import pMap from 'p-map';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { ensure } from '../platform/storage/table.ts';
import {
  compositeKey,
  decimal,
  groupBy,
  type OrderedVolume,
  orderedVolumeSchema,
  plain,
  type QuoteLine,
} from '../rules/index.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteServices } from './services.ts';

const format: RecordFormat<OrderedVolume[]> = {
  name: 'ordered volumes',
  version: 1,
  schema: orderedVolumeSchema.array(),
};
const ORDERED = keyOf('ordered');

/** One row for each order, beside each quote. Noting an order again replaces its row, so nothing counts twice. */
export async function noteOrdered(
  { quotes }: QuoteServices,
  order: string,
  volumes: readonly OrderedVolume[],
): Promise<void> {
  await pMap(
    groupBy(volumes, ({ quote }) => quote),
    ([quote, own]) => quotes.records.table.commit(keyOf(quote), [ensure(format, ORDERED + keyOf(order), own)]),
    { concurrency: 8 },
  );
}

export async function orderedVolumesOf(
  { quotes }: QuoteServices,
  { id, bookedThrough }: QuoteRecord,
): Promise<(line: QuoteLine) => string> {
  const totals = new Map<string, string>();
  const rows = bookedThrough > 0 ? quotes.records.table.survey(format, keyOf(id), { prefix: ORDERED }) : [];
  for await (const { value = [] } of rows) {
    for (const { product, finalConsignee, quantity } of value) {
      const key = compositeKey(product, finalConsignee);
      totals.set(key, plain(decimal(totals.get(key) ?? '0').plus(quantity)));
    }
  }
  return ({ product, finalConsignee = null }) => totals.get(compositeKey(product, finalConsignee)) ?? '0';
}
