import type { EntityShape } from '../deliveries/services.ts';
import type { SapEntity } from './service.ts';

/** Without one of these it would be another order, so SAP is left to refuse it. */
const ESSENTIAL = new Set([
  ...['SalesOrderType', 'SalesOrganization', 'DistributionChannel', 'OrganizationDivision', 'SoldToParty'],
  ...['PurchaseOrderByCustomer', 'to_Partner', 'PartnerFunction', 'Customer', 'Supplier', 'to_Item', 'SalesOrderItem'],
  ...['Material', 'RequestedQuantity', 'RequestedQuantityUnit'],
]);

export function isEssential(name: string): boolean {
  return ESSENTIAL.has(name);
}

/** The entity without the optional fields that this release of SAP lacks, and one warning for each name. */
export function fitted(
  entity: SapEntity,
  saps: EntityShape<string> | undefined,
): { entity: SapEntity; warnings: string[] } {
  const lacking = new Set<string>();
  const fit = (given: SapEntity, shape: EntityShape<string> | undefined): SapEntity => {
    if (!shape) return given;
    const kept: SapEntity = {};
    for (const [name, value] of Object.entries(given)) {
      if (!(name in shape.fields || name in shape.navigations || isEssential(name))) lacking.add(name);
      else if (typeof value === 'string') kept[name] = value;
      else kept[name] = { results: value.results.map((child) => fit(child, shape.navigations[name]?.to)) };
    }
    return kept;
  };
  return { entity: fit(entity, saps), warnings: [...lacking].map(warningOf) };
}

function warningOf(name: string): string {
  const consequence = name === 'to_Address' ? "the partners' addresses in its master data apply" : 'it is left out';
  return `This SAP system's sales order service has no ${name}, so ${consequence}.`;
}
