import { SALES_ORDER_SERVICE, type WritableShape } from '../../rules/index.ts';

/** The releases of S/4HANA that the sandbox can be. */
export type Release = 'current' | '2020';

/** This site has one field of its own. */
const OWN_FIELD = 'YY1_ContractNumber_SDH';
const ABSENT_IN_2020 = ['UnderlyingPurchaseOrderItem', 'to_Address'];
/** What SAP sets by itself, by the navigation that leads to it. */
const SET_BY_SAP: Record<string, string[]> = {
  to_Item: ['SalesOrder', 'DeliveryStatus', 'HigherLevelItem'],
  to_ScheduleLine: ['ScheduleLine'],
};

/** A sales order as it can be written, or with `isRead` as it can be read. */
export function salesOrderShape(release: Release, isRead = false): WritableShape {
  const has = ([name]: [string, unknown]): boolean => release !== '2020' || !ABSENT_IN_2020.includes(name);
  const adapted = ({ fields, lengths, navigations }: WritableShape, added: readonly string[]): WritableShape => ({
    lengths: { ...lengths, [OWN_FIELD]: 20 },
    fields: Object.fromEntries([...Object.entries(fields).filter(has), ...added.map((name) => [name, 'text'])]),
    navigations: Object.fromEntries(
      Object.entries(navigations)
        .filter(has)
        .map(([name, { to, isMany }]) => [name, { isMany, to: adapted(to, (isRead && SET_BY_SAP[name]) || []) }]),
    ),
  });
  return adapted(SALES_ORDER_SERVICE.shape, [OWN_FIELD]);
}

export function shapeUnder(shape: WritableShape, ...path: string[]): WritableShape {
  return path.reduce((at, name) => at.navigations[name]?.to ?? at, shape);
}
