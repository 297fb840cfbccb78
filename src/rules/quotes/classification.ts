import * as z from 'zod';
import { folded, identifier, optionalText } from '../values.ts';
import type { Catalogue } from './catalogue.ts';
import { type Finding, findingSchema, reportTo } from './findings.ts';
import type { Account } from './master-data.ts';

export const NOT_IDENTIFIED: string = 'Not Identified';
const CHANNEL_PARTNERS_TEAM = 'Channel Partners';
const CHANNEL_PARTNERS_CLUSTER = 'Channel Partners & Digital Sales';
const SHORT_END_USE = 40;

export const crmRecordSchema = z
  .strictObject({
    kind: z.enum(['realized-sale', 'sales-order', 'opportunity']),
    account: identifier,
    product: identifier,
    endUse: optionalText(),
  })
  .meta({ id: 'CrmRecord' });

export const classificationSchema = z.object({
  endUse: z.string().nullable(),
  marketSegment: z.string().nullable(),
  endUseLocked: z.boolean(),
  marketCluster: z.string(),
  findings: z.array(findingSchema),
});

export type CrmRecord = z.output<typeof crmRecordSchema>;
export type Classification = z.output<typeof classificationSchema>;
export type Usage = Pick<Classification, 'endUse' | 'marketSegment' | 'endUseLocked'>;

/** The account's row for the product wins, then its row for the product's hierarchy, then what the caller gave. */
export function usageOf(
  account: string,
  given: { product: string; endUse: string | null; marketSegment?: string | null },
  catalogue: Catalogue,
): Usage {
  const hierarchy = catalogue.product(given.product)?.hierarchy;
  const row =
    catalogue.endUse(account, 'product', given.product) ??
    (hierarchy ? catalogue.endUse(account, 'hierarchy', hierarchy) : undefined);
  return row
    ? { endUse: row.endUse, marketSegment: row.marketSegment, endUseLocked: true }
    : { endUse: given.endUse, marketSegment: given.marketSegment ?? null, endUseLocked: false };
}

export function marketClusterOf(account: Account | undefined, endUse: string | null, catalogue: Catalogue): string {
  if (!account?.teamCluster) return NOT_IDENTIFIED;
  if (folded(account.teamCluster) === folded(CHANNEL_PARTNERS_TEAM)) return CHANNEL_PARTNERS_CLUSTER;
  return mappedCluster(endUse, catalogue);
}

function mappedCluster(endUse: string | null, catalogue: Catalogue): string {
  if (!endUse) return NOT_IDENTIFIED;
  // Table keys are trimmed, so a cut that ends on a space must be too.
  const cut = (name: string): string => [...name].slice(0, SHORT_END_USE).join('').trimEnd();
  const shortened = endUse.length > SHORT_END_USE ? [cut(endUse), cut(endUse.replace(/\s+/g, ' '))] : [];
  for (const name of [...shortened, endUse]) {
    const cluster = catalogue.marketCluster(name);
    if (cluster) return cluster;
  }
  return NOT_IDENTIFIED;
}

/** A sale that has happened knows what it was for. The table's segment belongs to the table's end use alone. */
function usageOfRecord(record: CrmRecord, catalogue: Catalogue): Usage {
  const onRecord = usageOf(record.account, record, catalogue);
  const hasOwn = record.kind === 'realized-sale' && record.endUse !== null;
  if (!hasOwn || folded(record.endUse ?? '') === folded(onRecord.endUse ?? '')) return onRecord;
  return { endUse: record.endUse, marketSegment: null, endUseLocked: false };
}

export function classifyRecord(record: CrmRecord, catalogue: Catalogue): Classification {
  const findings: Finding[] = [];
  const report = reportTo(findings);
  const account = catalogue.account(record.account);
  if (!account) report('UNKNOWN_ACCOUNT', 'account', `The account ${record.account} is not in the accounts table.`);
  if (!catalogue.product(record.product)) {
    report('UNKNOWN_PRODUCT', 'product', `The product ${record.product} is not in the products table.`);
  }
  const usage = usageOfRecord(record, catalogue);
  const marketCluster =
    record.kind === 'sales-order'
      ? mappedCluster(usage.endUse, catalogue)
      : marketClusterOf(account, usage.endUse, catalogue);
  return { ...usage, marketCluster, findings };
}
