import { Failure } from '../../platform/peers/failure.ts';
import {
  type ChangePlan,
  documentNumber,
  fitted,
  heldEntity,
  ITEM_STEP,
  isSettledBy,
  type OrderDocument,
  planChange,
  type Revision,
  revisionNumberOf,
  SALES_ORDER_SERVICE,
  type SapEntity,
  SCHEDULE_LINE_SET,
} from '../../rules/index.ts';
import type { EntityWrite } from '../../sap/odata-v2.ts';
import type { OrderServices } from '../services.ts';
import type { ChangesState, Target } from './target.ts';

export interface Revising {
  document: OrderDocument;
  /** The sales order that the document would make. */
  wanted: SapEntity;
  target: Target;
}

export interface Comparison extends ChangePlan {
  requests: EntityWrite[];
  /** Of the fields that this release of SAP lacks. */
  warnings: string[];
}

/** The revisions that were taken for the sales order, and are higher than the document's. */
export function laterThan({ document, target: { first } }: Revising, { revisions }: ChangesState): Revision[] {
  const own = revisionNumberOf(document.header);
  const created = { orderId: first.id, number: revisionNumberOf(first.header) ?? 0, lines: null };
  return own === null ? [] : [created, ...revisions].filter(({ number }) => number > own);
}

/** Reads the sales order, and plans what makes it equal to the document. */
export async function compareWithSap(
  { s4, settings }: OrderServices,
  { document, wanted, target }: Revising,
  { linesByItem, later }: { linesByItem: ChangesState['linesByItem']; later: readonly Revision[] },
  keepAlive: () => Promise<void> = async () => {},
): Promise<Comparison> {
  const { name: service, entitySet } = SALES_ORDER_SERVICE;
  const model = await s4.model(service);
  const navigations = model.get(entitySet)?.navigations;
  const partners = navigations?.to_Partner?.to.navigations.to_Address ? 'to_Partner/to_Address' : 'to_Partner';
  const expand = [partners, 'to_Text', ...[partners, 'to_Text', 'to_ScheduleLine'].map((path) => `to_Item/${path}`)];
  const read = await s4.read({ service, entitySet, key: target.salesOrder, expand, asWritten: true }, keepAlive);
  if (!read)
    throw notApplicable(
      `SAP no longer has the sales order ${target.salesOrder}. If the buyer still wants the goods, enter the order in SAP. Then discard this.`,
    );

  const created = target.first.lineNumbers.map((line, at) => [String((at + 1) * ITEM_STEP), line]);
  const plan = planChange(document, withoutLackingTerms(wanted, model.get(entitySet)), {
    held: heldEntity(read),
    linesByItem: { ...Object.fromEntries(created), ...linesByItem },
    isSettled: isSettledBy(later),
    isOvertaken: later.length > 0,
    rejectionReason: settings.ORDER_REJECTION_REASON,
    areDatesReadOnly: model.get(SCHEDULE_LINE_SET)?.isReadOnly ?? false,
  });
  const etags = new Map(
    [read.to_Item].flat().map((item) => [documentNumber(String(Object(item).SalesOrderItem)), etagOf(item)]),
  );
  const fits = plan.writes.map((write) => ({
    ...write,
    ...fitted(write.body, write.method === 'POST' ? navigations?.to_Item?.to : undefined),
  }));
  return {
    ...plan,
    requests: fits.map(({ method, path, item, entity }) => ({
      method,
      path,
      body: entity,
      etag: etags.get(item) ?? etagOf(read),
    })),
    warnings: [...new Set(fits.flatMap(({ warnings }) => warnings))],
  };
}

/** What SAP cannot hold cannot differ. The buyer's line numbers stay, since the plan goes by them. */
function withoutLackingTerms(wanted: SapEntity, saps: Parameters<typeof fitted>[1]): SapEntity {
  return { ...fitted(wanted, saps).entity, to_Item: wanted.to_Item ?? { results: [] } };
}

function etagOf(entity: unknown): string | undefined {
  const { etag } = Object(Object(entity).__metadata);
  return typeof etag === 'string' ? etag : undefined;
}

export function notApplicable(message: string): Failure {
  return new Failure('CHANGE_NOT_APPLICABLE', message);
}
